"""Where the points may go, and so the preconditioner. Each kind is a subclass of `Free`."""

from pfds_solver.arrays import Floats
from pfds_solver.constraints.anchored import Anchored
from pfds_solver.constraints.by_source import BySource
from pfds_solver.constraints.free import Free
from pfds_solver.targets.by_source import SourceTargets
from pfds_solver.targets.ratio import Targets


def constraint_for(targets: Targets, fixed: Floats | None) -> Free:
    if isinstance(targets, SourceTargets):
        return BySource(targets)
    return Free(targets) if fixed is None else Anchored(targets, fixed)
