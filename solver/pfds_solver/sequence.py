"""The stages that find a map, in order. Each decides for itself whether it has anything to do.

`analysis.whole_run` adds those that then study the map, some of which run this sequence again.
"""

from pfds_solver.optimize.classical import ClassicalStart
from pfds_solver.optimize.continuation import AutomaticTrajectory
from pfds_solver.optimize.following import Follow, TakeFollowed
from pfds_solver.optimize.polish import Polish, PolishCandidate, Salvage
from pfds_solver.optimize.smacof import PenalizedSmacof
from pfds_solver.proofs.bound import SolveFullDimensional
from pfds_solver.proofs.exact_order import ExactOrder
from pfds_solver.search.descents import Descend, TryInitial
from pfds_solver.search.search import Search
from pfds_solver.stage import Stage

FINDING_THE_MAP: tuple[type[Stage], ...] = (
    Follow,
    # With a given schedule, the paper's method:
    PenalizedSmacof,
    PolishCandidate,
    # Otherwise its accelerated form:
    ClassicalStart,
    SolveFullDimensional,
    AutomaticTrajectory,
    Descend,
    # Either way:
    Polish,
    TryInitial,
    ExactOrder,
    Search,
    Polish,
    Salvage,
    TakeFollowed,
)
