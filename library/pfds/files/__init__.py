"""Files as people save them. A file is read correctly or refused with the cause.

    bytes → containers (gzip, npy, workbooks, archives, text encodings)
          → sheet (lines, their delimiter and decimal mark)
          → one of four shapes:
              grid       a square or a triangle, a row a line, with or without labels
              pair list  a b d
              stream     numbers in a known order, however wrapped (condensed, TSPLIB, MEGA)
              rows       features or coordinates

`charts` makes a matrix plain that was typed for people, and `stacks` parts a table that holds
several. `dialects` holds the little that is particular to one tool. Lists, arrays, data frames and
.npy files all become a `Table`, which `array` reads by the same rules.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeVar

from pfds.errors import InputError, refusal
from pfds.files import (
    array,
    charts,
    containers,
    dialects,
    entries,
    foreign,
    grid,
    pair_columns,
    pair_list,
    qiime,
    right_labels,
    rows,
    stacks,
    stream,
    workbook,
)
from pfds.files.choice import refuse_sheet
from pfds.files.gaps import Gaps
from pfds.files.hints import Hints, MismatchError
from pfds.files.sheet import Sheet, sheets, trimmed
from pfds.notices import collecting, note, remedies, tentative
from pfds.options import Layout
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table

__all__ = [
    "Hints",
    "read_labels",
    "read_matrix",
    "read_rows",
    "read_stack",
    "sheet_names",
    "sheets_in",
]

MOST_TITLES = 12
Found = TypeVar("Found", Matrix, Table)


def read_matrix(given: Any, hints: Hints) -> Matrix:
    """`given` is the bytes of a file, or a list, an array or a data frame."""
    found = _unpacked(given, hints)
    if not isinstance(found, Matrix):
        found = _matrix_or_chart(found, hints)
    if hints.columns and found.layout is not Layout.PAIRS:
        raise refusal("option_does_not_apply.columns")
    return Gaps.of(hints).in_matrix(found)


def read_rows(given: Any, hints: Hints) -> Table:
    found = _unpacked(
        given, hints := replace(hints, features=True, limits=hints.limits.for_features())
    )
    if isinstance(found, Table) and found.size:
        shape, stored = (found.size, found.width or found.size), found.values
        found = entries.spread(shape, stored[:, :2], stored[:, 2], hints)
    elif isinstance(found, Table) and qiime.has_types(found):
        found = array.as_file(found)
    if isinstance(found, str):
        foreign.refuse_text(found)
        found = qiime.with_types(_first_fit(sheets(found, hints), rows.read, hints), found)
    elif isinstance(found, Matrix):
        found = found.dense()
        found = Table(found.values, found.labels, found.labels)
    hints.limits.check("max_columns", found.values.shape[-1], "columns")
    return Gaps.of(hints).in_table(found)


def read_stack(given: Any, hints: Hints) -> dict[str, Table | Matrix]:
    """The matrices that one table holds, by name; none if it is not laid out as several."""
    whole = replace(hints, layout=None, columns=None, missing_values=None)
    if hints.layout is Layout.LONG or len(hints.columns or ()) == 4:
        return {**stacks.lists(read_rows(given, replace(hints, columns=None)), hints)}
    try:
        with collecting() as doubts:
            table = read_rows(given, whole)
    except InputError as error:
        if error.met_limit:
            raise
    else:
        is_table = table.values.ndim == 2 and table.values.size
        if is_table and (
            found := stacks.squares(table) or (stacks.is_list(table) and stacks.lists(table, hints))
        ):
            note(*doubts)
            return {**found}
    text = _unpacked(given, hints)
    for sheet in sheets(text, hints) if isinstance(text, str) else ():
        for parts in stacks.blocks(sheet):
            if matrices := _blocks(parts, hints):
                return {**matrices}
    return {}


def sheets_in(data: bytes | bytearray, hints: Hints) -> list[str]:
    """Those of a workbook that hold a table; none for any other file."""
    with containers.opened_book(data, hints) as book:
        return [] if book is None else workbook.tables_in(book, hints)


def sheet_names(data: Any, hints: Hints) -> list[str]:
    """All those of a workbook; none for other data, or a file that cannot be opened."""
    if isinstance(data, bytes | bytearray):
        with suppress(InputError), containers.opened_book(data, hints) as book:
            return [] if book is None else book.names
    return []


def read_labels(data: bytes | bytearray, hints: Hints) -> list[str] | Table:
    """A label a line. Of several tab-separated columns, as in PLINK's .id files, the last.

    `Client` sends a series as a table, whose rows say which object each label is for.
    """
    content = containers.unpack(data, hints)
    if isinstance(content, Table) and content.series:
        return content
    if not isinstance(content, str) or content.startswith("sep=\t"):
        raise refusal("wrong_shape.label_file")
    hints.limits.for_features().check_objects(content.strip().count("\n"))
    lines = [line for line in re.split(r"[\r\n]+", content) if line.strip()]
    named = bool(lines) and lines[0].startswith(("#FID", "#IID"))
    return [line.strip().rpartition("\t")[2] for line in lines[named:]]


def _matrix_or_chart(found: Table | str, hints: Hints) -> Matrix:
    try:
        with tentative():
            return _matrix(found, hints)
    except InputError as error:
        if error.met_limit or not (isinstance(found, str) or found.texts):
            raise
        foreign.refuse_text(found if isinstance(found, str) else "")
        if (
            text := charts.plain(found if isinstance(found, str) else array.as_file(found))
        ) is None:
            raise
    return _matrix(text, hints)


def _matrix(found: Table | str, hints: Hints) -> Matrix:
    if isinstance(found, str):
        return _from_sheets(sheets(found, hints), hints)
    if found.size:
        shape, stored = (found.size, found.width or found.size), found.values
        matrix = entries.of_pairs(shape, stored[:, :2], stored[:, 2], hints)
        if hints.layout in (None, Layout.SQUARE):
            return matrix
        hints.limits.check_objects(found.size)
        return array.read(Table(matrix.dense().values), hints)
    found = replace(Gaps.of(hints).in_table(found), values=found.values) if found.texts else found
    with _final():
        listed = array.as_sheet(found, hints)
        return _pairs_of_any_shape(*listed) if listed else array.read(found, hints)


def _from_sheets(cut: Iterable[Sheet], hints: Hints) -> Matrix:
    forms = (form for sheet in cut for form in dialects.forms(sheet))
    return _first_fit(forms, _pairs_of_any_shape, hints)


def _blocks(parts: dict[str, Sheet], hints: Hints) -> dict[str, Matrix]:
    """Each part as a matrix; none if they part elsewhere. One alone that fails has a slip."""
    matrices, errors = {}, []
    with collecting() as doubts:
        for name, part in parts.items():
            try:
                matrices[name] = _from_sheets([part], hints)
            except InputError as error:
                errors.append(error)
            if len(errors) > 1 or "lines_left_out" in (doubt.code for doubt in doubts):
                return {}
    if errors and len(matrices) > 1:
        raise errors[0]
    if errors or not all(map(stacks.is_whole, matrices.values())):
        return {}
    note(*{doubt.message: doubt for doubt in doubts}.values())
    return {name: Gaps.of(hints).in_matrix(matrix) for name, matrix in matrices.items()}


@contextmanager
def _final() -> Iterator[None]:
    """Where no other reading is left to try, a mismatch is the user's error."""
    try:
        yield
    except MismatchError as error:
        raise InputError(error.cause) from None


