"""The text formats that announce themselves."""

import numpy as np
import pytest

import pfds
from tests.support.formats import (
    DELTA,
    EDGES,
    FEATURES,
    FULL,
    LOWER,
    MATRICES,
    SHARED,
    encoded,
    market,
    matrix,
    nexus,
    notices,
    pairs,
    refusal,
    suggested,
    table,
)


@pytest.mark.parametrize(("text", "labels"), MATRICES.values(), ids=MATRICES)
def test_each_format_gives_the_same_pairs(text, labels):
    assert (pairs(text), matrix(text).labels) == (DELTA, labels)


@pytest.mark.parametrize("text", FEATURES.values(), ids=FEATURES)
def test_each_format_gives_the_same_features_and_no_pairs(text):
    found = table(text)
    assert (found.values.tolist(), found.rows) == ([[1, 2, 3], [4, 5, 6]], ["A", "B"])
    assert "send it as features" in refusal(encoded(text), pfds.inspect)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (nexus("triangle=upper nolabels nodiagonal", "3\n4.5 6\n5 7.25 8"), "do not fit"),
        (nexus("", LOWER[:-2]), "has 9 values"),
        (nexus("", LOWER + "["), "never closed"),
        ("#NEXUS\nbegin data; matrix a ACGT; end;", "no DISTANCES block"),
        ("dl n=4 format=blockmatrix data: 1", "'blockmatrix'"),
        ("dl n=4 labels: a b c data: 1", "3 labels"),
        ("dl n=99999999 format=el1 data: 1 2 3", "PFDS_MAX_OBJECTS"),
        (market("coordinate real general", f"4 4 7\n{EDGES}"), "should have 7"),
        (market("coordinate real general", "4 4 1\n0 1 2"), "numbered from 1"),
        (market("coordinate real general", "4 4 2\n2 1 2\n2 1 2"), "twice"),
        (market("coordinate real general", "4 4 1\n2 1 2x"), "not a number"),
        (market("array complex general", "1 1\n1 1"), "only real"),
        (MATRICES["Clustal"][0].rpartition("  4:")[0], "has 3 rows"),
        (SHARED.replace("\t6\t\n", "\n"), "Line 3 has 2 counts"),
        ("5 3\nA 1 2 3\nB 4 5 6\n", "promises 5"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused(text, cause):
    assert cause in refusal(text, table if text.startswith(("label", "5")) else matrix)


def test_a_missing_value_is_what_the_format_says():
    for text in (
        nexus("missing=X", LOWER.replace("3", "X")),
        f"dl n=4 data: {FULL}".replace("3", "1E38"),
    ):
        np.testing.assert_equal(pairs(text), [np.nan, *DELTA[1:]])


def test_an_absent_entry_is_a_missing_pair_but_a_feature_of_zero():
    text = market("coordinate integer general", "3 3 2\n2 1 0\n1 3 7\n")
    np.testing.assert_equal(pairs(text), [0, 7, np.nan])
    assert table(text).values.tolist() == [[0, 0, 7], [0, 0, 0], [0, 0, 0]]
    assert "limit" in refusal(text.replace("3 3 2", "3 999999999 2"), table)


def test_matrix_market_arrays_run_down_the_columns():
    text = market("array real general", "2 3\n1\n4\n2\n5\n3\n6\n")
    assert table(text).values.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    "text",
    [
        market("coordinate pattern symmetric", "3 3 2\n2 1\n3 1\n"),
        "dl n=3 format=nodelist1 labels embedded data:\nx y z\n",
        "dl n=3 format=nodelist1b data:\n2 2 3\n0\n0\n",
        "dl n=3 format=edgelist1 data:\n1 2\n3 1\n",
    ],
)
def test_edges_without_lengths_need_paths(text):
    assert "set paths to true" in refusal(text)
    np.testing.assert_equal(pairs(text, paths=True), [1, 1, np.nan])


def test_a_zero_in_a_networks_matrix_is_no_edge():
    text = "dl n=3 data:\n0 1 1\n1 0 0\n1 0 0\n"
    assert notices(matrix, text)[0].remedies[0].set == {"paths": True}
    np.testing.assert_equal(pairs(text, paths=True), [1, 1, np.nan])


def test_one_of_several_matrices_is_chosen():
    text = "dl n=2 nm=2\nlevel labels:\nfar near\ndata:\n0 9 9 0\n0 2 2 0\n"
    assert (pairs(text), pairs(text, sheet=2)) == ([9], [2])
    assert pairs(text, sheet=suggested(matrix, text)) == [2]
    assert "'far', 'near'" in refusal(text, sheet="middle")
    assert "this has none" in refusal(FULL, sheet=1)


def test_a_coarser_level_of_a_shared_file_has_fewer_columns():
    found = table(SHARED, sheet=suggested(table, SHARED))
    assert (found.values.tolist(), found.columns) == ([[3, 3], [9, 6]], ["O1", "O2"])


def test_oranges_classes_and_discrete_columns_are_no_measurements():
    found = table("x\tlegs\tkind\nc\t2 4\td\n\t\tclass\n1\t2\tbird\n?\t4\tcat\n")
    assert (found.categorical, found.texts[2]) == ((1, 2), ["bird", "cat"])
    np.testing.assert_equal(found.values[:, 0], [1, np.nan])
