"""The same data and options give the same problem, or all get a refusal, however they come in."""

import io

import numpy as np
import orjson
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

import pfds
from pfds.client.request import form_of
from pfds.files import npy
from pfds.inputs import forms, json_text
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.options import Layout
from tests.support.data import cloud

LIMITS = Limits()
LAYOUTS = st.sampled_from([None, *(each for each in Layout if each is not Layout.LONG)])


def outcome(fields):
    try:
        found = prepare(fields() if callable(fields) else fields, LIMITS)
    except pfds.InputError:
        return "refused"
    arrays = (found.problem.pairs.delta, found.problem.pairs.weights, found.model().earlier)
    return [None if a is None else a.tolist() for a in arrays], found.labels


def through_the_client(fields):
    return lambda: forms.fields_of(form_of(fields), LIMITS)


def as_npy(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


def as_text(values):
    rows = np.atleast_2d(values).tolist()
    return (
        "\n".join(",".join(f"{v:.17g}" for v in row) for row in rows).replace("nan", "NA").encode()
    )


@st.composite
def blocks(draw, n):
    """Numbers for n objects in the shapes that people hold them in."""
    random = np.random.default_rng(draw(st.integers(0, 99)))
    full = random.uniform(0.05, 0.95, (n, n))
    square = np.tril(full, -1) + np.tril(full, -1).T + draw(st.sampled_from([0, 0, 1])) * np.eye(n)
    lower, (i, j) = np.tri(n, dtype=bool), np.triu_indices(n, 1)
    shapes = [
        square,
        np.where(np.eye(n), square, full),
        *(np.where(side, square, fill) for side in (lower, lower.T) for fill in (0, np.nan)),
        np.where(lower, square, np.nan)[1:, :-1],
        square[i, j],
        square[i, j][:, None],
        square[lower],
        square.ravel(),
        np.column_stack([i + 1, j + 1, square[i, j]]),
    ]
    return draw(st.sampled_from(shapes))


OPTIONS = st.fixed_dictionaries(
    {"layout": LAYOUTS},
    optional={
        "symmetrize": st.booleans(),
        "conversion": st.sampled_from(["subtract", "negative_log", "correlation", "probit"]),
        "power": st.just(2.0),
        "weight_power": st.just(-1.0),
    },
)


@settings(max_examples=600)
@given(data=st.data(), n=st.integers(5, 7), options=OPTIONS, weighted=st.booleans())
def test_arrays_frames_files_json_and_the_client_agree(data, n, options, weighted):
    matrices = {"dissimilarities": data.draw(blocks(n))}
    if weighted:
        matrices["weights"], options["weights_layout"] = data.draw(blocks(n)), data.draw(LAYOUTS)

    def each(form):
        return {name: form(values) for name, values in matrices.items()} | options

    def frame(values):
        return pd.DataFrame(values) if values.ndim == 2 else pd.Series(values)

    expected = outcome(each(np.array))
    body = orjson.dumps(each(np.ndarray.tolist))
    assert outcome(json_text.request(body, LIMITS)) == expected
    assert outcome(each(as_npy)) == outcome(each(np.ndarray.tolist)) == expected
    assert outcome(through_the_client(each(np.array))) == expected
    assert outcome(through_the_client(each(frame))) == outcome(each(frame))
    if Layout.PAIRS not in options.values():
        assert outcome(each(frame)) == expected
    # Left to itself, the reader of text also recognises pair lists and padded triangles.
    if None not in options.values() and expected != "refused":
        assert outcome(each(as_text)) == expected


@settings(max_examples=200)
@given(data=st.data(), options=OPTIONS, names=st.sampled_from(["abcde", "01234", "54321"]))
def test_labelled_frames_files_and_the_client_agree(data, options, names):
    def shuffled(columns=None):
        rows = data.draw(st.permutations(names))
        values = np.random.default_rng(data.draw(st.integers(0, 9))).uniform(0.1, 0.9, (5, 5))
        if columns:
            return pd.DataFrame(values[:, :2], rows, columns)
        square = pd.DataFrame((values + values.T) / 2 * (1 - np.eye(5)), rows, rows)
        return square[data.draw(st.permutations(names))]

    frames = {"dissimilarities": shuffled(), "weights": shuffled(), "initial": shuffled(["x", "y"])}
    if options["layout"] in (Layout.PAIRS, Layout.CONDENSED):
        options["layout"] = None
    files = {name: frame.to_csv().encode() for name, frame in frames.items()}
    mixed = {name: data.draw(st.sampled_from([frames[name], files[name]])) for name in frames}
    expected = outcome(frames | options)
    assert expected != "refused" or options.get("conversion")
    for fields in (frames, files, mixed):
        assert (
            outcome(fields | options) == outcome(through_the_client(fields | options)) == expected
        )


@pytest.mark.parametrize("layout", [None, "square", "lower", "upper_diagonal", "condensed"])
def test_a_square_that_travels_as_half_is_read_as_the_square_it_was(layout):
    fields = {"dissimilarities": squareform(delta := cloud(npy.HALVED_FROM + 1)), "layout": layout}
    sent = through_the_client(fields)()
    assert len(sent["dissimilarities"]) < 4.02e6
    here, there = prepare(fields, LIMITS), prepare(sent, LIMITS)
    assert np.array_equal(here.problem.pairs.delta, delta)
    assert np.array_equal(there.problem.pairs.delta, delta)
    assert here.layout == there.layout == (layout or "square")


def test_a_layout_fills_a_vector_and_cuts_a_square_down():
    assert outcome({"dissimilarities": [3, 4, 6, 5, 7, 8], "layout": "lower"})[0][0] == [
        3,
        4,
        5,
        6,
        7,
        8,
    ]
    uneven = np.array([[0, 1, 2], [7, 0, 3], [8, 9, 0.0]])
    for form in (uneven, as_npy(uneven), as_text(uneven)):
        assert outcome({"dissimilarities": form, "layout": "lower"})[0][0] == [7, 8, 9]
        assert outcome({"dissimilarities": form, "layout": "upper"})[0][0] == [1, 2, 3]


def test_a_file_numbered_from_zero_meets_a_default_index_by_label():
    weights = pd.DataFrame(squareform([1, 2, 3.0]))
    fields = {"dissimilarities": b",2,0,1\n2,0,3,4\n0,3,0,5\n1,4,5,0", "weights": weights}
    assert outcome(through_the_client(fields))[0][1] == outcome(fields)[0][1] == [2, 3, 1]
