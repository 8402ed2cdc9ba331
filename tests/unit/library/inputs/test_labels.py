"""A value belongs to the objects that its labels name, in whatever table and order."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from tests.support.reading import ABCD, CSV, DELTA, MIXED, NUMBERED, frames, read, refusal

LOWER = "b a 3\nc a 4.5\nc b 6\nd a 5\nd b 7.25\nd c 8"


def test_arrays_beside_a_data_frame_go_by_position():
    delta, weights = (frame.iloc[MIXED, MIXED] for frame in frames(None))
    assert pfds.solve(delta, weights=weights.to_numpy()).stress < 1e-12
    assert pfds.solve(pd.DataFrame(delta.to_numpy(), MIXED), weights=weights).stress < 1e-12


def test_a_pair_lists_own_labels_put_it_in_order_and_others_say_where_they_went():
    ordered = read(LOWER, labels=ABCD)
    assert (ordered.problem.pairs.delta.tolist(), ordered.warnings) == (DELTA, [])
    assert "'b', 'a', 'c'" in read(LOWER, labels=list("wxyz")).warnings[0]
    assert "'b', 'a', 'c'" in read(LOWER, weights=np.arange(1, 7)).warnings[0]
    assert "own labels in another order" in refusal(CSV, labels=list("bacd"))


def test_numbered_pairs_go_by_number():
    found = read(LOWER.translate(str.maketrans("abcd", "1234")))
    assert (found.problem.pairs.delta.tolist(), found.labels) == (DELTA, NUMBERED)


def test_one_pair_list_gives_both_the_dissimilarities_and_the_weights():
    text = b"from,to,n,weight,distance\na,b,9,1,3\na,c,9,2,4\nb,c,9,7,5"
    found = read(text, weights=text)
    assert (found.problem.pairs.delta.tolist(), found.warnings) == ([3, 4, 5], [])
    assert found.problem.pairs.weights.tolist() == [1, 2, 7]
    assert "call it weight" in read(text, weights=text.replace(b"weight", b"x")).warnings[0]


@pytest.mark.parametrize("labels", [["180", "32", "783", "3"], [f"10317.00{k}0" for k in "4132"]])
@pytest.mark.parametrize(("head", "tail"), [("", ""), ("", ",0,1/9"), ("A,B,Dist,Error\n", ",0.1")])
def test_a_full_pair_list_may_have_any_numbers_for_labels(labels, head, tail):
    pairs = zip(*np.triu_indices(4, 1), DELTA, strict=True)
    lines = [f"{labels[i]},{labels[j]},{d}{tail}" for i, j, d in pairs]
    if "/" in tail:
        lines += [f"{label},{label},0{tail}" for label in labels]
    found = read(head + "\n".join(lines))
    assert (found.problem.pairs.delta.tolist(), found.labels) == (DELTA, labels)


def test_labels_merged_down_a_column_name_each_of_their_rows():
    pairs = pd.DataFrame(squareform(DELTA), ABCD, ABCD).rename_axis(index="from", columns="to")
    pairs.stack().to_frame("d").to_excel(file := io.BytesIO(), startrow=1, startcol=2)
    found = read(file.getvalue())
    assert (found.problem.pairs.delta.tolist(), found.labels) == (DELTA, ABCD)


def test_a_triangles_first_column_is_ids_where_it_cannot_be_distances():
    text = "101,,,,\n205,3,,,\n317,4.5,6,,\n422,5,7.25,8,"
    found = read(text)
    assert (found.problem.pairs.delta.tolist(), found.labels) == (
        DELTA,
        ["101", "205", "317", "422"],
    )
    assert "read as labels" in found.warnings[0]
    assert read(f"5\n{text}").problem.n == 5
    assert read("7,,,,\n2,3,,,\n9,4.5,6,,\n4,5,7.25,8,").labels == list("7294")
    unsure = "1\n2 12\n3 31 25\n4 40 33 18"
    assert "read as values" in read(unsure).warnings[-1]
    assert read(f"4\n{unsure}").labels == NUMBERED
    assert len(read("3\n4 5\n5 4 3\n7 6 4 3").warnings) == 1


@pytest.mark.parametrize("name", ["# Made from a biom file\n#OTU ID", "subject", "Plot", "X"])
def test_ids_beside_features_are_labels_or_pointed_out(name):
    found = read(f"{name}\ts\tt\n44799\t0\t3\n1452\t5\t0\n813\t1\t1\n2921\t4\t4", "features")
    if name == "X":
        assert 'set label_column to "X"' in found.warnings[0]
    else:
        assert (found.labels, found.problem.pairs.delta[0]) == (
            ["44799", "1452", "813", "2921"],
            34**0.5,
        )


CARS = ["Mazda RX4", "Mazda RX4 Wag", "Datsun 710", "Hornet 4 Drive"]
PRINTED = {
    "dist": """\
               Mazda RX4 Mazda RX4 Wag Datsun 710
Mazda RX4 Wag       3.00
Datsun 710          4.50          6.00
Hornet 4 Drive      5.00          7.25       8.00
""",
    "dist in blocks": """\
               Mazda RX4 Mazda RX4 Wag
Mazda RX4 Wag       3.00
Datsun 710          4.50          6.00
Hornet 4 Drive      5.00          7.25
               Datsun 710
Mazda RX4 Wag
Datsun 710
Hornet 4 Drive       8.00
""",
    "matrix": pd.DataFrame(squareform(DELTA), CARS, CARS).to_string(),
}


@pytest.mark.parametrize("text", PRINTED.values(), ids=PRINTED)
def test_a_printed_tables_labels_may_have_numbers_among_their_words(text):
    found = read(text)
    assert (found.problem.pairs.delta.tolist(), found.labels) == (DELTA, CARS)
