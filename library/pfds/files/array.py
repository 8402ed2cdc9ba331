"""An array under the `layout` option, read as the same numbers would be from a text file."""

from dataclasses import replace

from pfds.errors import refusal
from pfds.files import stream
from pfds.files.cells import check_numbers, holds_text
from pfds.files.hints import Hints
from pfds.files.sheet import Sheet, joined
from pfds.files.triangle import Block, as_matrix
from pfds.options import Layout
from pfds.tables.matrix import Matrix, from_array
from pfds.tables.table import Table


def read(array: Table, hints: Hints) -> Matrix:
    values, layout = array.values, hints.layout
    if values.ndim == 2 and values.size > 1 and 1 in values.shape:
        return read(Table(values.ravel()), hints)
    matrix = from_array(array, square=True)
    if layout is None or values.size < 1:
        return matrix
    m, width = len(values), values.shape[-1]
    wrapped = m != width if layout is Layout.CONDENSED else stream.is_wrapped(m, width)
    if values.ndim == 1 or (matrix.labels is None and wrapped):
        return stream.arranged(values.ravel(), layout, None, hints)
    block = Block(0, [width] * m, matrix.labels, matrix.labels, None, hints.objects)
    if m != width:
        raise block.not_square()
    cut = as_matrix(matrix.values, block, layout)
    indexed = matrix.default_index and len(cut.values) == m
    return replace(cut, default_index=indexed)


def as_sheet(table: Table, hints: Hints) -> tuple[Sheet, Hints] | None:
    """A table with labels among its columns is read just as the file that it came from."""
    if table.values.ndim != 2:
        if hints.layout is Layout.PAIRS or hints.columns:
            raise refusal("not_a_pair_list")
        return None
    m, width = table.values.shape
    words = [k for k in sorted({*table.texts, *table.categorical}) if holds_text(table, k)]
    for k in sorted(table.texts.keys() - words):
        check_numbers(table, k)
    if table.categorical == (0, 1):
        hints = replace(hints, layout=Layout.PAIRS)
    asked = hints.layout is Layout.PAIRS or hints.columns
    edges = m > width > 1 and hints.layout is None and (hints.paths or table.columns) and width < 4
    if not (m and (words or asked or edges)):
        return None
    if not words and not hints.columns and (table.values[:, :2] % 1 != 0).any():
        if asked:
            raise refusal("not_a_pair_list.numbers")
        return None
    if len(words) > 3 and not (asked or table.columns) and width - len(words) != m:
        cell = table.cells(words[0])[0]
        raise refusal("not_a_number.row", row=1, column=words[0] + 1, cell=cell, from_r=False)
    rows = [list(row) for row in zip(*map(table.cells, range(width)), strict=True)]
    lines = [joined(row) for row in ([table.columns, *rows] if table.columns else rows)]
    sheet = Sheet(lines, list(range(1, len(lines) + 1)), "\t")
    return sheet, replace(hints, header=bool(table.columns))


def as_file(table: Table) -> str:
    """The text from which pandas would have made this table."""
    columns = [table.cells(k) for k in range(table.values.shape[1])]
    rows = zip(*([table.rows] if table.rows else []), *columns, strict=True)
    head = [table.corner] * bool(table.rows) + (table.columns or [])
    return "\n".join(
        ["sep=\t", *(joined(list(r)) for r in ([head, *rows] if table.columns else rows))]
    )
