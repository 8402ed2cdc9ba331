"""The text formats that announce themselves."""

import json
import re

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from pfds import InputError
from pfds.files import Hints, containers, dialects, read_matrix
from pfds.limits import Limits

DELTA = [3, 4.5, 5, 6, 7.25, 8]
ABCD = list("abcd")
LOWER = "a 0\nb 3 0\nc 4.5 6 0\nd 5 7.25 8 0"
FULL = "0 3 4.5 5\n3 0 6 7.25\n4.5 6 0 8\n5 7.25 8 0\n"
EDGES = "2 1 3\n3 1 4.5\n4 1 5\n3 2 6\n4 2 7.25\n4 3 8\n"


def encoded(data):
    return data.encode() if isinstance(data, str) else data


def matrix(data, limits=None, **hints):
    return read_matrix(encoded(data), Hints(limits or Limits(), **hints)).dense()


def pairs(data, **hints):
    values = matrix(data, **hints).values
    return squareform(np.fmax(values, values.T), checks=False).tolist()


def table(data, **given):
    hints = Hints(Limits(), features=True, **given)
    found = containers.unpack(encoded(data), hints, [])
    return dialects.self_describing(found, hints) if isinstance(found, str) else found


def refusal(data, reader=matrix, **hints):
    with pytest.raises(InputError) as caught:
        reader(data, **hints)
    return str(caught.value)


def suggested(warnings):
    return json.loads(re.search(r"Set sheet to (.+) to read another\.$", warnings[0])[1])


def nexus(form, rows):
    taxa = "#NEXUS [it's [a] note;]\nbegin taxa; dimensions ntax=4; taxlabels a b c d; end;\n"
    return f"{taxa}BEGIN DISTANCES;\nFORMAT {form};\nMATRIX\n{rows}\n;\nEND;\n"


def market(kind, rest):
    return f"%%MatrixMarket matrix {kind}\n% a note\n{rest}"


