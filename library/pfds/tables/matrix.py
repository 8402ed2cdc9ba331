"""A matrix with its labels, and the matching of tables by their labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from pfds.errors import refusal
from pfds.notices import remedies, warn
from pfds.options import Layout
from pfds.tables.sparse import Sparse
from pfds.tables.table import Table
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start

LONGEST_LABEL = 1000


@dataclass(frozen=True)
class Matrix:
    values: Floats
    """A square, a condensed vector, or a row per object. NaN is missing."""
    labels: list[str] | None = None
    layout: Layout = Layout.SQUARE
    default_index: bool = False
    """From a data frame numbered 0, 1, 2, ...: no names to show, but labels to match by."""
    columns: tuple[str, ...] = ()
    """Of a pair list with a header: those that were read."""
    columns_left_out: tuple[str, ...] = ()
    sparse: Sparse | None = None
    """Instead of `values`, where few pairs are known."""

    def dense(self) -> "Matrix":
        return (
            self if self.sparse is None else replace(self, values=self.sparse.dense(), sparse=None)
        )

    def among(self, objects: Sequence[int]) -> "Matrix":
        """The pairs of these objects, in this order. The labels are the caller's to set."""
        if self.sparse is not None:
            return replace(self, sparse=self.sparse.among(objects))
        cells = np.ix_(objects, objects)
        if self.values.ndim == 2:
            return replace(self, values=self.values[cells])
        return replace(self, values=squareform(squareform(self.values)[cells], checks=False))


def from_array(array: Table, square: bool) -> Matrix:
    """What a Python value or a .npy file says by itself, before any option applies."""
    values, rows = array.values, array.rows
    layout = Layout.CONDENSED if values.ndim == 1 else Layout.SQUARE
    if square and values.ndim == 1:
        return Matrix(values, layout=layout)
    if square and values.shape[0] == values.shape[1]:
        columns, default = array.columns, numbered(len(values), 0)
        # Beside one shuffled axis a default one is labels too, unless the table is right as it is.
        shuffled = set(rows or columns or ()) == set(default)
        if shuffled and not np.allclose(values, values.T, 1e-3, 0, equal_nan=True):
            rows, columns = rows or default, columns or default
        matrix = by_label(values, rows, columns)
    else:
        matrix = Matrix(values, rows, layout)
    if array.indexed and array.rows is None and rows == matrix.labels:
        return replace(matrix, labels=None, default_index=True)
    return matrix


def triangles(values: Floats) -> list[Floats]:
    """The condensed upper triangle, and the lower one if it differs. Both are copies."""
    if values.ndim == 1:
        return [values.copy()]
    n, blocks = len(values), range(0, len(values), 128)
    mirrored = all(
        np.array_equal(
            a := values[i : i + 128, j : j + 128], b := values[j : j + 128, i : i + 128].T
        )
        or np.array_equal(a, b, equal_nan=True)
        for i in blocks
        for j in blocks[i // 128 :]
    )
    sides: list[Floats] = []
    for side in (values,) if mirrored else (values, values.T):
        sides.append(np.empty(n * (n - 1) // 2))
        for i in range(n - 1):
            sides[-1][row_start(n, i) : row_start(n, i + 1)] = side[i, i + 1 :]
    return sides


def numbered(n: int, first: int) -> list[str]:
    return list(map(str, range(first, first + n)))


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
        raise refusal(
            "labels_differ.axes",
            rows=sorted(set(rows) - set(columns)),
            columns=sorted(set(columns) - set(rows)),
        )
    if counts_up(rows):
        return Matrix(square, rows if re.fullmatch(r"[A-Z]?[01]", columns[0]) else columns)
    if not counts_up(columns):
        warn("matched_by_position.columns")
    return Matrix(square, rows)


def respelled(labels: list[str], known: list[str]) -> list[str]:
    """Each label as `known` has it, where R has made a name of one of them, such as X1.a of 1-a."""
    strange, unmet = set(labels) - set(known), set(known) - set(labels)
    if not (strange and unmet):
        return labels
    theirs, ours = (Counter(map(_as_r_name, side)) for side in (strange, unmet))
    own = {_as_r_name(label): label for label in unmet}
    names = {label: _as_r_name(label) for label in strange}
    same = {
        label: own[name]
        for label, name in names.items()
        if theirs[name] == 1 == ours[name] and name in (label, own[name])
    }
    return [same.get(label, label) for label in labels]


def _as_r_name(label: str) -> str:
    return re.sub(r"[^\w.]", ".", label if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{label}")


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = 0 if cells and cells[0] == "0" else 1
    return all(cell == str(k) for k, cell in enumerate(cells, first))


def as_labels(value: Any) -> list[str]:
    if isinstance(value, str | bytes | dict | set) or not hasattr(value, "__iter__"):
        raise refusal("wrong_shape.labels")
    labels = list(value)
    for k, label in enumerate(labels):
        if isinstance(label, bool) or not isinstance(label, str | Integral):
            raise refusal("invalid_label.not_text", at=f"/{k}", place=k + 1)
    return [str(label) for label in labels]


def check_labels(labels: list[str]) -> None:
    for k, label in enumerate(labels):
        if not label.strip():
            raise refusal("invalid_label.empty", place=k + 1)
        if len(label) > LONGEST_LABEL:
            raise refusal("invalid_label.long", place=k + 1, most=LONGEST_LABEL)
        if re.search("[\ud800-\udfff]", label):
            raise refusal("invalid_label.not_unicode", place=k + 1)
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise refusal("duplicate_labels", labels=repeated)


def check_renaming(own: list[str] | None, labels: list[str]) -> None:
    if own and own != labels and set(own) == set(labels):
        raise refusal("labels_reordered", remedies.without("labels"))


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
    position = {label: k for k, label in enumerate(respelled(table.labels, own or given or []))}
    known = [order for order in (own, given) if order]
    for order in known if own else [*known, *(numbered(len(position), k) for k in (1, 0))]:
        if set(order) == set(position):
            return [position[label] for label in order]
    if not known:
        return None
    lacking = [label for label in known[0] if label not in position]
    extra = sorted(set(position) - set(known[0]))
    raise refusal("labels_differ", lacking=lacking or None, extra=not lacking and extra)
