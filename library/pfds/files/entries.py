"""Sparse matrices and edge lists. An absent entry is a feature of 0, but a missing pair."""

import numpy as np

from pfds.errors import refusal
from pfds.files.hints import Hints
from pfds.notices import remedies
from pfds.tables.matrix import Matrix
from pfds.tables.sparse import Sparse
from pfds.tables.table import MOST_EMPTY_COLUMNS, Table
from pfds_solver.arrays import Floats, Integers


def check_shape(shape: tuple[int, int], hints: Hints) -> None:
    """Refuse a declared shape before anything of its size is made."""
    if min(shape) < 1:
        raise refusal("empty_file.matrix")
    hints.limits.check_objects(shape[0])
    if hints.features:
        hints.limits.check("max_columns", shape[1], "columns")
    hints.limits.check("max_binary_bytes", 8 * shape[0] * shape[1], "bytes in the full matrix")


def require_lengths(hints: Hints) -> None:
    """For edges that have no values."""
    if not (hints.paths or hints.features or hints.weights):
        raise refusal("edges_without_lengths", remedies.AS_GRAPH)


def check_sparse_shape(shape: tuple[int, int], hints: Hints) -> None:
    """The same where only some entries are given."""
    if hints.features and hints.stored_columns:
        check_shape((shape[0], 1), hints)
        check_shape((1, shape[1]), hints)
    elif hints.features or shape[0] != shape[1] or not shape[0]:
        check_shape(shape, hints)
    else:
        hints.limits.for_lists().check_objects(shape[0])


def spread(shape: tuple[int, int], places: Floats, values: Floats, hints: Hints) -> Matrix | Table:
    """`places` has the row and the column of each value, from 1."""
    if not hints.features:
        return of_pairs(shape, places, values, hints)
    i, j, kept = _checked(shape, places, values, hints)
    used, names = np.unique(j), None
    if hints.stored_columns and len(used) and shape[1] - len(used) > MOST_EMPTY_COLUMNS:
        j, names = used.searchsorted(j), list(map(str, (used + 1).tolist()))
    check_shape(size := (shape[0], len(names) if names else shape[1]), hints)
    full = np.zeros(size)
    full[i, j] = kept
    return Table(full, columns=names, width=shape[1] if names else 0)


def of_pairs(shape: tuple[int, int], places: Floats, values: Floats, hints: Hints) -> Matrix:
    if shape[0] != shape[1]:
        raise refusal("not_square", rows=shape[0], columns=shape[1])
    return as_matrix(shape[0], *_checked(shape, places, values, hints))


def _checked(
    shape: tuple[int, int], places: Floats, values: Floats, hints: Hints
) -> tuple[Integers, Integers, Floats]:
    check_sparse_shape(shape, hints)
    inside = ((places >= 1) & (places <= shape) & (places == np.floor(places))).all(axis=1)
    if not inside.all():
        row, column = places[inside.argmin()]
        raise refusal(
            "malformed_file.entry", row=row, column=column, rows=shape[0], columns=shape[1]
        )
    i, j = places.astype(np.intp).T - 1
    kept, clash = once_each(i * shape[1] + j, values)
    if clash is not None:
        k, other = clash
        raise refusal(
            "pair_repeated.entry", row=i[k] + 1, column=j[k] + 1, one=values[k], other=values[other]
        )
    return i[kept], j[kept], values[kept]


def once_each(cells: Integers, values: Floats) -> tuple[Integers, tuple[int, int] | None]:
    """The entries without their repeats; and the first two that give one cell different values."""
    order = np.argsort(cells, kind="stable")
    again, a, b = np.diff(cells[order]) == 0, values[order[:-1]], values[order[1:]]
    clashes = np.flatnonzero(again & (a != b) & ~(np.isnan(a) & np.isnan(b)))
    if len(clashes):
        k = clashes[order[clashes].argmin()]
        return order, (int(order[k]), int(order[k + 1]))
    return np.delete(order, np.flatnonzero(again)), None


def as_matrix(n: int, i: Integers, j: Integers, values: Floats) -> Matrix:
    """The known cells as a list. Each cell is given at most once."""
    known = ~np.isnan(values)
    return Matrix(np.empty((0, 0)), sparse=Sparse(n, i[known], j[known], values[known]))
