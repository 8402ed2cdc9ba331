"""What a result says about how its run ended is true."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.reporting.report import report
from pfds_solver.optimize import polish
from pfds_solver.optimize.classical import classical
from pfds_solver.stage import Findings
from tests.support.data import cloud, noise


def near_pairs(n, neighbours, seed):
    """Points in a cube, each with its nearest distances known to 3 %."""
    random = np.random.default_rng(seed)
    d = pdist(random.random((n, 3)))
    near = squareform(d) <= np.sort(squareform(d), axis=1)[:, neighbours, None]
    return np.where(near | near.T, squareform(d * random.normal(1, 0.03, len(d))), np.nan)


OPTIONS = {"dimensions": 3, "search_rounds": 0}


def test_starting_again_from_a_converged_map_gains_nothing():
    delta = near_pairs(330, 5, seed=2)
    result = pfds.solve(delta, **OPTIONS)
    assert result.stop_reason == "converged"
    again = pfds.solve(delta, initial=result.configuration, time_limit=60, **OPTIONS)
    assert again.stress > result.stress * (1 - 1e-4)


def test_a_descent_that_runs_out_of_steps_says_so_and_its_remedy_works():
    delta = near_pairs(330, 5, seed=2)
    submission = prepare({"dissimilarities": delta, **OPTIONS}, Limits())
    model = submission.model()
    descent = polish.descent(model, classical(model, 3, model.random(0))[None], steps=20)
    while not descent.done:
        descent.step(model)
    result = report(submission, model, Findings(minima=[polish.minimum_of(descent)]))[0]
    assert result.stop_reason == "step_limit"
    assert "as initial" in result.warnings[0]
    assert pfds.solve(delta, initial=result.configuration, **OPTIONS).stress < 0.99 * result.stress


@pytest.mark.parametrize("cutoff", [1e-2, 1e-6, 1e-30])
@pytest.mark.parametrize("delta", [noise(12), cloud(30), cloud(320)], ids=len)
def test_lambda_plus_is_the_first_lambda_that_ran_and_met_the_cutoff(delta, cutoff):
    result = pfds.solve(delta, search_rounds=0, cutoff=cutoff)
    met = [row.lambda_ for row in result.trajectory[:-1] if row.penalty < cutoff]
    assert result.lambda_plus == next(iter(met), None)
    assert bool(met) or cutoff < 1e-2
    assert result.stop_reason == "converged"