def _unpacked(given: Any, hints: Hints) -> Matrix | Table | str:
    """What a format that describes itself holds, or else the text for the general reader."""
    if isinstance(given, Matrix):
        return given
    if not isinstance(given, bytes | bytearray):
        refuse_sheet(hints)
        content: Matrix | Table | str = Table.of(given, pairs=not hints.features)
    else:
        with _final():
            content = containers.unpack(given, hints)
            described = (
                dialects.self_describing(content, hints) if isinstance(content, str) else None
            )
        content = content if described is None else described
    if isinstance(content, Table) and hints.stand_ins is not None:
        return hints.stand_ins.in_table(content, "," if hints.decimal == "comma" else ".")
    return content


def _pairs_of_any_shape(sheet: Sheet, hints: Hints) -> Matrix:
    if sheet.cut is not None:
        return grid.read(sheet, hints)
    listed = hints.layout is Layout.PAIRS or (hints.paths and hints.layout is None)
    if hints.columns is None and hints.layout in (None, Layout.PAIRS):
        named = pair_columns.names_edges(sheet)
        if pair_columns.is_edges(sheet) and (
            listed or _words(sheet) or (named and len(sheet.cells(0)) == 2)
        ):
            if hints.paths:
                return pair_list.read(sheet, hints)
            if len(trimmed(sheet.cells(0))) == len(trimmed(sheet.cells(len(sheet) - 1))) == 2:
                raise refusal("edges_without_lengths", remedies.AS_GRAPH)
        elif hints.paths and (named or sheet.cells(0)[2:] == ["{}"]):
            return pair_list.read(sheet, hints)
    if hints.layout is Layout.PAIRS or hints.columns:
        return pair_list.read(sheet, hints)
    if (moved := right_labels.moved_left(sheet)) is not sheet:
        return grid.read(moved, hints)
    if hints.layout is None and pair_columns.fits(sheet):
        return pair_list.read(sheet, hints)
    if stream.fits(sheet, hints):
        return stream.read(sheet, hints)
    return grid.read(sheet, hints)


def _words(sheet: Sheet) -> bool:
    return len(sheet) > 2 and not any(map(sheet.has_values, sheet.sample()))


def _first_fit(
    forms: Iterator[Sheet], shape: Callable[[Sheet, Hints], Found], hints: Hints
) -> Found:
    """Try each way of cutting the text into cells, with more and more title lines left out.

    A shape that does not fit raises MismatchError, and the next is tried. Once one fits, a bad
    cell is final: no other reading may explain it away.
    """
    closest: MismatchError | None = None
    for whole in forms:
        for sheet in _trimmed(whole, hints):
            try:
                with tentative():
                    note(*sheet.notices)
                    return shape(sheet, hints)
            except MismatchError as error:
                if closest is None or error.fitting > closest.fitting:
                    closest = error
    raise InputError(closest.cause) if closest else refusal("no_table")


def _trimmed(whole: Sheet, hints: Hints) -> Iterator[Sheet]:
    """The sheet with fewest lines left out first."""

    def is_row(row: int) -> bool:
        """Among features and edges, a row may have no number; but it has a row's cells."""
        cells, above = whole.cells(row), whole.cells(max(row - 1, 0))
        if hints.features and whole.delimiter and len(cells) == len(above) > 1:
            return (
                whole.has_values(row) or len(trimmed(cells)) > 1 or not re.search("[ :]", cells[0])
            )
        edge = len(trimmed(cells)) == 2 and (hints.paths or _words(whole))
        edge = edge or (hints.paths and len(cells) == len(above))
        return whole.has_values(row) or edge or (bool(hints.columns) and len(cells) == len(above))

    end = len(whole)
    while end and len(whole) - end < MOST_TITLES and not is_row(end - 1):
        end -= 1
    if not end:
        return
    for start in range(min(end, MOST_TITLES + 1)):
        # The last row of an upper triangle may be a bare label.
        for stop in range(min(end + 1, len(whole)), end - 1, -1):
            yield whole.between(start, stop)
        if not whole.is_title(start):
            return
