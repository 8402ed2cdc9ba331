"""Attributes, feature scores, scree, rivals and stability, against their definitions and R."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import kstest

import pfds
from tests.support.data import cloud, holes, noise
from tests.support.processes import ROOT

MEADOWS = {"features": ROOT / "examples/meadows.csv", "metric": "bray", "search_rounds": 0}
SITES = pd.read_csv(ROOT / "examples/meadows_sites.csv")


def test_on_random_attributes_every_kind_of_p_value_is_uniform():
    random = np.random.default_rng(0)
    columns = {f"x{k}": random.standard_normal(24) for k in range(100)}
    columns |= {f"g{k}": random.permutation(list("aabc" * 6)) for k in range(100)}
    found = pfds.solve(cloud(24), attributes=columns, permutations=199, search_rounds=0).attributes
    for p_values in (
        [a.p_value for a in found[:100]],
        [a.p_value for a in found[100:]],
        [a.permanova.p_value for a in found[100:]],
    ):
        assert kstest(p_values, "uniform").pvalue > 0.01


def test_an_attribute_with_gaps_is_tested_on_the_objects_that_have_it():
    delta, known = cloud(20), np.arange(20) % 5 > 0
    numbers, names = np.arange(20.0) ** 2, np.array(list("ab" * 10))
    columns = {"x": np.where(known, numbers, np.nan), "g": np.where(known, names, None)}
    result = pfds.solve(delta, attributes=columns, permutations=0, search_rounds=0)
    (numeric, grouped), x = result.attributes, result.configuration[known]
    residual = np.linalg.lstsq(np.c_[x, np.ones(16)], numbers[known])[1][0]
    assert (numeric.count, numeric.p_value) == (16, None)
    assert numeric.r_squared == pytest.approx(1 - residual / numbers[known].var() / 16)
    squares = squareform(delta)[np.ix_(known, known)] ** 2
    within = sum(
        squares[np.ix_(m, m)].sum() / 2 / m.sum() for m in (names[known] == g for g in "ab")
    )
    assert grouped.permanova.f == pytest.approx((squares.sum() / 32 - within) / within * 14)


def test_with_missing_pairs_there_is_no_permanova_and_a_warning_says_why():
    result = pfds.solve(
        cloud(12), weights=holes(12), attributes={"g": list("abc" * 4)}, search_rounds=0
    )
    assert (result.attributes[0].permanova, result.attributes[0].p_value > 0) == (None, True)
    assert "PERMANOVA needs every pair" in result.warnings[0]


def test_text_columns_of_the_features_and_those_called_categorical_become_attributes():
    table = pd.read_csv(MEADOWS["features"]).assign(use=SITES.management, block=[10, 2, 3] * 10)
    result = pfds.solve(**MEADOWS | {"features": table}, categorical="block", permutations=9)
    assert np.array_equal(result.configuration, pfds.solve(**MEADOWS).configuration)
    assert [[g.name for g in a.groups] for a in result.attributes] == [
        ["fertilized", "hay", "pasture"],
        ["2", "3", "10"],
    ]


def test_a_scree_has_the_best_map_of_each_dimension():
    delta = noise(14)
    result = pfds.solve(delta, scree=4, level="interval", search_rounds=30)
    alone = [
        pfds.solve(delta, dimensions=p, level="interval", search_rounds=30) for p in (1, 2, 3, 4)
    ]
    assert [row.dimensions for row in result.scree] == [1, 2, 3, 4]
    assert [row.stress_1 for row in result.scree] == pytest.approx(
        [r.stress_1 for r in alone], rel=1e-6
    )


def test_the_sentence_tells_structure_from_chance_at_any_size():
    for n in (12, 60):
        chance = pfds.solve(noise(n), level="ordinal", search_rounds=6)
        assert "little more than chance" in chance.interpretation
        assert float(chance.interpretation.split("about ")[1][:4]) == pytest.approx(
            chance.stress_1, abs=0.04
        )
        assert (
            "far better than chance"
            in pfds.solve(cloud(n, 2) ** 1.1, search_rounds=0).interpretation
        )
    assert "So few objects" in pfds.solve([3, 4, 5, 5, 4, 3]).interpretation


def test_an_object_that_fits_on_either_side_is_the_one_that_moves():
    points = np.random.default_rng(0).standard_normal((16, 3)) * [3, 1, 0]
    points[0] = [0, 0.1, 6]
    assert pfds.solve(pdist(points)).rivals[0].moved == ["1"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"stability": "bootstrap"}, "set stability to jackknife"),
        ({"stability": "permutation", "replicates": 10**6}, "PFDS_MAX_REPLICATES"),
        ({"scree": 9}, "at most 8"),
        ({"stability": "jackknife", "dimensions": 7}, "needs 10 objects"),
        ({"categorical": "soil"}, "no such attribute"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(fields, words):
    with pytest.raises(pfds.InputError, match=words):
        pfds.solve(cloud(9), **fields)


def test_in_an_exact_fit_the_jackknife_moves_nothing():
    result = pfds.solve(features=np.random.default_rng(0).random((15, 2)), stability="jackknife")
    assert np.abs(result.stability.covariances).max() < 1e-12


@pytest.mark.parametrize(
    ("labelled", "numbers", "words"),
    [
        (True, None, "Its rows have no labels, so they were matched by position"),
        (False, [18, 2, 24, 4, 1, 3], "matched by position"),
        (False, [6, 5, 4, 3, 2, 1], "its numbers were taken as positions"),
    ],
)
def test_a_sheet_that_labels_cannot_match_is_never_joined_in_silence(
    tmp_path, labelled, numbers, words
):
    x = np.random.default_rng(0).random((6, 2))
    rows = x[::-1] if "positions" in words else x
    sheet = pd.DataFrame(rows, index=numbers, columns=["a", "b"])
    sheet.to_csv(tmp_path / "sheet.csv", index=numbers is not None)
    labels = list("uvwxyz") if labelled else None
    result = pfds.solve(pdist(x), labels=labels, attributes=tmp_path / "sheet.csv")
    assert [a.r_squared for a in result.attributes] == pytest.approx([1, 1])
    assert any(words in warning for warning in result.warnings)
