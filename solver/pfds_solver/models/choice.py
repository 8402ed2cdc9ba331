"""The model that a problem calls for."""

from collections.abc import Callable

import numpy as np

from pfds_solver.models.fixed import FixedModel
from pfds_solver.models.one_map import Model
from pfds_solver.models.rectangle import GuardedModel
from pfds_solver.models.sources import SourcesModel
from pfds_solver.pairs.base import Pairs
from pfds_solver.policy import is_guarded
from pfds_solver.problem import Problem, SolverOptions


def model_of(
    problem: Problem,
    options: SolverOptions,
    resample: Callable[[np.random.Generator], Problem | None] | None = None,
    pairs: Pairs | None = None,
) -> Model:
    kind = Model
    if problem.sources is not None:
        kind = SourcesModel
    elif problem.fixed is not None:
        kind = FixedModel
    elif is_guarded(problem, options):
        kind = GuardedModel
    return kind(problem, options, resample, pairs)
