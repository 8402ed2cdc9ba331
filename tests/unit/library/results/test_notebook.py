"""Results as a notebook's user meets them: frames, views, files, help and new rows."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import pfds
from tests.support.released import STORED

COUNTS = np.random.default_rng(0).poisson(30, (12, 5)) * 2.0
QUICKLY = {"search_rounds": 0, "certify": False}
INDEXES = {
    "default": pd.RangeIndex(12),
    "shuffled": pd.Index(np.random.default_rng(0).permutation(12) + 1, name="plot"),
    "dates": pd.date_range("2026-03-25", periods=12, tz="Europe/Oslo", name="day"),
    "levels": pd.MultiIndex.from_product([["a", "b"], range(6)], names=["site", "visit"]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@pytest.mark.parametrize("shape", ["features", "transposed", "square", "labelled", "renamed"])
def test_a_frame_keeps_the_inputs_index_also_when_saved(index, shape, tmp_path):
    frame, kept = pd.DataFrame(COUNTS, index, list("vwxyz")), slice(None)
    fields = {"features": frame}
    if shape == "transposed":
        fields = {"features": frame.T, "transpose": True}
    elif shape == "square":
        fields = {"dissimilarities": pd.DataFrame(cdist(COUNTS, COUNTS), index, index)}
    elif shape == "labelled":
        fields = {"features": frame.assign(site=list("lkjihgfedcba")), "label_column": "site"}
    elif shape == "renamed":
        fields, kept = (
            fields | {"labels": list("lkjihgfedcba"), "exclude_objects": ["l"]},
            slice(1, None),
        )
    result = pfds.solve(**fields, **QUICKLY)
    result.save(tmp_path / "map.pfds")
    for found in (result, pfds.load(tmp_path / "map.pfds")):
        own = found.to_frame().index
        assert (own.tolist(), own.names, own.dtype) == (
            index[kept].tolist(),
            index.names,
            index.dtype,
        )
        assert np.array_equal(frame[kept].join(found.to_frame()).iloc[:, 5:], result.configuration)


def test_a_saved_result_is_whole_and_holds_no_pickle(tmp_path):
    groups = {"group": list("ab" * 6)}
    result = pfds.solve(features=COUNTS, standardize="zscore", level="ordinal", attributes=groups)
    result.save(path := tmp_path / "result")
    again = pfds.load(path)
    assert (again, again.trajectory, again.options) == (result, result.trajectory, result.options)
    assert np.array_equal(*(r.place(features=COUNTS + 1).configuration for r in (result, again)))
    assert again._repr_html_() == result._repr_html_() and again.plot(color="group")
    with np.load(path, allow_pickle=False) as members:
        assert all(members[name].dtype != object for name in members)
    for damaged in (path.read_bytes()[:-40], b"", b"label,x\n"):
        path.write_bytes(damaged)
        with pytest.raises(pfds.InputError, match="not the archive"):
            pfds.load(path)


def test_a_result_that_format_1_saved_opens():
    result = pfds.load(STORED / "library/result_1.npz")
    assert list(result.to_frame().index) == [10, 20, 30, 40]
    placed = result.place(features=[[0, 0]]).configuration
    assert placed[0] == pytest.approx(result.configuration[0], abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        *({"standardize": step} for step in ("zscore", "range", "hellinger", "wisconsin", "community", ["log1p", "zscore"])),
        *({"metric": name} for name in ("bray", "cosine", "mahalanobis", "seuclidean", "gower")),
        {"standardize": "clr", "pseudocount": 1, "power": 0.7},
        {"missing": "pairwise", "metric": "seuclidean"},
        {"missing": "pairwise", "metric": "gower"},
        {"missing": "zero"},
        {"weight_power": -1},
    ],
    ids=str,
)  # fmt: skip
def test_old_rows_placed_as_new_ones_land_on_themselves(options):
    """They could not if a few rows were standardized by their own figures."""
    frame = pd.DataFrame(COUNTS, columns=list("vwxyz")).assign(soil=list("abc" * 4))
    if "missing" in options:
        frame.loc[1, "x"] = np.nan
    result = pfds.solve(features=frame, **options)
    placed = result.place(features=frame.iloc[:3, ::-1]).configuration
    assert placed == pytest.approx(
        result.configuration[:3], abs=1e-5 * np.ptp(result.configuration)
    )


def test_a_label_stays_text_in_the_view_and_the_repr():
    result = pfds.solve([1, 1, None, 1, None, 1], labels=["a", "b", "c", "<i>\x1b"], dimensions=1)
    assert "&lt;i&gt;" in result._repr_html_() and "<i>" not in result._repr_html_()
    assert "<i>" in repr(result) and "\x1b" not in repr(result)
