import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.reporting.report import report
from pfds_jobs import codec
from pfds_solver import policy
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from pfds_solver.pairs.tiles import Tiles
from tests.support.data import cloud, holes, noise
from tests.support.networks import as_sparse, near_pairs

PROBLEMS = {
    "auto": {"dissimilarities": noise(15), "search_rounds": 60, "initial": cloud(6)[:, None] * [1, 0]},
    "schedule": {"dissimilarities": noise(70), "lambdas": [0.1, 0.5, 1, 4], "tolerance": 1e-7},
    "exact order": {"dissimilarities": noise(11), "dimensions": 1},
    "weighted line": {"dissimilarities": noise(25), "weights": holes(25), "dimensions": 1, "search_rounds": 20},
    "ordinal": {"dissimilarities": np.ceil(9 * noise(12)), "level": "ordinal", "search_rounds": 10},
    "scree and attributes": {"dissimilarities": noise(8), "scree": 3, "search_rounds": 5, "attributes": {"g": list("aabb" * 2), "x": list(range(8))}},
    "jackknife": {"dissimilarities": noise(6), "stability": "jackknife", "search_rounds": 0},
    "bootstrap": {"features": np.random.default_rng(0).random((7, 5)), "stability": "bootstrap", "replicates": 3, "search_rounds": 0},
    "listed and creased": {"dissimilarities": as_sparse(*near_pairs(500, 0, 18, bays=2)[1:]), "search_rounds": 2},
    "sources": {"sources": [noise(7), noise(7, 1), noise(7, 2)], "level": "ordinal", "search_rounds": 5, "stability": "bootstrap", "replicates": 2},
    "preferences": {"preferences": noise(9).reshape(9, 4), "conditionality": "row", "search_rounds": 5},
    "fixed": {"dissimilarities": noise(9), "fixed": {1: [0, 0], 2: [1, 0], 3: [0, 1]}, "level": "spline", "search_rounds": 2},
    "tiled": {"dissimilarities": cloud(310), "weights": holes(310), "search_rounds": 4},
    "thinned": {"dissimilarities": pdist(np.random.default_rng(0).standard_normal((1001, 8)) * 0.8 ** np.arange(8))},
}  # fmt: skip


def through_bytes(state):
    return codec.decode_state(b"".join(codec.encode_state(state)))


def undisturbed(submission):
    model, run = submission.model(), new_run()
    advance(run, model, lambda: False)
    return report(submission, model, run.found)[0], run.found.trajectory.rows


@pytest.mark.parametrize("fields", PROBLEMS.values(), ids=PROBLEMS)
def test_saving_after_every_step_changes_no_bit(fields, monkeypatch):
    # Further rounds and patches would only repeat the same kinds of state.
    for name, few in {"GROUP_ROUNDS": 12, "IRONINGS": 4, "PATCH_PATIENCE": 3}.items():
        monkeypatch.setattr(policy, name, few)
    submission = prepare(fields, Limits())
    stored, run, steps = codec.decode(b"".join(codec.encode(submission))), new_run(), 0
    while not run.done:
        if steps % 7 == 0:
            model = stored.model()
        advance(run, model, lambda: True)
        trajectory = codec.decode_trajectory(
            run.found.trajectory.table().tobytes(), codec.encode_frames(run.found.trajectory)
        )
        run, steps = through_bytes(run), steps + 1
        run.found.trajectory = trajectory
    assert steps > 20
    assert (report(stored, model, run.found)[0], run.found.trajectory.rows) == undisturbed(
        submission
    )


@pytest.mark.parametrize(
    "more",
    [
        {"search_rounds": 1600},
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


def test_time_that_ends_in_the_search_keeps_what_the_search_found():
    fields = {"dissimilarities": noise(40, seed=4), "search_rounds": 300, "time_limit": 1000}
    submission = prepare(fields, Limits())
    model, run = submission.model(), new_run()
    advance(run, model, lambda: (run.best_stress or 1) < run.found.stress * 0.9999)
    assert 0 < run.found.rounds < 300
    found, run.seconds = run.best_stress, 1000
    advance(run, model, lambda: False)
    result = report(submission, model, run.found)[0]
    assert result.stop_reason == "time_limit"
    assert result.stress <= found * (1 + 1e-9)


def test_tiles_made_in_passing_are_those_that_are_kept():
    delta = np.random.default_rng(0).random(700 * 699 // 2)
    kept, passing = Tiles.of(delta, 0.3, np.float64), Tiles.passing(delta, 0.3)
    right = np.random.default_rng(1).random((1, 3, 700))
    assert np.array_equal(passing.dense(), squareform(delta) * 0.3)
    assert np.array_equal(passing.times(right), kept.times(right))
