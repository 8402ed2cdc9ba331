"""What the distances are fitted to, and so the loss. Each kind is a subclass of `Targets`."""

from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Stacked
from pfds_solver.policy import is_guarded
from pfds_solver.problem import Level, SolverOptions
from pfds_solver.targets.bounded import BoundedTargets
from pfds_solver.targets.by_source import SourceTargets
from pfds_solver.targets.fitted import FittedTargets
from pfds_solver.targets.guarded import GuardedTargets
from pfds_solver.targets.ratio import Targets


def targets_for(pairs: Pairs, options: SolverOptions) -> Targets:
    if isinstance(pairs.given, Stacked):
        return SourceTargets(pairs, options)
    if pairs.given.senses is not None:
        return BoundedTargets(pairs, options, pairs.given.senses)
    if is_guarded(pairs.given, options):
        return GuardedTargets(pairs, options)
    return (Targets if options.level is Level.RATIO else FittedTargets)(pairs, options)
