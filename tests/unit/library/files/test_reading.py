import gzip

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from pfds.limits import Limits
from tests.support.reading import (
    ABCD,
    CSV,
    DELTA,
    LAYOUTS,
    ROWS,
    mega,
    npy,
    read,
    refusal,
    square,
    tsplib,
)


@pytest.mark.parametrize(("text", "labels", "layout"), LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_same_matrix(text, labels, layout):
    found = read(text)
    assert (found.problem.pairs.delta.tolist(), found.labels, found.layout) == (
        DELTA,
        labels,
        layout,
    )


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        *(
            (name, ["São", "Łódź", "日本", "d"])
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", ["São Luís", "Zürich", "Besançon", "d"]),
        ("cp1250", ["Łódź", "Wrocław", "Gdańsk", "d"]),
        ("cp1251", ["Москва", "Казань", "Новосибирск", "Самара"]),
    ],
)
def test_labels_survive_the_encoding(encoding, labels):
    text = square(labels, ";", ";" + ";".join(labels) + "\n").replace("\n", "\r\n")
    assert read(text.encode(encoding)).labels == labels


def test_an_encoding_can_be_named_and_a_guess_is_admitted():
    data = square(["Ω", "b", "c", "d"], ",").encode("cp1253")
    assert read(data, encoding="cp1253").labels[0] == "Ω"
    assert "set encoding" in read(data).warnings[0]


@pytest.mark.parametrize("cell", ["", "NA", "nan", "#N/A", "null", "?"])
def test_a_cell_missing_on_both_sides_is_a_missing_pair(cell):
    found = read(CSV.replace("7.25", cell))
    assert found.problem.pairs.weights.tolist() == [1, 1, 1, 1, 0, 1]


def test_pairs_left_out_of_a_list_are_missing_and_a_zero_is_a_distance():
    found = read("a b 3\nb c 4\nc d 5\nd a 0\n")
    assert found.problem.pairs.delta.tolist() == [3, 0, 0, 4, 0, 5]
    assert found.problem.pairs.weights.tolist() == [1, 0, 1, 1, 0, 1]


def test_a_weights_file_is_matched_by_label():
    found = read(CSV, weights=b"d c 6\nd b 5\nc b 4\nd a 3\nc a 2\nb a 1")
    assert (found.problem.pairs.weights.tolist(), found.weights_layout) == (
        [1, 2, 3, 4, 5, 6],
        "pairs",
    )


def test_the_number_of_objects_settles_whether_weights_have_a_diagonal():
    assert read(CSV, weights=b"1\n0 1\n1 1 1").problem.pairs.weights.tolist() == [1, 0, 1, 1, 1, 1]


def test_a_choice_among_several_columns_of_values_is_admitted():
    assert "column 3 of 4" in read("x,y,minutes,km\na,b,20,3\na,c,30,4\nb,c,35,5").warnings[0]


def test_a_label_spelled_in_two_ways_is_one_object_or_is_pointed_out():
    assert read("é,b,3\ne\u0301,c,4\nb,c,5").labels == ["é", "b", "c"]
    assert "'Oslo' and 'OSLO'" in read("Oslo,b,3\nOSLO,c,4\nb,c,5").warnings[0]


def test_one_stray_byte_does_not_turn_utf_8_into_another_encoding():
    assert "stray byte on line 2" in refusal("é,ü,3\né,".encode() + b"\xe7" + ",4\nü,ö,5".encode())


def test_an_unlabelled_triangle_says_what_was_assumed_and_layout_overrides_it():
    assert "to have no diagonal" in read("3\n4 5\n6 7 8").warnings[0]
    assert "to have a diagonal" in read("0\n4 0\n6 7 0").warnings[0]
    assert read("2\n4 2\n6 7 2", layout="lower").problem.pairs.delta.tolist() == [2, 4, 6, 2, 7, 2]
    assert read("3 4.5 6 5 7.25 8", layout="lower").problem.pairs.delta.tolist() == DELTA
    assert read("0 1 2\n9 0 3\n9 9 0", layout="upper").problem.pairs.delta.tolist() == [1, 2, 3]


