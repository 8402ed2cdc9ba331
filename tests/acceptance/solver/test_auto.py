import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from tests.support.data import cloud, holes, stress_of
from tests.support.methods import each_method


@pytest.mark.parametrize("n", [12, 230, 700])
@pytest.mark.parametrize("weighted", [False, True])
def test_every_figure_is_that_of_the_returned_coordinates(n, weighted):
    delta = 50 * cloud(n)
    w = holes(n) if weighted else np.ones_like(delta)
    result = pfds.solve(delta, weights=w, search_rounds=3)
    x = result.configuration
    d = pdist(x)
    squares = w * (delta - d) ** 2
    assert result.stress == pytest.approx(squares.sum() / (w @ delta**2), rel=1e-11)
    fitted = delta * (w @ (delta * d)) / (w @ delta**2)
    assert result.stress_1 == pytest.approx(np.sqrt(w @ (fitted - d) ** 2 / (w @ d**2)), rel=1e-11)
    assert result.raw_stress == pytest.approx(squares.sum() / 2, rel=1e-11)
    assert result.point_stress == pytest.approx(squareform(squares).sum(axis=0) / 2 / squares.sum())
    i, j = (index[np.argsort(-squares)[:10]] + 1 for index in np.triu_indices(n, 1))
    assert [pair.labels for pair in result.worst_pairs] == np.c_[i, j].astype(str).tolist()
    v, b = (np.diag(m.sum(axis=0)) - m for m in map(squareform, (w, w * delta / d)))
    step = x - np.linalg.solve(v + 1, b @ x)
    assert result.stationarity == pytest.approx(
        np.linalg.norm(step) / np.linalg.norm(x), 1e-2, 1e-11
    )
    assert result.stationarity < 2e-4
    assert result.missing_pairs == np.sum(w == 0)
    gram = x.T @ x
    assert np.abs([*x.mean(axis=0), gram[0, 1] / gram[0, 0]]).max() < 1e-9 < gram[0, 0] - gram[1, 1]
    assert (x[np.abs(x).argmax(axis=0), [0, 1]] > 0).all()
    assert result.trajectory[0]["lambda"] == 0
    assert result.trajectory[-1].stress == pytest.approx(result.stress)


@each_method
@settings(max_examples=6)
@given(seed=st.integers(0, 999), p=st.integers(1, 3), exponent=st.integers(-120, 120))
def test_scale_order_and_unit_weights_change_nothing(method, seed, p, exponent):
    delta, options = cloud(8, seed=seed), {"dimensions": p, **method}
    base = pfds.solve(delta, **options)
    scaled = pfds.solve(delta * 10.0**exponent, **options)
    assert scaled.stress == pytest.approx(base.stress, rel=1e-8)
    np.testing.assert_allclose(scaled.configuration / 10.0**exponent, base.configuration, atol=1e-5)
    order = np.random.default_rng(seed).permutation(8)
    shuffled = pfds.solve(squareform(delta)[np.ix_(order, order)], **options)
    np.testing.assert_allclose(shuffled.configuration, base.configuration[order], atol=1e-5)
    ones = pfds.solve(delta, weights=np.ones_like(delta), **options)
    assert np.array_equal(ones.configuration, base.configuration)
    sevens = pfds.solve(delta, weights=np.full_like(delta, 7), **options)
    assert sevens.raw_stress == pytest.approx(7 * base.raw_stress)


@pytest.mark.parametrize("weighted", [False, True])
def test_large_data_that_fit_exactly_end_at_zero(weighted):
    delta = cloud(600, 2)
    result = pfds.solve(delta, weights=holes(600) if weighted else None)
    np.testing.assert_allclose(pdist(result.configuration), delta, atol=1e-8)


def test_a_map_is_recovered_from_near_neighbours_alone():
    delta = cloud(450, 2, seed=3)
    square = squareform(delta)
    near = square <= np.sort(square, axis=1)[:, 25, None]
    result = pfds.solve(np.where(near | near.T, square, np.nan))
    assert stress_of(delta, result.configuration) < 1e-8


@pytest.mark.parametrize("n", [40, 320])
def test_weights_that_differ_hugely_are_solved_accurately(n):
    points = np.random.default_rng(0).standard_normal((n, 4))
    points[1] = points[0] + 1e-5
    delta = pdist(points)
    result = pfds.solve(delta, weight_power=-2, search_rounds=0)
    assert result.stress == pytest.approx(stress_of(delta, result.configuration, delta**-2))
    assert result.stress < 0.11
    assert pdist(result.configuration[:2])[0] == pytest.approx(delta[0], rel=0.01)


@pytest.mark.parametrize("n", [120, 420])
def test_even_without_search_no_object_has_a_clearly_better_place(n):
    """On these data descent alone strands an object, which relocation must move."""
    delta = cloud(n, seed=2)
    x, square = pfds.solve(delta, search_rounds=0).configuration, squareform(delta)
    axis = np.linspace(-1.2, 1.2, 41) * np.abs(x).max()
    grid = cdist(np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2), x)
    elsewhere = cdist(grid, square, "sqeuclidean") - grid**2
    assert (elsewhere.min(axis=0) > 0.99 * ((cdist(x, x) - square) ** 2).sum(axis=0)).all()


@pytest.mark.parametrize("seed", [4, 7])
def test_clusters_are_arranged_as_well_as_by_a_long_search(seed, long_search):
    """On these data the trajectory alone seats them worse, by 2 % and 13 %."""
    random = np.random.default_rng(seed)
    points = 3 * random.standard_normal((8, 10))[random.integers(8, size=450)]
    delta = pdist(points + random.standard_normal(points.shape))
    quick = pfds.solve(delta, effort="quick").stress
    searched = long_search(dissimilarities=delta, effort=30, seed=24)
    assert quick < searched * 1.001


@pytest.mark.parametrize("weighted", [False, True])
def test_a_long_line_is_recovered(weighted):
    n = 420 if weighted else 1100
    line = np.random.default_rng(0).uniform(size=(n, 1))
    result = pfds.solve(pdist(line), dimensions=1, weights=holes(n) if weighted else None)
    assert result.stress < 1e-14


def test_presences_with_many_ties_get_the_map_of_a_long_search(long_search):
    random = np.random.default_rng(9)
    sites, optima = random.standard_normal((80, 1, 3)), random.standard_normal((15, 3))
    x = random.random((80, 15)) < 0.05 + 0.8 * np.exp(-((sites - optima) ** 2).sum(axis=2) / 4)
    fields = {"features": x[x.any(axis=1)] * 1.0, "metric": "jaccard"}
    assert pfds.solve(**fields).stress < 1.0001 * long_search(**fields, effort=30, seed=1)
