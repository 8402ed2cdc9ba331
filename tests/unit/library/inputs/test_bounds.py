"""Cells such as <5 and >5, from the reader to the result."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from tests.support.bounds import c_shape, descended, loss, titre_pairs, titre_table, written
from tests.support.surveys import read

SQUARE = ",a,b,c,d\na,0,3,>4.5,<5\nb,3,0,6,7\nc,>4.5,6,0,8\nd,<5,7,8,0\n"
CELLS = [3, ">4.5", "<5", 6, 7, 8]
PAIRS = [[a, b, v] for (a, b), v in zip(("ab", "ac", "ad", "bc", "bd", "cd"), CELLS, strict=True)]
FORMS = {
    "square": SQUARE.encode(),
    "semicolons": SQUARE.replace(",", ";").replace(".", ",").replace("7", "7,0").encode(),
    "spaces": b"0 3 >4.5 <5\n3 0 6 7\n>4.5 6 0 8\n<5 7 8 0",
    "triangle": "a,0\nb,3,0\nc,≥ 4.5,6,0\nd,<=5,7,8,0".encode(),
    "frame": pd.read_csv(io.StringIO(SQUARE), index_col=0),
    "lists": [[0, 3, ">4.5", "<5"], [3, 0, 6, 7], [">4.5", 6, 0, 8], ["<5", 7, 8, 0]],
    "vector": CELLS,
    "series": pd.Series(CELLS),
    "pairs": PAIRS,
    "pair file": "\n".join(",".join(map(str, row)) for row in PAIRS).encode(),
    "pair frame": pd.DataFrame(PAIRS, columns=["from", "to", "km"]),
}


def refused(*data, **fields):
    with pytest.raises(pfds.InputError) as caught:
        pfds.solve(*data, **fields)
    return caught.value


def censored(n, seed=0):
    random = np.random.default_rng(seed)
    x = random.standard_normal((n, 2))
    d = pdist(x) * random.normal(1, 0.1, n * (n - 1) // 2)
    return x, d.clip(0.7, 2.2), 1 * (d > 2.2) - (d < 0.7)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bounds(form):
    pairs = read(dissimilarities=FORMS[form]).problem.pairs
    assert pairs.delta.tolist() == [3, 4.5, 5, 6, 7, 8]
    assert pairs.senses.tolist() == [0, 1, -1, 0, 0, 0]


def test_json_text_may_hold_bounds():
    for form in "lists", "vector", "pairs":
        assert pfds.solve(json.dumps(FORMS[form]).encode()).bounds.count == 2


def test_labels_that_look_like_bounds_stay_labels():
    plain = SQUARE.replace(">4.5", "4.5").replace("<5", "5")
    for text, count in (plain, None), (SQUARE, 2):
        result = pfds.solve(text.replace("a", "<18").replace("d", ">65").encode())
        assert result.labels == ["<18", "b", "c", ">65"]
        assert (result.bounds and result.bounds.count) == count


def test_bounds_in_a_column_that_is_not_used_change_nothing():
    text = b"from,to,km,p\na,b,3,<0.01\na,c,4,<0.05\nb,c,5,<0.01"
    assert read(dissimilarities=text).problem.pairs.senses is None


@pytest.mark.parametrize("conversion", ["subtract", "negative_log", "correlation"])
def test_a_falling_conversion_turns_a_bound_round(conversion):
    pairs = read(dissimilarities=[0.5, "<0.1", ">0.9"], conversion=conversion).problem.pairs
    same = read(dissimilarities=[0.5, 0.1, 0.9], conversion=conversion).problem.pairs
    assert (pairs.senses.tolist(), pairs.delta.tolist()) == ([0, 1, -1], same.delta.tolist())


def test_a_value_in_one_triangle_stands_for_a_bound_in_the_other():
    pairs = read(dissimilarities=[[0, 3, ">4"], [3, 0, "<9"], [6, "<9", 0]]).problem.pairs
    assert (pairs.delta.tolist(), pairs.senses.tolist()) == ([3, 6, 9], [0, 0, -1])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([[0, 3, ">5"], [3, 0, 4], ["<2", 4, 0]], "one is >5 and the other <2"),
        ([[0, 3, ">5"], [3, 0, 4], [2, 4, 0]], "one is >5 and the other 2"),
        ([[0, 3, ">2"], [3, 0, 4], ["<5", 4, 0]], "only one bound"),
        ([*PAIRS, ["a", "c", "<4.5"]], "must not contradict"),
        ([3, 4, "<-1"], "no distance is negative"),
        ([">1", "<2", ">3"], "Every cell is a bound"),
    ],
)
def test_bounds_that_cannot_be_mapped_are_refused(data, words):
    error = refused(data)
    assert error.code == "invalid_bounds"
    assert words in str(error)


@pytest.mark.parametrize(
    "option", [{"level": "ordinal"}, {"paths": True}, {"certify": True}, {"stability": "jackknife"}]
)
def test_options_that_have_no_meaning_with_bounds_are_refused(option):
    error = refused(written(*censored(8)[1:]), **option)
    assert (error.code, error.notices[0].field) == ("option_does_not_apply", *option)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("n", [25, 230])
def test_the_result_is_a_minimum_of_the_bounded_loss(n, dimensions):
    _, delta, senses = censored(n)
    weights = np.random.default_rng(1).integers(0, 4, len(delta)).astype(float)
    result = pfds.solve(written(delta, senses), weights=weights, dimensions=dimensions, effort=0.1)
    data, d = (np.triu_indices(n, 1), delta, senses, weights), pdist(result.configuration)
    value = loss(result.configuration, *data)[0]
    assert result.raw_stress == pytest.approx(value)
    assert result.stress == pytest.approx(2 * value / (weights @ delta**2))
    assert result.stress_1**2 == pytest.approx(2 * value / (weights @ d**2))
    assert descended(result.configuration, *data) > value * (1 - 1e-5)
    assert result.bounds.count == np.count_nonzero(senses * weights)
    assert result.bounds.violated == np.sum((d - delta) * senses * weights < -1e-5)
    assert not result.optimality.proven


def test_a_network_in_the_shape_of_a_c_ends_as_low_as_from_its_true_places():
    x, delta, senses = c_shape(1)
    least = descended(x, np.triu_indices(len(x), 1), delta, senses, ftol=1e-12)
    assert pfds.solve(written(delta, senses)).raw_stress < 1.02 * least


def test_a_long_list_of_few_pairs_may_hold_bounds():
    x = np.random.default_rng(0).random((500, 2))
    d, (i, j) = pdist(x), np.triu_indices(500, 1)
    near = d < 0.125
    delta, senses = d[near].clip(max=0.11), 1 * (d[near] > 0.11)
    rows = zip(i[near], j[near], written(delta, senses), strict=True)
    result = pfds.solve([[f"p{a}", f"p{b}", v] for a, b, v in rows], effort="quick")
    assert result.bounds.count == senses.sum()
    assert result.stress < 1e-6


def test_bounds_go_with_fixed_points_and_the_table_of_pairs_shows_them(tmp_path):
    x, delta, senses = censored(20)
    result = pfds.solve(written(delta, senses), fixed={str(k + 1): x[k] for k in range(4)})
    assert np.array_equal(result.configuration[:4], x[:4])
    assert np.abs(result.configuration - x).mean() < 0.1
    result.save(tmp_path / "a.npz")
    table = pfds.load(tmp_path / "a.npz").pairs()
    assert table["bound"].fillna(" ").tolist() == [" ><"[s] for s in senses]
    assert (table["residual"] ** 2).sum() == pytest.approx(2 * result.raw_stress)
    legend = result.plot(kind="shepard").legends[0]
    assert {"At least", "At most", "Measured"} <= {text.get_text() for text in legend.texts}


def test_a_new_object_is_placed_by_its_bounds():
    x = np.array([[0, 0], [4, 0], [8, 0], [4, 6.0]])
    result = pfds.solve(pdist(x))
    mirrors = np.array([[4, 3], [4, -3.0]])
    rows = [[5, 3, 5, "<4"], [5, 3, 5, ">8"]]
    places = result.place(rows).configuration
    assert pdist(np.vstack([result.configuration, places])) == pytest.approx(
        pdist(np.vstack([x, mirrors])), abs=1e-5
    )
    with pytest.raises(pfds.InputError, match="nothing but bounds"):
        result.place([">1", ">1", None, "<9"])


def test_points_with_too_few_measured_pairs_or_a_second_place_are_named():
    x = np.array([[0, 0], [4, 0], [8, 0], [1, 6], [7, 7], [4, 9], [3, 2], [9, 3.0]])
    cells = squareform(pdist(x)).astype(object)
    cells[6, 3:6] = cells[3:6, 6] = ">1"  # its measured partners lie on a line
    cells[7, 2:7] = cells[2:7, 7] = ">1"
    result = pfds.solve(cells, labels=list("abcdefgh"))
    assert (result.bounds.loosely_pinned, result.bounds.second_place) == (["h"], ["g"])
    assert {"loosely_pinned", "second_place"} <= {notice.code for notice in result.notices}


@pytest.mark.parametrize("minimum", [None, 5120])
def test_titres_are_dilutions_below_their_serums_highest(minimum):
    table = titre_table()
    ends, delta, senses = titre_pairs(table, minimum)
    long = table.stack().reset_index().set_axis(["antigen", "serum", "titre"], axis=1)
    for given in (
        {"preferences": table},
        {"preferences": table.to_csv().encode()},
        {"preferences": table.T.to_csv(sep=";").encode(), "transpose": True},
        {"preferences": long, "layout": "long"},
    ):
        found = read(**given, conversion="titre", minimum_titre=minimum)
        pairs = found.problem.pairs
        assert (found.warnings, pairs.senses.tolist()) == ([], senses.tolist())
        assert np.array_equal(pairs.ends, ends)
        assert pairs.delta == pytest.approx(delta)


@pytest.mark.parametrize("field", ["dissimilarities", "features", "preferences"])
def test_a_table_of_titres_gets_that_remedy(field):
    data = titre_table().to_csv().encode()
    try:
        notices = pfds.inspect(**{field: data}).notices
    except pfds.InputError as error:
        notices = error.notices
    remedy = notices[0].remedies[0]
    assert (remedy.set, remedy.send_as or field) == ({"conversion": "titre"}, "preferences")


def test_an_antigenic_map_has_a_grid_and_takes_a_new_antigen():
    table = titre_table()
    result = pfds.solve(preferences=table, conversion="titre", effort="quick")
    assert result.raw_stress == pytest.approx(loss(result.configuration, *titre_pairs(table))[0])
    again = result.place(table.iloc[:5, ::-1]).configuration
    assert again == pytest.approx(result.configuration[:5], abs=1e-3)
    figure = result.plot()
    assert [text.get_text() for text in figure.legends[0].texts] == ["Antigens", "Sera"]
    lines = figure.axes[0].collections[0].get_segments()
    assert set(np.diff([a[1] for a, b in lines if a[1] == b[1]])) == {1}


def test_sera_may_be_fixed():
    table = titre_table()
    free = pfds.solve(preferences=table, conversion="titre", effort="quick")
    sera = free.to_frame()[free.row_count :] + 10
    held = pfds.solve(preferences=table, conversion="titre", fixed=sera, effort="quick")
    assert held.configuration == pytest.approx(free.configuration + 10, abs=1e-3)


def sera_table():
    titres = 10 * 2 ** np.random.default_rng(1).integers(0, 8, (12, 6))
    return pd.DataFrame(titres, [f"A/{k}" for k in range(12)], [f"S{k}" for k in range(6)])


def titre_map(table, **fields):
    return pfds.solve(preferences=table, conversion="titre", effort="quick", **fields)


def test_a_column_that_keeps_to_no_dilutions_is_named_with_a_way_out():
    dated = sera_table().assign(year=range(2001, 2013)).to_csv().encode()
    numbered = sera_table().set_axis([5, 17, 23, 88, 102, 7, 9, 31, 77, 61, 13, 59])
    assert "odd_items" not in {each.code for each in titre_map(sera_table()).notices}
    for file in dated, numbered.rename_axis("Virus").to_csv().encode():
        (odd,) = (each for each in titre_map(file).notices if each.code == "odd_items")
        assert len(titre_map(file, **odd.remedies[0].set).labels) == 18


@pytest.mark.parametrize("gaps", [1, 9])
def test_a_word_for_no_titre_is_offered_as_missing(gaps):
    table = sera_table().astype(object)
    table.iloc[:gaps, 3] = "ND"
    try:
        notices = titre_map(file := table.to_csv().encode()).notices
    except pfds.InputError as error:
        notices = error.notices
    assert notices[0].remedies[0].set == {"missing_values": ["ND"]}
    assert "S3" in titre_map(file, missing_values=["ND"]).labels


def test_sera_in_rows_keep_their_names():
    found = titre_map(sera_table().T.to_csv().encode(), transpose=True)
    assert found.labels == [*sera_table().index, *sera_table().columns]


def test_a_sign_may_stand_apart_where_spaces_part_the_cells():
    spaced = b"a b 3\na c > 4.5\na d < 5\nb c 6\nb d 7\nc d 8"
    assert read(dissimilarities=spaced).problem.pairs.senses.tolist() == [0, 1, -1, 0, 0, 0]


def test_two_bounds_for_one_pair_are_shown_with_their_signs():
    error = refused([*PAIRS, ["c", "a", ">7"]])
    assert error.code == "invalid_bounds"
    assert ">4.5" in str(error)
    assert ">7" in str(error)


def test_a_new_antigen_needs_titres_against_only_some_sera():
    found, new = titre_map(sera_table()), sera_table()[:1].astype(float)
    some = found.place(new[["S4", "S0", "S1", "S2"]])
    assert np.array_equal(
        some.configuration, found.place(new.assign(S3=np.nan, S5=np.nan)).configuration
    )
