"""Analyses against R's figures, and those that need many maps."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import orthogonal_procrustes

import pfds
from tests.support.data import cloud, noise, reference, shared


def values(name):
    return json.loads(shared("reference/values.json").read_text())[name]


@pytest.mark.parametrize("which", [0, 1], ids=["dune", "varespec"])
def test_attributes_and_scores_agree_with_vegan(which):
    case = values("communities")[which]
    table, attributes, chart = (
        shared(f"reference/data/{name}.csv")
        for name in (case["table"], case["attributes"], f"{case['table']}_map")
    )
    options = {"metric": "bray", "standardize": "community", "level": "ordinal"}
    groups = ["Moisture", "Manure"] if "factors" in case else None
    result = pfds.solve(features=table, attributes=attributes, categorical=groups, **options)
    theirs = pd.read_csv(chart, index_col=0).to_numpy()
    rotation, product = orthogonal_procrustes(result.configuration, theirs)
    mapping = rotation * product / np.sum(result.configuration**2)
    found, close = {a.name: a for a in result.attributes}, {"abs": 1e-3}
    for name, r2 in case["vectors"]["r2"].items():
        assert found[name].r_squared == pytest.approx(r2, **close)
        assert found[name].direction @ rotation == pytest.approx(
            case["vectors"]["arrows"][name], **close
        )
        assert found[name].p_value == pytest.approx(case["vectors"]["p"][name], abs=0.06)
    for score in result.feature_scores:
        assert score.weighted_average @ mapping == pytest.approx(
            case["weighted_averages"][score.name], **close
        )
    assert len(result.feature_scores) == len(case["weighted_averages"])
    for name, test in case.get("permanova", {}).items():
        own = found[name].permanova
        assert (own.f, own.r_squared) == pytest.approx((test["F"], test["R2"]), rel=1e-9)
        assert own.p_value == pytest.approx(test["p"], abs=0.05)
        assert found[name].r_squared == pytest.approx(case["factors"]["r2"][name], **close)
        for group in found[name].groups:
            assert group.centre @ mapping == pytest.approx(
                case["factors"]["centroids"][name + group.name], **close
            )
    for name, expected in case.get("groups_by_management", {}).items():
        (group,) = (g for g in found["Management"].groups if g.name == name)
        np.testing.assert_allclose(
            mapping.T @ group.covariance @ mapping, expected["cov"], atol=1e-3
        )
        assert group.count == expected["n"]


def test_on_random_dissimilarities_the_permutation_tests_p_value_is_uniform():
    options = {"stability": "permutation", "replicates": 9}
    results = [
        pfds.solve(noise(7, seed), seed=seed, search_rounds=24, **options) for seed in range(40)
    ]
    p_values = np.array([result.stability.p_value for result in results])
    assert abs(p_values.mean() - 0.55) < 0.12
    assert len(set(p_values)) >= 8
    structured = pfds.solve(cloud(12, 2), **options).stability
    assert (structured.p_value, len(structured.null_stress_1)) == (0.1, 9)


def test_the_jackknife_agrees_with_the_reference():
    for case in values("jackknife"):
        found = pfds.solve(reference(case["matrix"])[1], stability="jackknife").stability
        assert (found.stability, found.cross_validity) == pytest.approx(
            (case["stability"], case["cross_validity"]), abs=0.01
        )


@pytest.mark.parametrize("method", ["jackknife", "bootstrap"])
def test_ellipses_are_in_the_maps_units_and_grow_with_the_noise(method):
    def spread(level, scale=1):
        random = np.random.default_rng(0)
        table = random.standard_normal((14, 2)) @ random.standard_normal((2, 30))
        table = scale * (table + level * random.standard_normal(table.shape))
        found = pfds.solve(
            features=table, stability=method, replicates=20, search_rounds=0
        ).stability
        return found.stability, np.array(found.covariances)

    (steady, small), (shaky, large) = spread(0.1), spread(1)
    assert 1 > steady > shaky > 0.8
    assert np.trace(large.sum(axis=0)) > 2 * np.trace(small.sum(axis=0)) > 0
    np.testing.assert_allclose(spread(1, 1000)[1], 1e6 * large, rtol=1e-3, atol=1)


def test_a_time_limit_keeps_the_map_and_the_replicates_so_far():
    result = pfds.solve(
        cloud(12), search_rounds=0, stability="permutation", replicates=10_000, time_limit=2
    )
    assert result.stress == pfds.solve(cloud(12), search_rounds=0).stress
    assert (result.stop_reason, "analyses short" in result.warnings[0]) == ("time_limit", True)
    assert 0 < result.stability.replicates == len(result.stability.null_stress_1) < 10_000
    hurried = pfds.solve(cloud(12), attributes={"g": list("ab" * 6)}, scree=3, time_limit=1e-9)
    assert (hurried.attributes[0].p_value, hurried.attributes[0].permanova.f > 0) == (None, True)
