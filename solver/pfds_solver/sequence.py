"""The stages that find a map, in order. Each decides from the plan whether it has anything to do.

`analysis.whole_run` adds those that then study it, some of which run this sequence again.
"""

from pfds_solver.optimize.continuation import AutomaticTrajectory
from pfds_solver.optimize.local_search import CompareStarts, ScreenStarts, TryInitial
from pfds_solver.optimize.polish import Polish
from pfds_solver.optimize.smacof import PenalizedSmacof
from pfds_solver.proofs.bound import SolveFullDimensional
from pfds_solver.proofs.exact_order import ExactOrder
from pfds_solver.search.creases import IronCreases
from pfds_solver.search.generations import Search
from pfds_solver.search.patches import MendPatches
from pfds_solver.stage import Stage
from pfds_solver.starts.classical import ClassicalStart
from pfds_solver.starts.multilevel import FurtherStarts, MultilevelStarts

FINDING_THE_MAP: tuple[type[Stage], ...] = (
    # With a given schedule, the paper's method:
    PenalizedSmacof,
    # Otherwise its accelerated form, and other starts to compete with its end:
    ClassicalStart,
    SolveFullDimensional,
    AutomaticTrajectory,
    MultilevelStarts,
    ScreenStarts,
    FurtherStarts,
    CompareStarts,
    # Either way. A polish follows each stage that can leave a candidate, and keeps the better map:
    Polish,
    TryInitial,
    Polish,
    *(IronCreases, Polish, MendPatches, Polish) * 2,
    ExactOrder,
    Search,
    Polish,
)
