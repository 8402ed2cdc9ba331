"""TSPLIB: a preamble says how the numbers of an explicit matrix are arranged."""

import re

import numpy as np

from pfds.errors import refusal
from pfds.files.dialects.body import streamed
from pfds.files.hints import Hints
from pfds.options import Layout
from pfds.tables.matrix import Matrix

_LAYOUTS = {
    "FULL_MATRIX": Layout.SQUARE,
    "UPPER_ROW": Layout.UPPER,
    "LOWER_COL": Layout.UPPER,
    "LOWER_ROW": Layout.LOWER,
    "UPPER_COL": Layout.LOWER,
    "UPPER_DIAG_ROW": Layout.UPPER_DIAGONAL,
    "LOWER_DIAG_COL": Layout.UPPER_DIAGONAL,
    "LOWER_DIAG_ROW": Layout.LOWER_DIAGONAL,
    "UPPER_DIAG_COL": Layout.LOWER_DIAGONAL,
}


def fits(text: str, hints: Hints) -> bool:
    return bool(re.search(r"EDGE_WEIGHT_(TYPE|FORMAT)[ \t]*:", text[:5000]))


def read(text: str, hints: Hints) -> Matrix:
    head, section, body = text.partition("EDGE_WEIGHT_SECTION")
    keys = dict(re.findall(r"(?m)^[ \t]*+([A-Z_]++)[ \t]*+:[ \t]*+(\S+)", head))
    if not section or keys.get("EDGE_WEIGHT_FORMAT") not in _LAYOUTS:
        raise refusal("unsupported_format.tsplib", kind=keys.get("EDGE_WEIGHT_TYPE", ""))
    if not re.fullmatch(r"[0-9]{1,9}", keys.get("DIMENSION", "")):
        raise refusal("malformed_file.tsplib")
    body = re.split(r"\b(?:EOF|[A-Z_]{1,30}_SECTION)\b", body.removeprefix(":"), maxsplit=1)[0]
    layout = _LAYOUTS[keys["EDGE_WEIGHT_FORMAT"]]
    matrix = streamed(body, head.count("\n") + 1, layout, int(keys["DIMENSION"]), hints)
    if matrix.values.ndim == 2:
        # It often holds a large number, which stands for "no edge".
        np.fill_diagonal(matrix.values, 0)
    return matrix
