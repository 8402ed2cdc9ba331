"""Tables whose shape could be mistaken: advice on them leads to the map that was meant."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from tests.support.data import cloud

PLOTS = [
    f"{side} {place}" for side in ("North", "Upper", "Old") for place in ("meadow", "marsh", "wood")
]
COUNTS = pd.DataFrame(
    np.random.default_rng(0).poisson(2, (9, 8)),
    pd.Index(PLOTS, name="site"),
    pd.Index([f"Achi{letter}" for letter in "abcdefgh"], name="OTU"),
)
LONG = (COUNTS + 1).T.stack().rename("Abundance")
TOWNS = pd.DataFrame(squareform(cloud(5)), [*"vwxyz"], [*"vwxyz"])


def codes(**fields):
    return [notice.code for notice in pfds.inspect(**fields).notices]


def test_a_long_list_that_begins_with_the_taxon_is_called_long_and_never_transposed():
    assert codes(features=LONG.reset_index(), metric="bray") == ["looks_long"]
    assert codes(features=LONG.reset_index(), metric="bray", layout="long") == []


@pytest.mark.parametrize(
    "fields", [{"features": LONG}, {"features": LONG.to_frame(), "layout": "long"}]
)
def test_a_list_that_is_held_in_an_index_is_told_how_to_get_out(fields):
    with pytest.raises(pfds.InputError, match="reset_index"):
        pfds.inspect(**fields)


def test_sites_with_two_words_are_not_taken_for_species():
    assert codes(features=COUNTS, metric="bray") == []


@pytest.mark.parametrize("options", [{"metric": "bray"}, {"standardize": "clr", "pseudocount": 1}])
def test_a_year_among_amounts_is_told_by_its_values(options):
    table = COUNTS.assign(Jahr=[2019, 2020, 2021] * 3)
    assert "looks_like_an_attribute" in codes(features=table, **options)


def test_a_declared_category_may_be_called_na():
    region = pd.Series(pd.Categorical(["NA", "Europe", "Asia"] * 3), PLOTS)
    (attribute,) = pfds.solve(features=COUNTS, attributes=region, search_rounds=0).attributes
    assert [group.name for group in attribute.groups] == ["Asia", "Europe", "NA"]


def test_stacked_judges_may_each_have_their_own_order_of_rows():
    stacked = pd.concat({"ann": TOWNS, "bob": 2 * TOWNS.iloc[::-1]})
    wanted = pfds.solve(TOWNS).stress_1
    for given in stacked, stacked.to_csv().encode():
        assert pfds.solve(sources=given, model="identity").stress_1 == pytest.approx(wanted)


def test_a_list_of_judgements_may_have_further_columns():
    pairs = TOWNS.stack().rename("rating").rename_axis(["stim1", "stim2"]).reset_index()
    lines = pd.concat([pairs.assign(subject=name, rt=np.arange(25) + 0.5) for name in "ab"])
    result = pfds.solve(sources=lines.to_csv(index=False).encode(), model="identity")
    assert result.stress_1 == pytest.approx(pfds.solve(TOWNS).stress_1)
