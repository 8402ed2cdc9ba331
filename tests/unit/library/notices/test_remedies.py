"""Remedies are offered where they fit, and each leads to a map."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from pfds.inputs.rereading import applied
from tests.support.bad_inputs import CASES, COUNTS, RANKS, SQUARE, request
from tests.support.data import cloud
from tests.support.workbooks import xlsx

OTUS = COUNTS.rename(lambda name: f"OTU_{name[1:]}")


def notices(fields):
    """And whether there is a map."""
    try:
        result = pfds.solve(**fields)
    except pfds.InputError as error:
        assert [n.message for n in error.notices] == [e["detail"] for e in error.errors]
        return error.notices, False
    assert result.warnings == [each.message for each in result.notices]
    return result.notices, True


def offers(fields):
    return [(way.send_as, way.set) for way in notices(fields)[0][0].remedies]


@pytest.mark.parametrize(("code", "text", "options"), CASES)
def test_each_remedy_ends_its_notice_and_reaches_a_map(code, text, options):
    fields = request(text, options)
    notice = next(each for each in notices(fields)[0] if each.code == code)
    assert notice.remedies
    for remedy in notice.remedies:
        after = applied(fields, remedy)
        later, solved = notices(after)
        for _ in range(2):
            if not solved:
                later, solved = notices(after := applied(after, later[0].remedies[0]))
        assert solved and notice.message not in [each.message for each in later], remedy


@pytest.mark.parametrize(
    "text",
    ["", "\n\n", "Notes\nby hand", SQUARE.replace("7.25", "7.2S", 1), SQUARE.replace(",7.25", "", 1), SQUARE.rpartition("d,5")[0], "i,j,d\n1,2,3\n1,3,4o\n2,3,5\n1,4,1\n2,4,2\n3,4,2", "a b 3\na c 4\nb c 5\na b 6", "1 2 3\n1 3 4\n2 3 5\n1 2 6\n3 4 1"],
)  # fmt: skip
def test_a_faulty_matrix_is_not_taken_for_measurements(text):
    assert offers({"dissimilarities": text.encode()}) == []


@pytest.mark.parametrize("n", [5, 30, 260])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
def test_a_square_that_has_lost_a_line_is_not_taken_for_measurements(n, header, index):
    square = pd.DataFrame(squareform(cloud(n)).round(2), [f"r{k}" for k in range(n)]).add_prefix(
        "V"
    )
    for faulty in (
        square.drop(index="r1"),
        square.drop(index=["r0", "r3"]),
        square.drop(columns="V2"),
    ):
        with pytest.raises(pfds.InputError) as caught:
            pfds.inspect(faulty.to_csv(header=header, index=index).encode())
        assert not any(way.send_as for way in caught.value.notices[0].remedies)


def test_a_wrong_sheet_is_answered_with_the_right_one():
    def cells(rows):
        return {(i, j): cell for i, row in enumerate(rows, 1) for j, cell in enumerate(row, 1)}

    towns = cells(
        [["town", "people", "height"], *([name, 10 * k, k] for k, name in enumerate("abcdef", 1))]
    )
    matrix = cells([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    assert offers({"dissimilarities": xlsx(towns, matrix)}) == [(None, {"sheet": "sheet 2"})]
    assert offers({"dissimilarities": xlsx(matrix, towns), "sheet": 2}) == [
        (None, {"sheet": "sheet 1"})
    ]
    assert offers({"dissimilarities": xlsx(towns, matrix), "sheet": "shet 1"}) == [
        (None, {"sheet": "sheet 2"})
    ]


def test_measurements_keep_their_options_and_lose_those_of_a_matrix():
    fields = {"dissimilarities": COUNTS, "metric": "bray", "conversion": "subtract"}
    assert offers(fields)[0] == ("features", {"conversion": None})
    assert [kind for kind, _ in offers({"dissimilarities": RANKS})] == ["features", "preferences"]


@pytest.mark.parametrize(
    "naming",
    [{"columns": ["w", "x", "y"]}, {"exclude_objects": ["OTU_1"]}, {"attributes": OTUS[["w"]]}],
    ids=lambda naming: next(iter(naming)),
)
def test_the_columns_are_not_offered_to_a_request_that_names_the_rows(naming):
    assert offers({"features": OTUS}) == [(None, {"transpose": True})]
    assert offers({"features": OTUS, **naming}) == []


def test_several_sources_are_never_given_up_for_one():
    def square(*values):
        return {(i, j): values[i + j - 3] if i != j else 0 for i in (1, 2, 3) for j in (1, 2, 3)}

    stray = {(i, j): i * j for i in range(1, 8) for j in range(1, 5)}
    assert offers({"sources": xlsx(square(3, 4, 5), square(4, 4, 5), stray)}) == []


def test_a_remedy_for_weights_changes_only_how_the_weights_are_read():
    fields = {"dissimilarities": [3, 4, 5], "weights": b"x,y,n,m\n1,2,1,2\n1,3,2,2\n2,3,1,1"}
    (doubt, *_) = pfds.inspect(**fields).notices
    assert (doubt.code, doubt.field, doubt.remedies) == ("value_column_guessed", "weights", [])
    assert offers({"dissimilarities": [3, 4, 5], "weights": [1, -1, 1]}) == []


def test_a_placement_is_offered_no_change_to_the_maps_options():
    result = pfds.solve([0.9, 0.5, 0.2], conversion="correlation")
    with pytest.raises(pfds.InputError) as caught:
        result.place([0.5, 7, 0.1])
    assert (caught.value.code, caught.value.notices[0].remedies) == ("outside_conversion", [])


@pytest.mark.parametrize(
    ("name", "value", "effective"),
    [
        ("ties", "secondary", {"level": "ordinal"}),
        ("replicates", 3, {"stability": "permutation"}),
        ("permutations", 9, {"attributes": {"g": list("aabb")}}),
        ("tolerance", 1e-5, {"lambdas": [0, 1, 100]}),
        ("max_iterations", 5000, {"lambdas": [0, 1, 100]}),
        ("weights_layout", "condensed", {"weights": np.arange(1, 7)}),
    ],
)
def test_an_option_without_effect_is_accepted_with_a_notice_on_its_field(name, value, effective):
    fields = {"dissimilarities": SQUARE.encode(), "search_rounds": 0}
    result = pfds.solve(**fields, **{name: value})
    assert [(each.code, each.field) for each in result.notices] == [("no_effect", name)]
    assert np.array_equal(result.configuration, pfds.solve(**fields).configuration)
    assert pfds.inspect(**fields, **{name: value}).notices == result.notices
    assert "no_effect" not in [
        n.code for n in pfds.inspect(**fields, **effective, **{name: value}).notices
    ]


def test_ties_have_their_effect_at_the_level_that_comparing_by_row_implies():
    assert pfds.inspect(preferences=RANKS, conditionality="row", ties="secondary").notices == []


def test_a_remedy_keeps_the_names_that_are_already_left_out():
    table = COUNTS.mul(np.arange(12) > 0, axis=0)
    fields = {"features": table, "metric": "bray", "exclude_objects": ["p5"]}
    assert offers(fields) == [(None, {"exclude_objects": ["p5", "p0"]})]


def test_measurements_are_offered_for_what_the_table_is_and_no_other_reason():
    assert offers({"dissimilarities": COUNTS, "labels": ["a"]}) == [("features", {})]
    assert all(kind is None for kind, _ in offers({"dissimilarities": COUNTS, "knots": 3}))
    assert offers({"dissimilarities": squareform(cloud(6))[:-1]}) == []


def test_many_sources_with_one_fault_get_a_few_notices_and_a_count():
    square = np.array([[1e-3, 3, 4], [3, 0, 5], [4, 5, 0]])
    found = pfds.inspect(sources=[square] * 40).notices
    assert [each.code for each in found] == ["diagonal_ignored"] * 10 + ["more_notices"]
    assert "30 more" in found[-1].message


def test_the_estimator_warns_in_its_own_words_and_its_warnings_can_be_filtered():
    x = COUNTS.assign(v=[*range(11, 0, -1), 99999], depth=np.arange(12.0) ** 2)
    with pytest.warns(pfds.PfdsWarning, match="99999") as caught:
        fitted = pfds.MDS(standardize="zscore", search_rounds=0).fit(x)
    (warning,) = caught
    assert (warning.message.notice.code, warning.filename) == ("wild_cells", __file__)
    assert "exclude_objects" not in str(warning.message) and fitted.result_.notices[0].remedies
    assert pickle.loads(pickle.dumps(warning.message)).notice == warning.message.notice
    with pytest.warns(pfds.PfdsWarning, match=r"pass standardize=\['zscore'\]"):
        pfds.MDS(search_rounds=0).fit(x.drop(columns="v"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pfds.PfdsWarning)
        pfds.MDS(search_rounds=0).fit(x)
