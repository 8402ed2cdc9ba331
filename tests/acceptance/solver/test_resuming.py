"""Runs of many objects, or of many tasks, that are saved and taken up again."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.reporting.report import report
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from tests.support.data import cloud, holes, noise
from tests.support.networks import as_sparse, near_pairs
from tests.support.resuming import assert_saving_changes_no_bit, through_bytes, undisturbed

PROBLEMS = {
    "schedule": {"dissimilarities": noise(70), "lambdas": [0.1, 0.5, 1, 4], "tolerance": 1e-7},
    "listed and creased": {"dissimilarities": as_sparse(*near_pairs(500, 0, 18, bays=2)[1:]), "search_rounds": 3},
    "tiled": {"dissimilarities": cloud(310), "weights": holes(310), "search_rounds": 4},
    "thinned": {"dissimilarities": pdist(np.random.default_rng(0).standard_normal((1200, 8)) * 0.8 ** np.arange(8))},
}  # fmt: skip


@pytest.mark.parametrize("fields", PROBLEMS.values(), ids=PROBLEMS)
def test_saving_after_every_step_changes_no_bit(fields):
    assert_saving_changes_no_bit(fields)


@pytest.mark.parametrize(
    "more",
    [
        {"search_rounds": 2000},
        {"effort": 8},
        {"scree": 5, "search_rounds": 9},
        {"stability": "permutation", "replicates": 40},
    ],
    ids=str,
)
def test_tasks_run_elsewhere_and_in_any_order_give_the_same_result(more):
    submission = prepare({"dissimilarities": noise(12), **more}, Limits())
    model, run, widest = submission.model(), new_run(), 0
    while not run.done:
        advance(run, model, lambda: run.can_spread(model))
        tasks = [] if run.done else list(run.hand_out(model).items())
        widest = max(widest, len(tasks))
        for index, task in reversed(tasks):
            advance(away := through_bytes(task), model, lambda: False)
            run.take_back(index, through_bytes(away))
    assert widest >= 4
    assert (report(submission, model, run.found)[0], run.found.trajectory.rows) == undisturbed(
        submission
    )
