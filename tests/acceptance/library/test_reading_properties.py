"""Random matrices in random layouts come back; arbitrary bytes are refused and nothing else."""

import csv
import gzip
import io
import json
import re
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

import pfds
from pfds.inputs import forms, json_text
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support.reading import LAYOUTS, npy
from tests.support.workbooks import SHEET, xlsx

LIMITS = Limits()
NAMES = {
    "plain": lambda k: f"item{k}",
    "spaced": lambda k: f"Site {'ABC'[k % 3]} {k}",
    "awkward": lambda k: ['a,"b"', "é;x", "=1+1", "日本", "<b>", "it's"][k % 6] + str(k),
    "numeric": lambda k: str(400 + 7 * k),
}
KEEP = {
    "square": lambda i, j: True,
    "lower": lambda i, j: j < i,
    "lower_diagonal": lambda i, j: j <= i,
    "upper": lambda i, j: j > i,
    "upper_diagonal": lambda i, j: j >= i,
}


@st.composite
def files(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    n, random = draw(st.integers(4, 14)), np.random.default_rng(draw(st.integers(0, 10**6)))
    style, comma, delimiter = (
        one("{:.0f}", "{:.2f}", "{:.6g}", "{:.17g}", "{:.4e}"),
        one(0, 0, 1),
        one(*",;\t "),
    )
    texts = [
        style.format(value) for value in 11 + random.permutation(900)[: n * (n - 1) // 2] * 1.0137
    ]
    delta = np.array(texts, float)
    cells = np.array([style.format(0), *texts])[squareform(np.arange(len(texts)) + 1)]
    cells = [[cell.replace(".", ",") if comma else cell for cell in row] for row in cells.tolist()]
    shape, frame = one(*KEEP, "pairs", "row", "column"), one("bare", "count", "rows", "both")
    naming = one(*NAMES) if frame != "rows" else one("plain", "spaced", "awkward")
    labels, upper = (
        [NAMES[naming](k) for k in range(n)],
        list(zip(*np.triu_indices(n, 1), strict=True)),
    )
    if shape == "pairs":
        rows = [["from", "to", "d"]] * one(0, 1) + [
            [labels[i], labels[j], cells[i][j]] for i, j in upper
        ]
    elif shape in ("row", "column"):
        vector, labels = [cells[i][j] for i, j in upper], None
        rows = [vector] if shape == "row" else [[cell] for cell in vector]
    else:
        padded = delimiter != " " and frame != "count" and one(False, True)
        rows = [
            [
                c if KEEP[shape](i, j) else ""
                for j, c in enumerate(row)
                if padded or KEEP[shape](i, j)
            ]
            for i, row in enumerate(cells)
        ]
        if frame == "bare":
            labels = None
        else:
            rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
        if frame == "count":
            rows.insert(0, [n])
        if frame == "both":
            rows.insert(0, [*one([], ["name"], [""] * (delimiter != " ")), *labels])
    text, ending = io.StringIO(), one("\n", "\r\n", "\r")
    text.write(one("", "", f"# made by a script, version 2{ending}{ending}"))
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    data = text.getvalue().encode(one("utf-8", "utf-8-sig", "utf-16"))
    # Where every mark could as well part thousands, a reader has to be told.
    unsure = all(re.fullmatch(r"\d+(\.\d{3})?", cell) for cell in texts) and "." in "".join(texts)
    options = {"decimal": "comma" if comma else "point"} if unsure else {}
    return text.getvalue(), gzip.compress(data) if one(0, 0, 1) else data, options, delta, labels


@settings(max_examples=1200)
@given(files())
def test_a_random_matrix_in_a_random_layout_is_read_back(file):
    _, data, options, delta, labels = file
    found = prepare({"dissimilarities": data, **options}, LIMITS)
    assert found.problem.pairs.delta.tolist() == delta.tolist()
    assert labels is None or found.labels == labels


SEEDS = [text.encode() for text, *_ in LAYOUTS.values()]
SEEDS += [npy(np.ones(6)), xlsx(SHEET), b"[[0,1,2],[1,0,3],[2,3,0]]"]
BITS = [b"", *(bytes([c]) for c in b'\n\r\t ,;"#-.0e[]{}\0\xff'), b"NA", b"1e999", b"4\n", b"x y"]


@st.composite
def damaged(draw, seeds):
    data = bytearray(draw(st.sampled_from(seeds)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.sampled_from([0, 0, 1, 2, 9, 999]))] = draw(
            st.sampled_from(BITS)
        )
    return bytes(data)


@settings(max_examples=2500)
@given(
    data=damaged(SEEDS) | st.binary(max_size=60) | st.lists(st.sampled_from(BITS)).map(b"".join),
    field=st.sampled_from(["dissimilarities", "dissimilarities", "features"]),
    options=st.sampled_from(
        [
            {},
            {},
            {},
            {"header": True},
            {"header": False},
            *({"layout": k} for k in (*KEEP, "pairs", "condensed")),
        ]
    ),
)
def test_any_bytes_give_a_usable_problem_or_an_input_error(data, field, options):
    with suppress(pfds.InputError):
        found = prepare(
            forms.fields_of({field: data}, LIMITS) | options | {"dimensions": 1}, LIMITS
        )
        assert np.isfinite(found.problem.pairs.delta).all()
        assert len(found.labels) == found.problem.n


@settings(max_examples=800)
@given(
    damaged(
        [
            b'{"dissimilarities": [[0, 1, 2], [1, 0, null], [2, 3.5, 0]], "labels": ["a\\"]", "b", "c"], "weights": [1, 2, 3], "lambdas": {"stop": 1, "count": 3}}'
        ]
    )
)
def test_json_is_read_as_a_json_parser_reads_it_or_refused(text):
    with suppress(pfds.InputError):
        fields, expected = json_text.request(text, LIMITS), json.loads(text)
        assert fields.keys() == expected.keys()
        for name, value in fields.items():
            np.testing.assert_equal(
                value,
                np.array(expected[name], float)
                if isinstance(value, np.ndarray)
                else expected[name],
            )
        prepare(fields, LIMITS)
