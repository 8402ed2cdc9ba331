"""Numbers as they were given, from any source, before their values are checked."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from pfds_jobs.errors import InputError, listed, quoted
from pfds_jobs.options import Layout
from pfds_solver.problem import Floats

LONGEST_LABEL = 1000


@dataclass(frozen=True)
class Matrix:
    values: Floats
    """A square, a condensed vector, or a row per object. NaN is missing."""
    labels: list[str] | None = None
    layout: Layout = Layout.SQUARE
    warnings: list[str] = field(default_factory=list)
    default_index: bool = False
    """From a data frame numbered 0, 1, 2, ...: no names to show, but labels to match by."""


def as_array(value: Any) -> Floats:
    """A list, a list of rows, an array or a data frame as doubles. Text is never a number."""
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list | tuple | np.ndarray):
            return _from_rows(value)
        return as_row(value, None)
    if np.ma.isMaskedArray(value):
        return np.where(np.ma.getmaskarray(value), np.nan, as_array(np.ma.getdata(value)))
    if hasattr(value, "toarray"):
        raise InputError(
            "A sparse matrix does not say whether an absent entry is 0 or missing. Pass a dense "
            "array, with NaN for missing pairs."
        )
    array = np.asarray(value) if hasattr(value, "__array__") else np.array(0)
    if array.ndim not in (1, 2):
        kind = f"an array of shape {array.shape}" if array.ndim else "a single value or an object"
        raise InputError(f"Expected a list of rows or a list of numbers, but got {kind}.")
    if array.dtype.kind not in "fiub":
        return as_array(array.tolist())
    return array.astype(np.float64, copy=False)


def _from_rows(rows: Sequence[Any]) -> Floats:
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or getattr(row, "ndim", 1) != 1:
            raise InputError(f"Row {i + 1} is not a list of numbers.", f"/{i}")
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for i, row in enumerate(rows):
        if len(row) != usual:
            raise InputError(
                f"Row {i + 1} has {len(row)} values, but other rows have {usual}.", f"/{i}"
            )
    array = np.empty((len(rows), usual))
    for i, row in enumerate(rows):
        array[i] = as_row(row, i)
    return array


def as_row(row: Sequence[Any] | Floats, index: int | None, offset: int = 0) -> Floats:
    """Row `index` of a matrix, or with None the part of a vector that begins at `offset`."""
    if isinstance(row, np.ndarray) and row.dtype.kind in "fiub":
        return row
    if not set(map(type, row)) <= {int, float, type(None)}:
        row = [None if type(cell).__name__ == "NAType" else cell for cell in row]
        for j, cell in enumerate(row, offset):
            if cell is not None and (isinstance(cell, bool) or not isinstance(cell, Real)):
                what = "a list" if isinstance(cell, list | tuple | dict) else quoted(cell)
                where = f"Value {j + 1}" if index is None else f"Row {index + 1}, column {j + 1}"
                pointer = f"/{j}" if index is None else f"/{index}/{j}"
                raise InputError(f"{where} is {what}, which is not a number.", pointer)
    try:
        return np.array(row, np.float64)
    except OverflowError:
        raise InputError("A value is too large for a double.") from None


def from_value(value: Any, square: bool) -> Matrix:
    """A value from JSON or Python. A data frame or a series brings its labels."""
    values = as_array(value)
    layout = Layout.CONDENSED if values.ndim == 1 else Layout.SQUARE
    if not hasattr(value, "columns") and not hasattr(value, "iloc"):
        return Matrix(values, layout=layout)
    if square and values.ndim == 1:
        if value.index.nlevels > 1:
            raise InputError(
                "A series indexed by pairs is not a condensed vector. Pass a square data frame, "
                "as its unstack() gives."
            )
        return Matrix(values, layout=layout)
    rows = axis_labels(getattr(value, "index", None))
    if square and values.shape[0] == values.shape[1]:
        columns, default = axis_labels(value.columns), numbered(len(values), 0)
        # Beside one shuffled axis a default one is labels too, unless the table is right as it is.
        shuffled = set(rows or columns or ()) == set(default)
        if shuffled and not np.allclose(values, values.T, 1e-3, 0, equal_nan=True):
            rows, columns = rows or default, columns or default
        matrix = by_label(values, rows, columns)
    else:
        matrix = Matrix(values, rows, layout)
    if hasattr(value, "iloc") and axis_labels(value.index) is None and rows == matrix.labels:
        return replace(matrix, labels=None, default_index=True)
    return matrix


def axis_labels(names: Any) -> list[str] | None:
    """None for the default index."""
    if names is None or list(names) == list(range(len(names))):
        return None
    return [str(name) for name in names]


def numbered(n: int, first: int) -> list[str]:
    return [str(k) for k in range(first, first + n)]


def by_label(square: Floats, rows: list[str] | None, columns: list[str] | None) -> Matrix:
    """A square with its columns put in the order of its rows."""
    if rows is None or columns is None or rows == columns:
        return Matrix(square, rows or columns)
    check_labels(rows)
    # R rewrites column names: "434" becomes "X434", and "Hook of Holland" "Hook.of.Holland".
    for plain in (str, lambda label: re.sub(r"^X(?=[\W\d_])|[\W_]", "", label)):
        position = {plain(label): k for k, label in enumerate(columns)}
        if len(position) == len(rows) and set(position) == set(map(plain, rows)):
            return Matrix(square[:, [position[plain(label)] for label in rows]], rows)
    if all(row.startswith(column) for row, column in zip(rows, columns, strict=True)):
        return Matrix(square, rows)
    if set(rows) & set(columns):
        check_labels(columns)
        raise InputError(
            f"Rows and columns must name the same objects, but only rows have "
            f"{listed(sorted(set(rows) - set(columns)))} and only columns have "
            f"{listed(sorted(set(columns) - set(rows)))}."
        )
    if counts_up(rows):
        return Matrix(square, rows if re.fullmatch(r"[A-Z]?[01]", columns[0]) else columns)
    warning = "The columns are not named like the rows; they were taken in the rows' order."
    return Matrix(square, rows, warnings=[] if counts_up(columns) else [warning])


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = 0 if cells and cells[0] == "0" else 1
    return all(cell == str(k) for k, cell in enumerate(cells, first))


def as_labels(value: Any) -> list[str]:
    if isinstance(value, str | bytes | dict | set) or not hasattr(value, "__iter__"):
        raise InputError("Expected a list of texts.")
    labels = list(value)
    for k, label in enumerate(labels):
        if isinstance(label, bool) or not isinstance(label, str | Integral):
            raise InputError(f"Label {k + 1} is not text.", f"/{k}")
    return [str(label) for label in labels]


def check_labels(labels: list[str]) -> None:
    for k, label in enumerate(labels):
        if not label.strip():
            raise InputError(f"Object {k + 1} has an empty label.")
        if len(label) > LONGEST_LABEL:
            raise InputError(f"Label {k + 1} is longer than {LONGEST_LABEL} characters.")
        if re.search("[\ud800-\udfff]", label):
            raise InputError(f"Label {k + 1} is not valid Unicode.")
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"Labels must be unique, but these are duplicates: {listed(repeated)}.")


def check_renaming(own: list[str] | None, labels: list[str]) -> None:
    if own and own != labels and set(own) == set(labels):
        raise InputError(
            "These are the table's own labels in another order, so they would give each object "
            "another's name. Leave them out, or reorder the table."
        )


def positions_in(table: Matrix, own: list[str] | None, given: list[str] | None) -> list[int] | None:
    """Where each object is in another labelled table; None to go by position.

    The objects are known by their `own` labels and those `given`; without their own, also by
    their numbers, from 1 as in R or from 0 as in pandas.
    """
    if table.labels is None:
        if table.default_index and own and set(own) == set(numbered(len(table.values), 0)):
            return [int(label) for label in own]
        return None
    check_labels(table.labels)
    position = {label: k for k, label in enumerate(table.labels)}
    known = [order for order in (own, given) if order]
    for order in known if own else [*known, *(numbered(len(position), k) for k in (1, 0))]:
        if set(order) == set(position):
            return [position[label] for label in order]
    if not known:
        return None
    lacking = [label for label in known[0] if label not in position]
    extra = sorted(set(position) - set(known[0]))
    raise InputError(
        "The labels must be those of the objects, but "
        + (f"{listed(lacking)} are absent." if lacking else f"{listed(extra)} are extra.")
    )
