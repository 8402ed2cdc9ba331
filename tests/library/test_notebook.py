"""Results as a notebook's user meets them: frames, views, files, help and new rows."""

import ast
import pydoc
import sys
from pathlib import Path

import jedi
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from scipy.spatial.distance import cdist

import pfds
from pfds.options import DATA, ENVELOPE, Options, arguments, signatures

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


def test_frames_of_dropped_rows_pair_lists_and_remote_jobs(service):
    frame = pd.DataFrame(COUNTS, columns=list("vwxyz"))
    frame.loc[3, "x"] = np.nan
    with pfds.Client(service.url) as client:
        remote = client.result(client.submit(features=frame, missing="drop").id)
    here = pfds.solve(features=frame, missing="drop")
    pd.testing.assert_frame_equal(remote.to_frame(), here.to_frame())
    assert list(here.to_frame().index) == [0, 1, 2, *range(4, 12)]
    assert np.array_equal(*(r.place(features=COUNTS[3]).configuration for r in (here, remote)))
    pairs = pd.DataFrame(
        {"from": [30, 30, 10, 10], "to": [10, 20, 20, 5], "distance": [3.0, 4, 5, 1]}
    )
    assert list(pfds.solve(pairs).to_frame().index) == [30, 10, 20, 5]
    assert list(pd.DataFrame(here.trajectory)) == ["lambda", "stress", "penalty", "iterations"]
    assert pd.DataFrame(here.worst_pairs)["share"].tolist() == [
        pair.share for pair in here.worst_pairs
    ]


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
    result = pfds.load(Path(__file__).parent / "stored/result_1.npz")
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


def test_new_rows_are_checked_and_have_no_quota_in_process(service):
    frame = pd.DataFrame(COUNTS, columns=list("vwxyz"))
    result = pfds.solve(features=frame, standardize="sqrt")
    assert len(result.place(features=np.tile(COUNTS, (100, 1))).stress) == 1200
    for bad, message in ((frame.iloc[:, 1:], "lack: 'v'"), (COUNTS[:, 1:], "5 columns"), (-COUNTS, "too low"), (frame.assign(x=np.nan), "'x' of new object 1 is missing")):  # fmt: skip
        with pytest.raises(pfds.InputError, match=message):
            result.place(features=bad)
    with pytest.raises(pfds.InputError, match="keeps no features"):
        pfds.solve([3, 4, 5]).place(features=COUNTS)
    job = service.solve({"features": frame.to_dict("list"), "standardize": "sqrt"})
    placed = service.http.post(
        job["links"]["placements"], json={"features": frame[:2].to_dict("list")}
    )
    assert (
        placed.json()["configuration"]
        == result.place(features=frame.iloc[:2]).configuration.tolist()
    )


@pytest.mark.parametrize(
    "function", [pfds.solve, pfds.inspect, pfds.Client.solve, pfds.Client.submit]
)
def test_help_shows_every_option_with_its_meaning(function):
    text = " ".join(pydoc.plain(pydoc.render_doc(function)).split())
    assert [
        name for name in (*Options.model_fields, *DATA, *ENVELOPE) if f"{name}:" not in text
    ] == []
    assert [
        name for name, f in Options.model_fields.items() if f.description[:30] not in text
    ] == []


def test_editors_complete_the_options_of_their_one_definition():
    def tree(source):
        return ast.dump(ast.parse(source))

    assert tree(Path(arguments.__file__).read_text()) == tree(signatures.source()), "make generated"
    completions = jedi.Interpreter("pfds.solve(x, weight_", [{"pfds": pfds}]).complete()
    assert "weight_power=" in [completion.name for completion in completions]


def test_a_real_notebook_shows_the_map_the_warnings_and_a_bar(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    for name in ("JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    cells = [
        "import pfds, numpy as np",
        "pfds.solve([3, None, 5], labels=['<script>a</script>', 'b', 'c'], dimensions=1)",
        "pfds.solve(np.random.default_rng(0).random(1770), search_rounds=10**6, time_limit=3);",
    ]
    book, seen = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells))), []

    class Watching(NotebookClient):
        def process_message(self, message, *rest):
            seen.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *rest)

    Watching(book, timeout=120).execute()
    (view,) = (output["data"] for output in book.cells[1].outputs)
    assert "data:image/png" in view["text/html"] and "<li>2 pairs are too few" in view["text/html"]
    assert "Warning: 2 pairs are too few" in view["text/plain"]
    assert any("<progress" in html and "search" in html for html in seen)
    assert [output["data"] for output in book.cells[2].outputs] == [{"text/plain": ""}]


def test_a_label_stays_text_in_the_view_and_the_repr():
    result = pfds.solve([1, 1, None, 1, None, 1], labels=["a", "b", "c", "<i>\x1b"], dimensions=1)
    assert "&lt;i&gt;" in result._repr_html_() and "<i>" not in result._repr_html_()
    assert "<i>" in repr(result) and "\x1b" not in repr(result)