def test_thousands_separators_are_read_or_asked_about():
    assert read('"1,234.5",850,"2,000"', dimensions=1).problem.pairs.delta.tolist() == [
        1234.5,
        850,
        2000,
    ]
    assert read("1.234,5;850;2.000", dimensions=1).problem.pairs.delta.tolist() == [
        1234.5,
        850,
        2000,
    ]
    assert read("a;0;1 200;950\nb;1 200;0;1 430\nc;950;1 430;0").problem.pairs.delta.tolist() == [
        1200,
        950,
        1430,
    ]
    assert "set decimal to comma" in read("1.200;2.050;1.730").warnings[0]
    unsure = "a\tb\t1,234\na\tc\t850\nb\tc\t2,000"
    assert "set decimal" in refusal(unsure)
    assert read(unsure, decimal="point").problem.pairs.delta.tolist() == [1234, 850, 2000]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            CSV.replace("b,3,0,6,", "b,3,0,six,"),
            "line 3 ('b'), cell 4 is 'six', which is not a number",
        ),
        (square(ABCD).replace("b 3 0 6", "b 3 0 six"), "line 2 ('b'), cell 4 is 'six'"),
        (
            CSV.replace("b,3,0,6,", "b,3,0,"),
            "Line 3 ('b') has 3 values, but its place in the table calls for 4",
        ),
        (CSV.replace("c,4.5,6,0,8", "c,4.5,6,0,8,9"), "Line 4 ('c') has 5 values"),
        (CSV.replace("7.25", "Inf"), "'b' and 'd' is inf, which is infinite"),
        (CSV.replace("7.25", "-2"), "'b' and 'd' is -2, which is negative"),
        (CSV.replace("c", "a"), "duplicates: 'a'"),
        (CSV.replace("\nd,", "\ne,"), "only rows have 'e' and only columns have 'd'"),
        (CSV[: CSV.index("d,5")], "3 rows"),
        ("5\na\nb 3\nc 4.5 6\nd 5 7.25 8", "announces 5 objects, but 4 rows follow"),
        ("a\nb 3\nc 4.5\nd 5 7.25 8\ne 1 2 3 4", "Line 3 ('c') has 1 value,"),
        ("a b 3\na c 4\nb c\nc d 5\nb d 6", "Line 3 has 2 cells"),
        ("a b x\na c 4\nb c 2\nc d 5", "line 1 ('a'), cell 3 is 'x'"),
        ("a b 3\na c 4\nb c 2\na b 9", "given twice: as 3 on line 1, and as 9"),
        ("1\n2\n3\n4\n5", "5 values"),
        ("x,y\n1.5,2\n3,4.5\n5,6\n7,8\n9,1", "send it as features"),
        (tsplib("UPPER_ROW", "3 4 5"), "needs 6 for 4 objects"),
        ("NAME: t\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0", "Only EXPLICIT"),
        ("", "empty"),
        ("\n".join(ROWS[:3]), "3 rows and 4 columns"),
        ("Dear reader,\nthere is no table here.", "no table"),
        (b"\xd0\xcf\x11\xe0 and so on", ".xls"),
        (gzip.compress(CSV.encode())[:-9], "cut short"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place_and_the_cause(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    "array", [np.array(DELTA, ">f4"), np.asfortranarray(np.tril(squareform(DELTA)))]
)
def test_npy_is_read_plain_or_gzipped(array):
    for data in (npy(array), gzip.compress(npy(array))):
        assert read(data).problem.pairs.delta.tolist() == DELTA


def test_npy_is_never_unpickled_or_trusted_about_its_size():
    assert "pickled" in refusal(npy(np.array([{}, 1, 2], object)))
    assert "cut short" in refusal(npy(np.ones(6))[:-8])
    assert "PFDS_MAX_OBJECTS" in refusal(
        npy(np.ones((3, 3))).replace(b"(3, 3), }      ", b"(99999,99999),}")
    )


def test_the_size_limit_applies_to_what_a_file_unpacks_to():
    assert "unpacked" in refusal(
        gzip.compress(b"0," * 50_000), limits=Limits(max_text_bytes=10_000)
    )


def test_megas_triangle_is_told_from_its_rows_and_never_against_them():
    bare = "#mega\n!Title four;\n#a\n#b\n#c\n#d\n"
    for rows in ("3 4.5 5\n6 7.25\n8", "3\n4.5 6\n5 7.25 8"):
        assert (read(bare + rows).problem.pairs.delta.tolist(), read(bare + rows).warnings) == (
            DELTA,
            [],
        )
    assert "set layout" in read(bare + "3 4.5 5 6 7.25 8").warnings[0]
    wrong = mega("LowerLeft", "3 4.5 5\n6 7.25\n8")
    assert "rows make the upper triangle" in refusal(wrong)
    assert read(wrong, layout="upper").problem.pairs.delta.tolist() == DELTA


def test_megas_comments_nest_and_say_nothing():
    rows = "[was [see 1] DataType=DNA\n#e 9]\n3 [a [b [c]] 2]\n4.5 6\n5 7.25 8"
    assert read(mega("LowerLeft", rows)).problem.pairs.delta.tolist() == DELTA


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (npy(np.ones(6)), {"layout": "square"}, "6 values"),
        ("from to km", {"layout": "pairs"}, "no table"),
        ("from 1 km", {"layout": "pairs"}, "no pairs"),
        ("b\nc -", {"layout": "lower_diagonal"}, "was given as lower_diagonal"),
        ('""\na 1 2\nb 3 4', {"header": True}, "header names 0"),
        ("   NA\t\n\\\n2\n   1 x\ny\n0", {}, "Line"),
    ],
)
def test_a_file_with_too_little_in_it_is_refused_with_the_cause(text, options, words):
    assert words in refusal(text, **options)
