"""What a user's data say about themselves is honoured: an index, a type, an order, a sheet."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds.inputs.rereading import applied
from tests.support.surveys import COUNTS, DEPTHS, PLOTS, ZONES, attributes, csv, read, remedied

SITES = pd.concat([ZONES, DEPTHS], axis=1)
EXPECTED = {"zone": [*ZONES], "depth": [*DEPTHS]}
MATRIX = squareform(pdist(COUNTS))


def shuffled(table, seed=0):
    return table.sample(frac=1, random_state=seed)


@pytest.mark.parametrize("main", [COUNTS, csv(COUNTS)], ids=["frame", "file"])
def test_series_are_matched_by_their_index_and_lists_by_position(main):
    assert attributes(read(features=main, attributes=shuffled(ZONES))) == {"zone": [*ZONES]}
    for depth in (shuffled(DEPTHS, 1), [*DEPTHS]):
        given = {"zone": shuffled(ZONES), "depth": depth}
        assert attributes(read(features=main, attributes=given)) == EXPECTED


def test_a_sorted_frames_series_keep_to_its_rows_and_to_its_bare_numbers():
    frame = shuffled(COUNTS.assign(zone=ZONES).reset_index(drop=True))
    counts, zones = frame.drop(columns="zone"), frame["zone"]
    assert attributes(read(features=counts.to_numpy(), attributes={"zone": zones}))["zone"] == [
        *zones
    ]
    assert attributes(read(features=counts, attributes=zones.sort_index()))["zone"] == [*zones]


def test_every_field_that_takes_series_matches_them():
    columns = {name: shuffled(COUNTS[name], k) for k, name in enumerate(COUNTS)}
    found = read(features=columns)
    assert found.problem.pairs.delta == pytest.approx(pdist(COUNTS.loc[found.labels]))
    start = {"x": shuffled(DEPTHS), "y": shuffled(COUNTS["oak"], 1)}
    assert read(features=COUNTS, initial=start).problem.earlier.places.T.tolist() == [
        [*DEPTHS],
        [*COUNTS["oak"]],
    ]
    names = shuffled(pd.Series([f"plot {k}" for k in range(12)], PLOTS))
    assert read(features=csv(COUNTS), labels=names).labels == [*names[PLOTS]]
    places = pd.Series({"P3": (0, 1), "P1": (4, 0), "P2": (9, 9)})
    assert read(features=COUNTS, fixed=places).problem.fixed[:3].tolist() == [
        [4, 0],
        [9, 9],
        [0, 1],
    ]


def test_the_estimator_takes_columns_named_by_digits_and_matches_series():
    frame = COUNTS.set_axis(list("0123456"), axis=1)
    options = {"attributes": {"zone": shuffled(ZONES)}}
    fitted = pfds.MDS(effort="quick", options=options).fit(frame).result_
    direct = pfds.solve(features=COUNTS, attributes=ZONES, effort="quick")
    assert fitted.stress == direct.stress
    assert fitted.attributes[0].permanova == direct.attributes[0].permanova


def test_fixed_points_that_have_left_are_dropped_beside_a_matrix():
    places = {"P1": [0, 0], "P2": [9, 0], "P3": [0, 9], "gone": [5, 5]}
    for main in (
        {"dissimilarities": MATRIX, "labels": PLOTS},
        {"dissimilarities": pd.DataFrame(MATRIX, PLOTS, PLOTS)},
    ):
        (notice,) = read(**main, fixed=places).notices
        assert notice.code == "objects_unmatched" and "'gone'" in notice.message


def test_ordered_categories_count_by_rank_under_gower_and_in_placing():
    heights = pd.Categorical(["low", "mid", "high", "low", "mid"], ["low", "mid", "high"], True)
    frame = pd.DataFrame({"height": heights, "mass": [1, 2, 4, 3, 5.0]})
    assert read(features=frame, metric="gower").problem.pairs.delta[:2] == pytest.approx(
        [0.375, 0.875]
    )
    result = pfds.solve(features=frame, metric="gower")
    again = result.place(features=[{"height": "high", "mass": 4}]).configuration[0]
    assert again == pytest.approx(result.configuration[2], abs=1e-6)


def test_qiimes_line_of_types_is_heeded_in_a_file_and_in_a_frame():
    text = b"sample-id\tcage\tdepth\n#q2:types\tcategorical\tnumeric\n"
    text += csv(pd.DataFrame({"cage": [5, 9, 7] * 4, "depth": DEPTHS}), sep="\t", header=False)
    for table in (text, pd.read_csv(io.BytesIO(text), sep="\t", index_col=0)):
        found = attributes(read(features=COUNTS, attributes=table))
        assert found == {"cage": ["5", "9", "7"] * 4, "depth": [*DEPTHS]}


@pytest.mark.parametrize("count", [1, 8])
@pytest.mark.parametrize(
    ("word", "listed"),
    [
        ("not applicable", None),
        ("missing: not collected", None),
        ("*", None),
        ("lost", "Lost"),
        (-999, -999),
    ],
)
def test_words_and_codes_for_an_empty_cell_are_no_values(word, listed, count):
    sites = SITES.astype(object)
    sites.iloc[:count, 1] = sites.iloc[-1, 0] = word
    for table in (sites, csv(sites)):
        found = attributes(read(features=COUNTS, attributes=table, missing_values=listed))
        assert found == {"zone": [*ZONES[:-1], None], "depth": [None] * count + [*DEPTHS[count:]]}


def test_such_words_and_codes_are_missing_in_the_data_too():
    for word, listed in (("not measured", None), ("lost", "lost"), (9999, [9999])):
        square = pd.DataFrame(MATRIX, PLOTS, PLOTS).astype(object)
        square.iloc[1, 2] = square.iloc[2, 1] = word
        assert read(dissimilarities=csv(square), missing_values=listed).missing_pairs == 1
        counts = COUNTS.astype(object)
        counts.iloc[3, 3] = word
        found = read(features=csv(counts), missing_values=listed, missing="drop")
        assert found.notes.objects_left_out == ["P4"]


def test_groups_that_differ_in_case_are_named_but_genotypes_are_not():
    (notice,) = read(features=COUNTS, attributes={"zone": ["Dry", *ZONES[1:]]}).notices
    assert "'Dry' and 'dry'" in notice.message
    assert not read(features=COUNTS, attributes={"gene": ["AA", "Aa", "aa"] * 4}).notices


def test_na_is_a_group_among_codes_like_it_and_else_empty():
    def sites(*names):
        return {"features": COUNTS, "attributes": csv(pd.Series(names * 4, COUNTS.index, name="g"))}

    assert attributes(read(**sites("NA", "EU", "SA")))["g"][:2] == ["NA", "EU"]
    assert attributes(remedied("group_guessed", **sites("NA", "EU", "SA")))["g"][:2] == [None, "EU"]
    assert attributes(read(**sites("NA", "male", "female")))["g"][:2] == [None, "male"]


def test_ids_that_r_has_rewritten_are_matched_either_way():
    own, rs = [f"{k}-a" for k in range(12)], [f"X{k}.a" for k in range(12)]
    for main, side in ((own, rs), (rs, own)):
        found = read(
            features=csv(COUNTS.set_axis(main)), attributes=csv(shuffled(SITES.set_axis(side)))
        )
        assert attributes(found) == EXPECTED


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name)
    return file.getvalue()


def test_attributes_come_from_any_sheet_of_either_workbook():
    book, turned = workbook(spp=COUNTS, env=shuffled(SITES)), workbook(env=SITES, spp=COUNTS)
    for found in (
        remedied("other_sheets", features=book),
        read(features=book, attributes_sheet=2),
        read(features=turned, attributes_sheet="env"),
        read(features=csv(COUNTS), attributes=book, attributes_sheet="env"),
        read(features=workbook(env=COUNTS), attributes=book, attributes_sheet="env"),
    ):
        assert (attributes(found), found.problem.pairs.delta) == (
            EXPECTED,
            pytest.approx(pdist(COUNTS)),
        )
    fields = {"features": csv(COUNTS), "attributes": book}
    remedy = read(**fields).notices[0].remedies[0]
    assert attributes(read(**applied(fields, remedy))) == EXPECTED


def test_an_inspection_and_a_refusal_list_the_sheets():
    book = workbook(spp=COUNTS, env=SITES)
    assert pfds.inspect(features=book).sheets == ["spp", "env"]
    for options in ({"dissimilarities": book}, {"features": book, "attributes_sheet": "sites"}):
        with pytest.raises(pfds.InputError, match="'spp', 'env'"):
            read(**options)


def test_a_pattern_makes_every_entry_an_edge_of_length_one():
    ring = np.roll(np.eye(6), 1, axis=1) * np.arange(-3, 3.5, 1.1)
    steps = squareform(np.abs((np.arange(6)[:, None] - np.arange(6) + 3) % 6 - 3))
    for matrix in (ring + ring.T + 4 * np.eye(6), csr_array(ring), np.triu(ring + ring.T)):
        assert read(dissimilarities=matrix, conversion="pattern").problem.pairs.delta.tolist() == [
            *steps
        ]


def test_the_first_objects_only_number_may_be_empty():
    found = attributes(read(features=COUNTS, attributes=csv(SITES.assign(depth=DEPTHS[1:]))))
    assert found["depth"] == [None, *DEPTHS[1:]]
    with pytest.raises(pfds.InputError, match=r"cell 3 is '4\.l'"):
        read(features=COUNTS, attributes=csv(SITES.assign(depth=["4.l", *DEPTHS[1:]])))
