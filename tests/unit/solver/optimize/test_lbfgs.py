import numpy as np
import pytest

from pfds_solver.model import Model
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from tests.support.data import noise


def descend(model, stack, threshold):
    descent, work = Lbfgs.start(stack, LbfgsOptions(0.0, False, 1e-10, 500, threshold=threshold)), 0
    while not descent.done:
        work += len(descent.active)
        descent.step(model)
    return descent.stress, work


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_giving_up_hopeless_maps_has_the_same_winner_for_less_work(seed):
    """On these data the winner comes from behind, so giving up too eagerly loses it."""
    model = Model(Problem(Dense(noise(30, seed))), SolverOptions())
    stack = np.random.default_rng(0).standard_normal((48, 2, 30)) / 30
    all_ends, all_work = descend(model, stack, None)
    ends, work = descend(model, stack, np.sort(all_ends)[1])
    assert ends.min() == pytest.approx(all_ends.min(), rel=1e-9)
    assert work < 0.8 * all_work
