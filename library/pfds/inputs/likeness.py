"""Whether data that were refused as a matrix look like a table of measurements."""

from dataclasses import replace
from typing import Any

import numpy as np

from pfds.errors import InputError
from pfds.files import Hints, read_rows
from pfds.files.cells import holds_text, unread
from pfds.inputs.features import guesses
from pfds.inputs.features.labelling import label_column
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

ROWS = 200
"""Those at the top are all that is judged, so that a refusal stays quick."""


def top_of(data: Any, hints: Hints) -> Table:
    """The first rows. Of plain text, little more than those is read."""
    is_text = isinstance(data, bytes | bytearray) and b"\0" not in data[:10_000]
    start = b"\n".join(data.split(b"\n", ROWS + 20)[: ROWS + 20]) if is_text else data
    try:
        table = read_rows(start, hints)
    except InputError as error:
        if error.code != "malformed_file":
            raise
        table = read_rows(data, hints)  # its header counts the lines
    return replace(
        table,
        values=table.values[:ROWS],
        rows=table.rows and table.rows[:ROWS],
        lines=table.lines and table.lines[:ROWS],
        texts={k: cells[:ROWS] for k, cells in table.texts.items()},
    )


def measurements(table: Table, read_as_pairs: bool, slips_allowed: bool) -> Floats | None:
    """The columns of numbers; None if the table is more like a faulty matrix or list of pairs."""
    if table.values.ndim != 2 or not table.values.size:
        return None
    column, width = label_column(table, set(), by_content=True), table.values.shape[1]
    labels = table.rows or (None if column is None else table.cells(column))
    others = {column, *(k for k in range(width) if holds_text(table, k))}
    if table.columns and guesses.names_labels(table.columns[0], True):
        others.add(0)
    numeric = [k for k in range(width) if k not in others]
    x = table.values[:, numeric]
    if min(x.shape) < 2 or (not slips_allowed and any(unread(table, k) for k in numeric)):
        return None
    if read_as_pairs and not labels and (width <= 3 or {0, 1} <= others):
        return None
    columns_name_the_rows = 2 * len({*(labels or ())} & {*(table.columns or ())}) > min(x.shape)
    return None if columns_name_the_rows or _has_a_diagonal(np.nan_to_num(x)) else x


def _has_a_diagonal(x: Floats) -> bool:
    """Whether one value runs down from the corner, shifted perhaps by lost or repeated lines."""
    size, shift = min(x.shape), abs(x.shape[0] - x.shape[1])
    i, j = np.indices(x.shape)
    for mark in {0.0, 1.0, x[0, 0]}:
        rows = np.count_nonzero(((x == mark) & (abs(i - j) <= min(shift, 2)))[:size].any(axis=1))
        is_rare = np.count_nonzero(x == mark) <= 1.5 * size and size > 3
        if rows > 0.7 * size and (shift <= 2 or is_rare):
            return True
    return False
