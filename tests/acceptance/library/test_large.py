"""Features of more objects than a matrix holds."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds_jobs import codec
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from pfds_solver.large.anchors import AnchorBatch, Candidates
from tests.support.data import stress_of
from tests.support.figures import words
from tests.support.large import clusters, from_a_sample


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dimensions": 1},
        {"dimensions": 3},
        {"power": 0.7},
        *({"metric": m} for m in ("cosine", "braycurtis", "jaccard", "gower", "seuclidean")),
    ],
    ids=str,
)
def test_the_map_is_nearly_as_good_as_that_of_the_whole_matrix(options, long_search):
    fields = {"features": clusters(1400, 20)[0].clip(0), **options}
    delta, result = prepare(fields, Limits()).problem.pairs.delta, from_a_sample(**fields)
    stress = stress_of(delta, result.configuration)
    assert stress < 1.02 * long_search(**fields, search_rounds=0)
    assert abs(result.stress - stress) < 4 * result.stress_standard_error < 0.1 * stress
    squares = squareform((pdist(result.configuration) - delta) ** 2)
    assert np.corrcoef(result.point_stress, squares.sum(axis=0))[0, 1] > 0.9
    assert result.raw_stress == pytest.approx(squares.sum() / 4, rel=0.1)


@pytest.mark.parametrize("level", ["interval", "ordinal"])
def test_fitted_levels_are_extended_through_the_cores_curve(level):
    x = clusters(1200, 20)[0]
    result, whole = from_a_sample(features=x, level=level), pfds.solve(features=x, level=level)
    assert result.stress_1 == pytest.approx(whole.stress_1, rel=0.05)
    d = pdist(result.configuration)[np.argsort(pdist(x))]
    assert np.linalg.norm(isotonic_regression(d).x - d) / np.linalg.norm(d) < 1.02 * whole.stress_1


def test_outliers_and_a_small_cluster_that_a_sample_would_miss_are_placed_well(long_search):
    random, x = np.random.default_rng(1), clusters(2500)[0]
    x[:3] = 300 * random.standard_normal((3, 8))
    x[3:7] = 60 * random.standard_normal(8) + random.standard_normal((4, 8))
    whole = long_search(dissimilarities=pdist(x), search_rounds=0)
    result = from_a_sample(features=x)
    assert stress_of(pdist(x), result.configuration) < 1.05 * whole
    assert pdist(result.configuration[3:7]).max() < 10
    assert result.stress == pytest.approx(stress_of(pdist(x), result.configuration), rel=0.15)


@pytest.mark.parametrize(
    ("wild", "rows", "width", "level"),
    [
        (1e9, 1, 8, "ratio"),
        (999_999, 150, 8, "ratio"),
        (1e6, 1, 140, "ratio"),
        (1e5, 1, 8, "interval"),
    ],
)
def test_wild_values_leave_the_other_rows_their_map(wild, rows, width, level):
    x = np.random.default_rng(3).standard_normal((1500, width)) * 0.5 ** np.arange(width)
    x[:rows, 0] = wild
    result = from_a_sample(features=x, level=level)
    y, warned = result.configuration, " ".join(result.warnings)
    assert ("'1' lies very far out" in warned) == (rows == 1)
    assert np.corrcoef(pdist(y[rows:]), pdist(x[rows:]))[0, 1] > 0.98
    assert stress_of(pdist(x[rows:]), y[rows:]) < 0.02


def test_the_chosen_place_costs_hardly_more_than_the_best_one_even_beside_far_places():
    random, x = np.random.default_rng(2), clusters(1500)[0]
    x[:5] *= 100
    anchors, rows = x[:1000], np.concatenate([x[1000:], 0.9 * x[:5]])
    y, weights = anchors[:, :2].astype(np.float32), random.uniform(1, 2, 1000)
    source, halves = SimpleNamespace(batch=lambda _: None), np.split(np.arange(1000), [400])
    batches = [AnchorBatch.of(source, half, weights[half], y) for half in halves]
    deltas = [cdist(rows, anchors[half]).astype(np.float32) for half in halves]

    def cost(d):
        return sum(
            np.average((d[..., half] - delta) ** 2, axis=-1, weights=weights[half])
            for half, delta in zip(halves, deltas, strict=True)
        )

    candidates = Candidates(y[:60], batches)
    least = cost(cdist(y[:60], y)[:, None]).min(axis=0)
    assert len(candidates.mix) < 30
    assert (cost(cdist(candidates.best(deltas), y)) < 1.01 * least).all()


def test_wide_rows_that_fit_exactly_are_recovered():
    random = np.random.default_rng(0)
    x = random.standard_normal((1500, 2)) @ random.standard_normal((2, 300)) + 1000
    assert stress_of(pdist(x), from_a_sample(features=x).configuration) < 1e-7


def test_saving_between_steps_and_threads_change_no_bit_and_rows_are_read_only_when_placed():
    submission = prepare({"features": clusters()[0].astype(np.float32)}, Limits())
    chunks, fetched = codec.encode(submission), []
    eager = next(
        k for k in range(len(chunks)) if codec.eager_size(data := b"".join(chunks[:k])) == len(data)
    )
    stored = codec.decode(
        b"".join(chunks[:eager]), fetch=lambda k: fetched.append(k) or bytes(chunks[eager + k])
    )
    model, run = stored.model(), new_run()
    while not run.done:
        advance(run, model, lambda run=run: run.phase == "extend")
        assert not fetched or run.found.anchors is not None
        trajectory, run = (
            run.found.trajectory,
            codec.decode_state(b"".join(codec.encode_state(run))),
        )
        run.found.trajectory = trajectory
    model = submission.model()
    model.pairs.threads = 3
    advance(undisturbed := new_run(), model, lambda: False)
    assert np.array_equal(run.found.everyone, undisturbed.found.everyone)


def test_what_a_person_reads_is_marked_as_estimated_and_favours_no_outlier():
    x = clusters()[0]
    x[9000, 0] = 1e5
    result = pfds.solve(features=x)
    assert "(estimated)" in repr(result)
    assert "estimated" in result.interpretation and "stability" not in result.interpretation
    plotted = result.plot(kind="shepard").axes[0].collections[0].get_offsets()
    assert (plotted.max(axis=1) > 1e4).sum() < 20
    assert "for a sample of 1,500" in words(result.plot(kind="stress"))
    x[5, 1] = np.nan
    with pytest.raises(pfds.InputError, match="drop") as refusal:
        pfds.solve(features=x)
    assert "pairwise" not in str(refusal.value)
