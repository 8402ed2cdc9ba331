"""Numbers in a known order, wherever the lines break: condensed vectors and their kin."""

from math import isqrt

import numpy as np

from pfds.files.hints import Hints, mismatch
from pfds.files.numbers import is_value
from pfds.files.sheet import Sheet, trimmed
from pfds.options import Layout
from pfds.tables.matrix import Matrix, counts_up
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import objects_for

_BATCH = 4096


def fits(sheet: Sheet, hints: Hints) -> bool:
    if len(sheet) == 1 or _column(sheet) is not None:
        return True
    if hints.layout is Layout.CONDENSED:
        return any(len(sheet.cells(row)) != len(sheet) for row in sheet.sample())
    if hints.layout is None:
        return False
    # Bare numbers wrapped at a fixed width can only be read when the layout is given.
    widths = [len(sheet.cells(row)) for row in sheet.sample()[:-1]]
    wrapped = len(widths) > 1 and len(set(widths)) == 1 and is_wrapped(len(sheet), widths[0])
    return wrapped and is_value(sheet.cells(0)[0])


def is_wrapped(lines: int, width: int) -> bool:
    """Whether a block is too far from square to be a table with a header or labels."""
    return abs(lines - width) > 2


def _column(sheet: Sheet) -> int | None:
    """Which column holds a vector: the only one, or the one after R's or pandas's row numbers."""
    if len(trimmed(sheet.cells(len(sheet) - 1))) > 2:
        return None
    rows = [trimmed(sheet.cells(row)) for row in sheet.sample()]
    if all(len(cells) <= 1 for cells in rows):
        return 0
    if len(sheet) > 3 and all(1 <= len(cells) <= 2 for cells in rows):
        first = sheet.cells(0)
        named = len(first) == 1 or not first[0].isdigit()
        if named and counts_up([sheet.cells(row)[0] for row in range(1, len(sheet))]):
            return 1
    return None


def read(sheet: Sheet, hints: Hints) -> Matrix:
    column, first = _column(sheet), sheet.cells(0)
    header = column == 1 or (column == 0 and not is_value(first[0]))
    # pandas calls an unnamed column 0.
    spare = objects_for(len(sheet) - 1)
    header |= column == 0 and first == ["0"] and spare * (spare - 1) // 2 == len(sheet) - 1 > 1
    start = int(header if hints.header is None else hints.header)
    values = numbers_from(sheet, start, column or 0, one_column=column is not None)
    return arranged(values, hints.layout or Layout.CONDENSED, None, hints)


def numbers_from(sheet: Sheet, start: int = 0, column: int = 0, one_column: bool = False) -> Floats:
    parts: list[Floats] = [np.empty(0)]
    for first in range(start, len(sheet), _BATCH):
        rows = range(first, min(first + _BATCH, len(sheet)))
        cells = [trimmed(sheet.cells(row)[column:]) or [""] for row in rows]
        for row, line in zip(rows, cells, strict=True):
            if one_column and len(line) > 1:
                raise mismatch(
                    "uneven_rows.line", line=sheet.line_numbers[row], found=len(line), expected=1
                )
        ends = np.cumsum([len(line) for line in cells])

        def place(k: int, first: int = first, ends: np.ndarray = ends) -> tuple[int, int]:
            row = int(ends.searchsorted(k, side="right"))
            return first + row, column + k - (int(ends[row - 1]) if row else 0)

        if len(rows) == 1 and not all(map(is_value, cells[0][:1])):
            raise mismatch("no_table")
        if one_column and first == start and not is_value(cells[0][0]):
            raise mismatch("not_a_number.whole_line", line=sheet.line_numbers[first])
        parts.append(sheet.parse([cell for line in cells for cell in line], place))
    return np.concatenate(parts)


def arranged(values: Floats, layout: Layout, n: int | None, hints: Hints) -> Matrix:
    """Fill a matrix row by row. `n` is the number of objects, if the file states it."""
    diagonal = layout in (Layout.LOWER_DIAGONAL, Layout.UPPER_DIAGONAL)
    if n is None:
        n = isqrt(len(values)) if layout is Layout.SQUARE else objects_for(len(values)) - diagonal
    hints.limits.check_objects(n)
    expected = n * n if layout is Layout.SQUARE else n * (n - 1) // 2 + n * diagonal
    if len(values) != expected or n < 2:
        raise mismatch(
            "layout_mismatch.count", found=len(values), layout=layout, expected=expected, objects=n
        )
    if layout is Layout.SQUARE:
        return Matrix(values.reshape(n, n))
    if layout in (Layout.CONDENSED, Layout.UPPER):
        return Matrix(values, layout=layout)
    square, filled = np.full((n, n), np.nan), np.tri(n, k=diagonal - 1, dtype=bool)
    square[filled.T if layout is Layout.UPPER_DIAGONAL else filled] = values
    return Matrix(square, layout=layout)
