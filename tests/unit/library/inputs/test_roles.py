"""What is no feature gets a notice with a remedy, and is mapped as before until that is applied."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn import datasets

import pfds
from tests.support.surveys import (
    COUNTS,
    DEPTHS,
    PLOTS,
    TREES,
    ZONES,
    attributes,
    csv,
    read,
    remedied,
)

BRAY = pdist(COUNTS, "braycurtis")
DAYS = pd.Series([3, 17, 28] * 4, COUNTS.index)
SHARES = COUNTS.div(COUNTS.sum(axis=1), axis=0) * 100
TAXA = COUNTS.rename(columns=lambda name: f"k__Plantae;g__{name}")
BESIDE_AMOUNTS = {
    "by name": (COUNTS, {"Sampling depth (m)": DAYS * 10, "lat": DAYS + 40}),
    "beside taxa": (TAXA, {"cage": DAYS}),
    "fractions among counts": (COUNTS, {"Zn": DEPTHS}),
    "outside the whole": (SHARES, {"Zn": DEPTHS}),
    "beyond text": (COUNTS.assign(zone=ZONES), {"shift": DAYS}),
}


@pytest.mark.parametrize(("table", "more"), BESIDE_AMOUNTS.values(), ids=BESIDE_AMOUNTS)
def test_variables_beside_amounts_are_named_and_become_attributes(table, more):
    fields, amounts = {"features": csv(table.assign(**more)), "metric": "bray"}, table.iloc[:, :7]
    assert read(**fields).problem.pairs.delta == pytest.approx(
        pdist(amounts.assign(**more), "braycurtis")
    )
    better = remedied("looks_like_an_attribute", **fields)
    assert better.problem.pairs.delta == pytest.approx(pdist(amounts, "braycurtis"))
    assert {name: attributes(better)[name] for name in more} == {
        k: list(v) for k, v in more.items()
    }
    assert not better.notices


def test_species_that_sound_like_variables_raise_no_alarm():
    names = ["Typha lat", "Long-tailed tit", "Poa.alt", "Day gecko", "Ph.australis", "X1", "Y"]
    assert not read(features=csv(COUNTS.set_axis(names, axis=1)), metric="bray").notices


@pytest.mark.parametrize("name", ["iris", "wine", "diabetes", "breast_cancer", "linnerud"])
def test_ordinary_measurements_raise_no_alarm(name):
    frame = getattr(datasets, f"load_{name}")(as_frame=True).data
    assert not read(features=frame[:150], standardize="zscore").notices


@pytest.mark.parametrize("seed", range(5))
def test_chance_makes_no_totals_among_thousands_of_rare_species(seed):
    random = np.random.default_rng(seed)
    counts = random.poisson(random.lognormal(-0.5, 1.3, 4000), (5, 4000))
    assert not read(features=counts, metric="bray").notices


def test_a_numbered_class_becomes_groups():
    frame = COUNTS.assign(**{"class": [0, 1, 2] * 4})
    for found in (
        remedied("looks_like_an_attribute", features=frame),
        read(features=frame, exclude_columns="class"),
        read(features=frame, columns=TREES),
    ):
        assert found.problem.pairs.delta == pytest.approx(pdist(COUNTS))
        assert attributes(found) == {"class": ["0", "1", "2"] * 4}


def test_ids_and_totals_that_are_left_out_become_no_attributes():
    frame = COUNTS.assign(Total=COUNTS.sum(axis=1), id=range(101, 113), depth=DEPTHS)
    assert list(attributes(read(features=frame, columns=TREES))) == ["depth"]


@pytest.mark.parametrize("place", [0, 7])
@pytest.mark.parametrize("transpose", [False, True])
def test_totals_are_found_under_any_name_and_behind_other_summaries(place, transpose):
    frame = COUNTS.copy()
    frame.insert(place, "N", COUNTS.sum(axis=1))
    frame.insert(place, "S", (COUNTS > 0).sum(axis=1))
    frame = frame.iloc[:, [1, 0, *range(2, 9)]] if not place else frame
    table = csv(frame.T if transpose else frame)
    found = remedied("looks_like_a_total", features=table, metric="bray", transpose=transpose)
    assert found.problem.pairs.delta == pytest.approx(BRAY)


def test_a_subtotal_among_the_rows_is_named():
    rows = pd.concat([COUNTS[:4], COUNTS[:4].sum().to_frame("dry side").T, COUNTS[4:]])
    assert remedied("looks_like_a_total", features=csv(rows), metric="bray").labels == PLOTS


def test_of_nested_ranks_only_the_lowest_remain():
    frame = SHARES.rename(columns=lambda name: f"k__P|p__{name[0] < 'f'}|s__{name}")
    for phylum in ("True", "False"):
        frame.insert(0, f"k__P|p__{phylum}", frame.filter(like=f"{phylum}|").sum(axis=1))
    frame.insert(0, "k__P", 100.0)
    fields = {"features": csv(frame.T.rename_axis("clade_name")), "metric": "bray"}
    assert [notice.code for notice in read(**fields).notices] == ["looks_transposed"]
    found = remedied("looks_like_a_total", **fields, transpose=True)
    assert found.problem.pairs.delta == pytest.approx(pdist(SHARES, "braycurtis"))
    assert not attributes(found)


def test_species_in_the_rows_get_the_hint_to_transpose():
    latin = COUNTS.T.rename(index=lambda name: f"Arbor {name}alis").rename_axis(None)
    found = remedied("looks_transposed", features=csv(latin), metric="bray")
    assert found.problem.pairs.delta == pytest.approx(BRAY)
    assert not read(features=csv(latin)).notices


def test_attributes_that_name_the_columns_get_that_hint_too():
    with pytest.raises(pfds.InputError) as caught:
        read(features=csv(COUNTS.T), attributes=csv(ZONES))
    assert [remedy.set for remedy in caught.value.notices[0].remedies] == [{"transpose": True}]


LONG = COUNTS.rename_axis(columns="species").stack().rename("count").reset_index()
LONG = LONG[LONG["count"] > 0]


@pytest.mark.parametrize(
    "table",
    [
        csv(LONG, index=False),
        csv(LONG),
        csv(LONG, index=False, header=False),
        csv(LONG[["count", "species", "plot"]], index=False),
        LONG,
    ],
    ids=["plain", "numbered", "bare", "reversed", "frame"],
)
def test_a_long_list_is_recognised_and_read(table):
    found = remedied("looks_long", features=table, metric="bray")
    assert (found.labels, found.problem.pairs.delta) == (PLOTS, pytest.approx(BRAY))


def test_a_long_lists_other_columns_tell_visits_apart_or_become_attributes():
    one = LONG.assign(zone=ZONES[LONG["plot"]].to_numpy(), year=2030)
    both = pd.concat([one, one.assign(year=2031, count=one["count"] + 1)])
    found = read(features=csv(both, index=False), layout="long", metric="bray")
    assert found.labels == [f"{plot} {year}" for year in (2030, 2031) for plot in PLOTS]
    assert attributes(found)["zone"] == [*ZONES] * 2
    with pytest.raises(pfds.InputError, match="'P1' has two values for 'ash', on lines 2 and"):
        read(features=csv(both, index=False), layout="long", columns="plot,species,count")


def test_what_a_list_of_measurements_or_preferences_leaves_out_is_missing():
    with pytest.raises(pfds.InputError, match="is missing"):
        read(features=LONG.assign(count=LONG["count"] + 0.5), layout="long")
    found = read(preferences=LONG, layout="long")
    assert (found.problem.pairs.row_count, found.missing_pairs) == (12, (COUNTS == 0).sum().sum())


def test_new_objects_are_placed_from_a_long_list():
    result = pfds.solve(features=LONG, layout="long", metric="bray", effort="quick")
    long, wide = (result.place(features=new) for new in (LONG[LONG["plot"] == "P1"], COUNTS[:1]))
    assert long.configuration == pytest.approx(wide.configuration)


def test_jaccard_of_counts_says_that_it_took_presence():
    found = remedied("amounts_as_presence", features=COUNTS, metric="jaccard")
    assert found.problem.pairs.delta == pytest.approx(2 * BRAY / (1 + BRAY))
    assert not read(features=COUNTS > 0, metric="jaccard").notices
    assert "scipy's" in read(features=COUNTS, metric="canberra").notes.steps[-1]


@pytest.mark.parametrize(
    "note",
    ["Date," + ",".join(f"2030-05-{d:02}" for d in range(1, 8)), ",m,m,cm,,-,kg,m", ",-" * 7],
)
def test_a_line_of_dates_or_units_under_the_header_is_left_out(note):
    head, *lines = csv(COUNTS).decode().splitlines()
    found = read(features="\n".join([head, note, *lines]).encode())
    assert (found.labels, found.problem.pairs.delta) == (PLOTS, pytest.approx(pdist(COUNTS)))
    assert [notice.code for notice in found.notices] == ["lines_left_out"]


def test_transposed_such_a_line_is_an_attribute():
    table = csv(pd.concat([ZONES, COUNTS], axis=1).T)
    found = read(features=table, transpose=True, metric="bray")
    assert (attributes(found), found.problem.pairs.delta) == (
        {"zone": [*ZONES]},
        pytest.approx(BRAY),
    )


def test_numbers_with_a_unit_are_used_once_asked_for_or_if_there_are_no_others():
    frame = COUNTS.assign(bay=DEPTHS.map("{} kg".format))
    found = remedied("column_taken_for_text", features=csv(frame))
    assert found.problem.pairs.delta == pytest.approx(pdist(COUNTS.assign(bay=DEPTHS)))
    assert read(features=csv(COUNTS.map("{}%".format))).problem.pairs.delta == pytest.approx(
        pdist(COUNTS)
    )
