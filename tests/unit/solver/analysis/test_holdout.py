"""The error in pairs that a map was not given."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from pfds_solver.analysis.holdout import held_out
from pfds_solver.pairs.given import groups, measured
from tests.support.bounds import titre_table
from tests.support.surveys import read

RANDOM = np.random.default_rng(0)
X = 3 * RANDOM.standard_normal((30, 2))
NOISE = 0.2


def noisy(d):
    return np.abs(d + NOISE * np.random.default_rng(len(d) + int(d.sum())).standard_normal(d.shape))


KINDS = {
    "matrix": {"dissimilarities": noisy(pdist(X))},
    "interval": {"dissimilarities": noisy(pdist(X)) + 10, "level": "interval"},
    "ordinal": {"dissimilarities": noisy(pdist(X)) + 10, "level": "ordinal"},
    "fixed": {"dissimilarities": noisy(pdist(X)), "fixed": {str(k + 1): X[k] for k in range(3)}},
    "preferences": {"preferences": noisy(cdist(X[:15], X[15:]))},
    "sources": {"sources": [noisy(pdist(X * s)) for s in ([1.2, 0.8], [0.8, 1.2])]},
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_error_is_about_the_noise_and_the_map_uses_all_pairs(kind):
    result = pfds.solve(**KINDS[kind], holdout=0.2, effort=0.1)
    assert 0.8 * NOISE < result.holdout_error < 1.7 * NOISE
    assert np.array_equal(result.configuration, pfds.solve(**KINDS[kind], effort=0.1).configuration)


def test_it_is_the_error_of_a_map_of_the_other_pairs():
    delta = KINDS["matrix"]["dissimilarities"]
    held = held_out(read(dissimilarities=delta, holdout=0.3).model())
    rest = pdist(pfds.solve(np.where(held, np.nan, delta)).configuration)
    assert held.sum() == round(0.3 * len(delta))
    error = np.sqrt(np.mean((rest - delta)[held] ** 2))
    assert pfds.solve(delta, holdout=0.3).holdout_error == pytest.approx(error)


def test_stress_keeps_falling_with_dimensions_where_the_error_does_not():
    result = pfds.solve(
        preferences=titre_table(), conversion="titre", holdout=0.2, scree=4, effort=0.1
    )
    assert np.argmin([row.stress_1 for row in result.scree]) == 3
    assert np.argmin([row.holdout_error for row in result.scree]) == 1
    assert result.holdout_error == result.scree[1].holdout_error
    assert len(result.plot(kind="scree").axes) == 2


def test_rows_with_scales_of_their_own_are_predicted_in_those():
    table = cdist(X[:10], X[10:]) * np.arange(1, 11)[:, None]
    result = pfds.solve(preferences=table, conditionality="row", holdout=0.1, effort=0.1)
    assert (
        result.holdout_error
        < pfds.solve(preferences=table, holdout=0.1, effort=0.1).holdout_error / 2
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_map_is_never_cut_in_two(seed):
    square = squareform(pdist(X))
    square[np.abs(np.subtract.outer(range(30), range(30))) > 2] = np.nan
    model = read(dissimilarities=square, holdout=0.9, seed=seed).model()
    kept = measured(model.problem.pairs) & ~held_out(model)
    assert groups(model.problem.pairs, kept)[0] == 1
    assert kept.sum() < 35


def test_a_tree_has_no_pair_to_spare():
    result = pfds.solve([["a", "b", 1], ["b", "c", 2], ["c", "d", 1], ["d", "e", 3]], holdout=0.5)
    assert result.holdout_error is None
    assert "nothing_held_out" in [notice.code for notice in result.notices]