MATRICES = {
    "NEXUS's defaults": (nexus("", LOWER), ABCD),
    "NEXUS upper": (nexus("triangle = UPPER nodiagonal", "a 3 4.5\n5 b 6 7.25 c 8 d"), ABCD),
    "NEXUS without labels": (nexus("nolabels nodiagonal", "3\n4.5 6\n5 7.25 8"), ABCD),
    "NEXUS by number": (nexus("nodiagonal", "4\n3 3\n2 4.5 6\n1 5 7.25 8"), ABCD[::-1]),
    "NEXUS interleaved": (
        nexus("interleave", "a 0\nb 3 0\nc 4.5 6\nd 5 7.25\n\nc 0\nd 8 0"),
        ABCD,
    ),
    "NEXUS names": (
        nexus("", LOWER.replace("a", "[1]'it''s [a];'").replace("b", "b_1")),
        ["it's [a];", "b_1", "c", "d"],
    ),
    "SplitsTree": (
        nexus("labels=no no diagonal triangle=both", "3 4.5 5\n3 6 7.25\n4.5 6 8\n5 7.25 8"),
        ABCD,
    ),
    "DL": (f"dl n = 4\r\nlabels:\r\na,b,c,d\r\ndata:\r\n{FULL}", ABCD),
    "DL lower": (f"DL N=4 FORMAT=LOWERHALF\nLABELS EMBEDDED\nDATA:\na b c d\n{LOWER}", ABCD),
    "DL in two cases": (
        "dl n=4 labels embedded data:\nA b c d\n"
        + "".join(f"{ABCD[k]} {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "DL upper": ("dl n=4 format=uh diagonal absent data: 3 4.5 5 6 7.25 8", None),
    "DL edges": (
        f'dl n=4 format=edgelist1\nlabels:\n"a n=1" b c d\ndata:\n{EDGES}',
        ["a n=1", "b", "c", "d"],
    ),
    "Market array": (
        market("array real symmetric", "4 4\n0\n3\n4.5\n5\n0\n6\n7.25\n0\n8\n0"),
        None,
    ),
    "Market entries": (market("coordinate real symmetric", f"4 4 6\n{EDGES}"), None),
    "Clustal": (
        "#\n#  Percent Identity  Matrix - created by Clustal2.1\n\n"
        + "".join(f"  {k + 1}: {ABCD[k]}  {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "PHYLIP is not word2vec": (
        "4 4\n" + "".join(f"{ABCD[k]} {row}\n" for k, row in enumerate(FULL.splitlines())),
        ABCD,
    ),
    "names are not Orange's": (
        f"C#a,D#b,S#c,T#d\n{FULL.replace(' ', ',')}",
        ["C#a", "D#b", "S#c", "T#d"],
    ),
}
SHARED = (
    "label\tGroup\tnumOtus\tO1\tO2\tO3\nunique\tA\t3\t1\t2\t3\t\nunique\tB\t3\t4\t5\t6\t\n"
    "0.03\tA\t2\t3\t3\n0.03\tB\t2\t9\t6\n"
)
FEATURES = {
    "mothur": SHARED,
    "word2vec": "2 3\nA 1 2 3 \nB 4 5 6 \n",
    "Orange": "x\ty\tname\tz\nc\tcontinuous\tstring\tc\n\t\tmeta\n1\t2\tA\t3\n4\t5\tB\t6\n",
    "Orange's prefixes": "mS#name,C#x,y,z,i#junk\nA,1,2,3,0\nB,4,5,6,0\n",
    "Orange lower on a sheet": "sep=\t\n\nmS#name\tx\ty\tz\nA\t1\t2\t3\nB\t4\t5\t6\n",
    "DL matrix": "dl nr=2, nc=3\nrow labels embedded\ndata:\nA 1 2 3\nB 4 5 6\n",
    "DL edges": "dl nr=2 nc=3 format=edgelist2 labels embedded data:\n"
    "A x 1\nA y 2\nA z 3\nB z 6\nB y 5\nB x 4\n",
}


@pytest.mark.parametrize(("text", "labels"), MATRICES.values(), ids=MATRICES)
def test_each_format_gives_the_same_pairs(text, labels):
    assert (pairs(text), matrix(text).labels) == (DELTA, labels)


@pytest.mark.parametrize("text", FEATURES.values(), ids=FEATURES)
def test_each_format_gives_the_same_features_and_no_pairs(text):
    found = table(text)
    assert (found.values.tolist(), found.rows) == ([[1, 2, 3], [4, 5, 6]], ["A", "B"])
    assert "Send it as features" in refusal(text)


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
    assert "Set paths to true" in refusal(text)
    np.testing.assert_equal(pairs(text, paths=True), [1, 1, np.nan])


def test_a_zero_in_a_networks_matrix_is_no_edge():
    text = "dl n=3 data:\n0 1 1\n1 0 0\n1 0 0\n"
    assert "Set paths to true" in matrix(text).warnings[0]
    np.testing.assert_equal(pairs(text, paths=True), [1, 1, np.nan])


def test_one_of_several_matrices_is_chosen():
    text = "dl n=2 nm=2\nlevel labels:\nfar near\ndata:\n0 9 9 0\n0 2 2 0\n"
    assert (pairs(text), pairs(text, sheet=2)) == ([9], [2])
    assert pairs(text, sheet=suggested(matrix(text).warnings)) == [2]
    assert "'far', 'near'" in refusal(text, sheet="middle")
    assert "no sheets" in refusal(FULL, sheet=1)


def test_a_coarser_level_of_a_shared_file_has_fewer_columns():
    found = table(SHARED, sheet=suggested(table(SHARED).warnings))
    assert (found.values.tolist(), found.columns) == ([[3, 3], [9, 6]], ["O1", "O2"])


def test_oranges_classes_and_discrete_columns_are_no_measurements():
    found = table("x\tlegs\tkind\nc\t2 4\td\n\t\tclass\n1\t2\tbird\n?\t4\tcat\n")
    assert (found.categorical, found.texts[2]) == ((1, 2), ["bird", "cat"])
    np.testing.assert_equal(found.values[:, 0], [1, np.nan])
