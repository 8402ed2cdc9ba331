"""The whole sequence of stages, on small problems."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from tests.support.data import cloud, noise, stress_of
from tests.support.methods import each_method


def test_the_simplex_of_ten_is_nine_on_a_circle_and_one_in_the_middle():
    result = pfds.solve(np.ones(45))
    radii = np.sort(np.linalg.norm(result.configuration, axis=1))
    assert radii == pytest.approx([0, *[radii[-1]] * 9], abs=1e-7)
    assert result.search.times_best_found > 1


@each_method
@pytest.mark.parametrize("p", [1, 2, 3])
def test_data_that_fit_exactly_end_at_zero_and_are_proven(method, p):
    points = np.random.default_rng(p).standard_normal((20, p))
    points[1] = points[0]
    result = pfds.solve(pdist(points), dimensions=p, **method)
    np.testing.assert_allclose(pdist(result.configuration), pdist(points), atol=1e-9)
    assert result.optimality.proven


@each_method
@pytest.mark.parametrize("gap", [0, 1e-16, 1e-9])
def test_identical_objects_share_a_place(method, gap):
    square = squareform(cloud(12))[np.ix_(*[[0, *range(12)]] * 2)]
    square[0, 1] = square[1, 0] = gap
    result = pfds.solve(square, **method)
    assert np.linalg.norm(result.configuration[0] - result.configuration[1]) < 1e-7
    assert result.stationarity < 1e-7


def test_a_start_is_tried_and_the_result_turned_to_it():
    delta = noise(40, seed=4)
    best, quick = pfds.solve(delta), pfds.solve(delta, search_rounds=0)
    start = 100 * best.configuration @ [[0.6, 0.8], [0.8, -0.6]] + 5
    result = pfds.solve(delta, search_rounds=0, initial=start)
    assert result.stress == pytest.approx(best.stress, rel=1e-9)
    assert result.stress < quick.stress * 0.9999
    np.testing.assert_allclose(result.configuration, (start - 5) / 100, atol=1e-6)


@each_method
@pytest.mark.parametrize("limit", [1e-6, 0.3])
def test_a_time_limit_gives_the_best_map_so_far(method, limit):
    delta = cloud(60)
    result = pfds.solve(delta, search_rounds=10**6, time_limit=limit, **method)
    assert result.stop_reason == "time_limit"
    assert result.stress == pytest.approx(stress_of(delta, result.configuration))
    assert result.stress < 0.2
    assert result.search.rounds < 10**6


def test_with_no_time_the_map_is_the_better_of_the_classical_start_and_the_given_one():
    assert pfds.solve(cloud(1000, 2), time_limit=1e-9).stress < 1e-8
    delta = noise(40, seed=4)
    good = pfds.solve(delta, search_rounds=20)
    assert pfds.solve(delta, time_limit=1e-9).stress > good.stress * 1.001
    given = pfds.solve(delta, time_limit=1e-9, initial=good.configuration)
    assert given.stress == pytest.approx(good.stress, rel=1e-9)


def test_the_seed_alone_decides_the_search():
    first, again, other = (pfds.solve(noise(40), search_rounds=60, seed=s) for s in (1, 1, 2))
    assert first == again != other


@each_method
@pytest.mark.parametrize("level", ["ratio", "interval", "ordinal"])
@pytest.mark.parametrize(("delta", "p"), [([2], 1), ([3, 4, 5], 2), ([1, 1, 1], 2), ([0, 1, 1], 1)])
def test_the_smallest_problems_fit_perfectly(method, level, delta, p):
    assert pfds.solve(delta, dimensions=p, level=level, **method).stress < 1e-12
