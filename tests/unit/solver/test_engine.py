import numpy as np
import pytest
from scipy.spatial.distance import pdist

import pfds
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from pfds_solver.model import Model
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from tests.support.data import cloud


def test_no_step_holds_a_loop_of_evaluations_and_progress_never_falls(monkeypatch):
    calls, evaluate = [], Model.evaluate
    monkeypatch.setattr(Model, "evaluate", lambda *a, **k: calls.append(1) or evaluate(*a, **k))
    delta = pdist(np.random.default_rng(0).standard_t(1.5, (160, 4)))
    model, run = Model(Problem(Dense(delta)), SolverOptions(effort=3)), new_run()
    counts, fractions = [], []
    while not run.done:
        calls.clear()
        advance(run, model, lambda: True)
        counts.append(len(calls)), fractions.append(run.fraction(model))
    assert max(counts) <= 2, "a descent's last step may also rank its maps"
    assert fractions == sorted(fractions)
    assert 0.3 < fractions[len(fractions) // 2] < 0.8


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("lambdas", ["auto", [0, 1]], ids=str)
def test_a_number_that_is_not_finite_ends_the_run_with_an_error(monkeypatch, lambdas):
    monkeypatch.setattr(Model, "evaluate", lambda _, z, *a: (np.full(len(z), np.nan), z * 0))
    with pytest.raises(pfds.JobError, match="not finite"):
        pfds.solve(cloud(8), lambdas=lambdas)
