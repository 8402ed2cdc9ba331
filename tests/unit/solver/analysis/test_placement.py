import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from tests.support.data import cloud


def held_out(p, n=25):
    points = np.random.default_rng(p).standard_normal((n + 8, p))
    points[-1] *= 20
    return pdist(points[:n]), cdist(points[n:], points[:n])


@pytest.mark.parametrize("p", [1, 2, 3, 6])
@pytest.mark.parametrize("known", [1.0, 0.5])
def test_points_held_out_of_euclidean_data_return_to_their_places(p, known):
    old, new = held_out(p)
    result = pfds.solve(old, dimensions=p)
    placed = result.place(np.where(np.random.default_rng(0).random(new.shape) < known, new, np.nan))
    np.testing.assert_allclose(cdist(placed.configuration, result.configuration), new, atol=1e-6)
    assert placed.stress.max() < 1e-14


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("power", [0, -2])
def test_each_place_is_at_least_as_good_as_any_on_a_fine_grid(p, power):
    result = pfds.solve(cloud(15), dimensions=p, search_rounds=0, weight_power=power)
    new = np.random.default_rng(1).uniform(0.5, 6, (60, 15))
    placed, axis = result.place(new), np.linspace(-9, 9, 301)
    grid = cdist(np.stack(np.meshgrid(*[axis] * p), -1).reshape(-1, p), result.configuration)
    for row, place, stress in zip(new, placed.configuration, placed.stress, strict=True):
        w = row**power
        own = (cdist([place], result.configuration)[0] - row) ** 2 @ w
        assert stress == pytest.approx(own / (w @ row**2))
        assert own <= ((grid - row) ** 2 @ w).min() + 1e-9


@pytest.mark.parametrize(
    ("distort", "options", "error"),
    [
        (lambda d: np.exp(-d), {"conversion": "negative_log"}, 1e-6),
        (lambda d: 90 - np.sqrt(d), {"conversion": "subtract", "ceiling": 90, "power": 2}, 1e-6),
        (lambda d: d, {"weight_power": -2}, 1e-6),
        (lambda d: 3 + 2 * d, {"level": "interval"}, 1e-6),
        (lambda d: d**3, {"level": "ordinal"}, 0.15),
    ],
)
def test_the_jobs_conversion_and_curve_apply_to_new_objects(distort, options, error):
    old, new = held_out(2, 40)
    result, new = pfds.solve(distort(old), **options), new[:-1]
    scale = np.linalg.norm(pdist(result.configuration)) / np.linalg.norm(old)
    found = cdist(result.place(distort(new)).configuration, result.configuration)
    np.testing.assert_allclose(found / scale, new, atol=error)


@pytest.mark.parametrize("p", [1, 2])
def test_an_objects_place_owes_nothing_to_those_placed_with_it(p):
    result, random = pfds.solve(cloud(40), dimensions=p, search_rounds=0), np.random.default_rng(2)
    new = np.where(random.random((450, 40)) < 0.6, random.uniform(0.5, 6, (450, 40)), np.nan)
    new[0] *= 1e6
    alone = [result.place(row).configuration[0] for row in new[1::40]]
    np.testing.assert_allclose(result.place(new).configuration[1::40], alone, atol=1e-6)


def test_a_data_frames_columns_are_matched_by_label():
    old, new = held_out(2, 6)
    labels = list("fbdace")
    result = pfds.solve(squareform(old), labels=labels)
    shuffled = pd.DataFrame(new, columns=labels)[list("ecabfd")]
    assert np.array_equal(result.place(shuffled).configuration, result.place(new).configuration)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[1, 2]], "needs 4 values"),
        ([[1, 2, -3, 4]], "new object 1 and '3' is -3, which is negative"),
        ([[1, 1, 1, 1], [None] * 4], "new object 2 is missing"),
        ([[1, 1, np.inf, 1]], "infinite"),
    ],
)
def test_bad_rows_are_refused_with_the_cause(rows, words):
    with pytest.raises(pfds.InputError, match=words):
        pfds.solve(cloud(4), search_rounds=0).place(rows)
