"""The metrics, limits and threads of a table that is mapped from a sample."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from threadpoolctl import ThreadpoolController

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.options import Metric as MetricName
from pfds_solver.pairs.features import PRESENCE, Metric
from tests.support.data import stress_of
from tests.support.large import N, clusters, from_a_sample
from tests.support.plain import distances


@pytest.mark.parametrize("metric", sorted(set(MetricName.__args__) - {"gower"}))
def test_blocks_of_each_metric_are_scipys(metric):
    x = np.random.default_rng(0).poisson(1.2, (300, 12)) + 1e6 * (metric == "euclidean")
    x[1] = x[0]
    own = Metric.of(metric, x)
    expected = np.nan_to_num(distances(x != 0 if metric in PRESENCE else x, metric))
    np.testing.assert_allclose(
        own.condensed(x), expected, rtol=1e-9, atol=1e-7 * (metric != "euclidean")
    )
    np.testing.assert_allclose(
        own.paired(own.prepared(x[[0] * 20]), own.prepared(x[1:21])),
        expected[:20],
        rtol=1e-9,
        atol=1e-7,
    )


def test_when_time_is_up_every_object_still_has_a_place():
    x = clusters(3000)[0]
    result = from_a_sample(features=x, time_limit=1e-6)
    assert result.stop_reason == "time_limit"
    assert stress_of(pdist(x), result.configuration) < 0.1


@pytest.mark.parametrize(
    "fields",
    [
        {"weight_power": -1},
        {"scree": 3},
        {"stability": "bootstrap"},
        {"lambdas": [0, 1]},
        {"certify": True},
    ],
    ids=lambda f: next(iter(f)),
)
def test_what_needs_the_whole_matrix_is_refused_by_name(fields):
    with pytest.raises(pfds.InputError, match=f"{next(iter(fields))} needs the whole matrix"):
        pfds.solve(features=np.ones((N, 2)), **fields)


def test_sampling_and_placing_run_on_one_blas_thread_as_on_a_service(monkeypatch):
    """More threads round a metric's products otherwise, and a sample is drawn by their order."""
    seen, between = set(), Metric.between

    def watched(*arguments):
        seen.update(pool["num_threads"] for pool in blas.info())
        return between(*arguments)

    blas, x = ThreadpoolController().select(user_api="blas"), clusters(600)[0]
    monkeypatch.setattr(Metric, "between", watched)
    with blas.limit(limits=2):
        from_a_sample(features=x).place(features=x[:2])
        assert (seen, {pool["num_threads"] for pool in blas.info()}) == ({1}, {2})


def test_a_lowered_limit_on_objects_still_holds_for_features():
    with pytest.raises(pfds.InputError, match="PFDS_MAX_OBJECTS"):
        prepare({"features": np.ones((51, 2))}, Limits(max_objects=50))
    with pytest.raises(pfds.InputError, match="PFDS_MAX_FEATURE_OBJECTS"):
        prepare({"features": np.ones((1_000_001, 1), np.float32)}, Limits())


def test_a_large_table_follows_its_earlier_map():
    rows = np.random.default_rng(0).standard_normal((N + 500, 4)) * [3, 3, 1, 1]
    labels = [f"r{k}" for k in range(len(rows))]
    first = pfds.solve(features=rows[:N], labels=labels[:N], effort=0.01)
    old = first.to_frame().iloc[:, ::-1] + 50
    result = pfds.solve(features=rows[500:], labels=labels[500:], follow=old, effort=0.01)
    shifts = np.linalg.norm(result.configuration[:-500] - old[500:], axis=1)
    assert (result.movement.added, result.movement.removed) == (labels[N:], labels[:500])
    assert result.movement.rms_shift == pytest.approx(np.sqrt(np.mean(shifts**2)))
    assert result.movement.rms_shift < 0.1
