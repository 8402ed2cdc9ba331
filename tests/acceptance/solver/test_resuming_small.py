"""Small runs that are saved and taken up again."""

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from pfds_solver.pairs.tiles import Tiles
from tests.support.data import cloud, holes, noise
from tests.support.resuming import assert_saving_changes_no_bit

PROBLEMS = {
    "auto": {"dissimilarities": noise(15), "search_rounds": 200, "initial": cloud(6)[:, None] * [1, 0]},
    "exact order": {"dissimilarities": noise(11), "dimensions": 1},
    "weighted line": {"dissimilarities": noise(25), "weights": holes(25), "dimensions": 1, "search_rounds": 20},
    "ordinal": {"dissimilarities": np.ceil(9 * noise(12)), "level": "ordinal", "search_rounds": 140},
    "scree and attributes": {"dissimilarities": noise(8), "scree": 3, "search_rounds": 5, "attributes": {"g": list("aabb" * 2), "x": list(range(8))}},
    "jackknife": {"dissimilarities": noise(6), "stability": "jackknife", "search_rounds": 0},
    "bootstrap": {"features": np.random.default_rng(0).random((7, 5)), "stability": "bootstrap", "replicates": 3, "search_rounds": 0},
    "sources": {"sources": [noise(7), noise(7, 1), noise(7, 2)], "level": "ordinal", "search_rounds": 5, "stability": "bootstrap", "replicates": 2},
    "preferences": {"preferences": noise(9).reshape(9, 4), "conditionality": "row", "search_rounds": 5},
    "fixed": {"dissimilarities": noise(9), "fixed": {1: [0, 0], 2: [1, 0], 3: [0, 1]}, "level": "spline", "search_rounds": 2},
}  # fmt: skip


@pytest.mark.parametrize("fields", PROBLEMS.values(), ids=PROBLEMS)
def test_saving_after_every_step_changes_no_bit(fields):
    assert_saving_changes_no_bit(fields)


def test_tiles_made_in_passing_are_those_that_are_kept():
    delta = np.random.default_rng(0).random(700 * 699 // 2)
    kept, passing = Tiles.of(delta, 0.3, np.float64), Tiles.passing(delta, 0.3)
    right = np.random.default_rng(1).random((1, 3, 700))
    assert np.array_equal(passing.dense(), squareform(delta) * 0.3)
    assert np.array_equal(passing.times(right), kept.times(right))
