"""Files with a row of measurements for each object."""

import pytest

from tests.support.reading import read, refusal


def test_a_word_among_numbers_is_refused_and_a_column_of_words_set_aside():
    assert "cell 3 is 'a'" in refusal("x,y,w,z\n1,2,a,1\n3,5,4,2\n7,1,6,3", field="features")
    found = read("x,y,kind,z\n1,2,a,1\n3,5,b,2\n7,1,a,3", "features")
    assert (found.notes.columns, found.notes.columns_left_out) == (["x", "y", "z"], ["kind"])


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("0,0\n3,4\n6,8\n", list("123")),
        ("x,y\n0,0\n3,4\n6,8\n", list("123")),
        ("1,2\n4,6\n7,10\n", list("123")),
        ("0,1\n0.0,0.0\n3.0,4.0\n6.0,8.0\n", list("123")),
        ("country,2019,2020\na,0,0\nb,3,4\nc,6,8\n", list("abc")),
        ("PatientID,x,y\n7,0,0\n8,3,4\n9,6,8\n", list("789")),
        ('"7" 0 0\n"8" 3 4\n"9" 6 8\n', list("789")),
        ("name,x,y\na,0,0\nb,3,4\nc,6,8\n", list("abc")),
        ("id,x,y\n7,0,0\n8,3,4\n9,6,8\n", list("789")),
        (",0,1\n0,0,0\n1,3,4\n2,6,8\n", list("012")),
        ('"x" "y"\n"7" 0 0\n"8" 3 4\n"9" 6 8\n', list("789")),
        ("Plots\nplot;x;y\na;0;0\nb;3,0;4\nc;6;8,0\n", list("abc")),
    ],
)
def test_features_are_read_with_or_without_labels(text, labels):
    found = read(text, "features")
    assert (found.problem.pairs.delta.tolist(), found.labels, found.layout) == (
        [5, 10, 5],
        labels,
        "features",
    )


@pytest.mark.parametrize(
    ("first", "objects", "warning"),
    [
        ("1990,1995,2000,2010,2020", 3, "taken for a header"),
        ("400.5,401,401.5,402,402.5", 3, "taken for a header"),
        ("4000,3998,3996,3994,3992", 3, "taken for a header"),
        ("2,4,8,16,24", 4, "set header"),
        ("0.5,1,1.5,2,2.5", 4, "set header"),
        ("17000.5,2000.1,900,330.2,120", 4, "set header"),
        ("3,9,2,7,5", 4, None),
    ],
)
def test_a_first_line_of_numbers_in_order_is_never_passed_over_in_silence(first, objects, warning):
    text = f"{first}\n3.5,1,8,2,20\n1,7.5,3,9,4\n6,2,5.5,12,1"
    found = read(text, "features")
    assert found.problem.n == objects
    assert [warning in sentence for sentence in on_reading(found)] == [True] * bool(warning)
    for header in (True, False):
        told = read(text, "features", header=header)
        assert (told.problem.n, on_reading(told)) == (4 - header, [])


def on_reading(submission):
    return [warning for warning in submission.warnings if "swamps" not in warning]
