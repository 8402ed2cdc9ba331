"""A job from end to end."""

from pfds_solver.analysis.attributes import AttributeTests, SumsOfSquares
from pfds_solver.analysis.group_tests import GroupTests
from pfds_solver.analysis.holdout import Holdout
from pfds_solver.analysis.rearranging import Rearranging
from pfds_solver.analysis.scree import Scree
from pfds_solver.analysis.stability import Resampling
from pfds_solver.engine import Run
from pfds_solver.large.extension import Extend, RefineAnchors
from pfds_solver.large.graph import ExtendGraph
from pfds_solver.optimize.continuation import EndTable
from pfds_solver.sequence import FINDING_THE_MAP


def new_run() -> Run:
    finishing = EndTable, RefineAnchors, Extend, ExtendGraph
    studying = SumsOfSquares, AttributeTests, GroupTests, Scree, Holdout, Resampling, Rearranging
    return Run.of((*FINDING_THE_MAP, *finishing, *studying))
