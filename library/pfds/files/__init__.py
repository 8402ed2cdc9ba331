"""Files as people save them. A file is read correctly or refused with the cause.

    bytes → containers (gzip, npy, workbooks, archives, text encodings)
          → sheet (lines, their delimiter and decimal mark)
          → one of four shapes:
              grid       a square or a triangle, a row a line, with or without labels
              pair list  a b d
              stream     numbers in a known order, however wrapped (condensed, TSPLIB, MEGA)
              rows       features or coordinates

`dialects` holds the little that is particular to one tool. Lists, arrays, data frames and .npy
files all become a `Table`, which `array` reads by the same rules.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from pfds.errors import InputError, refusal
from pfds.files import (
    array,
    containers,
    dialects,
    entries,
    grid,
    pair_columns,
    pair_list,
    right_labels,
    rows,
    stream,
    workbook,
)
from pfds.files.choice import refuse_sheet
from pfds.files.hints import Hints, MismatchError
from pfds.files.sheet import Sheet, sheets, trimmed
from pfds.notices import note, remedies, tentative
from pfds.options import Layout
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table

__all__ = ["Hints", "read_labels", "read_matrix", "read_rows", "sheets_in"]

MOST_TITLES = 12
Found = TypeVar("Found", Matrix, Table)


def read_matrix(given: Any, hints: Hints) -> Matrix:
    """`given` is the bytes of a file, or a list, an array or a data frame."""
    found = _unpacked(given, hints)
    if isinstance(found, str):
        forms = (form for sheet in sheets(found, hints) for form in dialects.forms(sheet))
        found = _first_fit(forms, _pairs_of_any_shape, hints)
    elif isinstance(found, Table) and found.size:
        found = entries.of_pairs((found.size,) * 2, found.values[:, :2], found.values[:, 2], hints)
        if hints.layout not in (None, Layout.SQUARE):
            hints.limits.check_objects(found.sparse.n if found.sparse else 0)
            found = array.read(Table(found.dense().values), hints)
    elif isinstance(found, Table):
        with _final():
            listed = array.as_sheet(found, hints)
            found = _pairs_of_any_shape(*listed) if listed else array.read(found, hints)
    if hints.columns and found.layout is not Layout.PAIRS:
        raise refusal("option_does_not_apply.columns")
    return found


def read_rows(given: Any, hints: Hints) -> Table:
    found = _unpacked(
        given, hints := replace(hints, features=True, limits=hints.limits.for_features())
    )
    if isinstance(found, str):
        found = _first_fit(sheets(found, hints), rows.read, hints)
    elif isinstance(found, Matrix):
        found = found.dense()
        found = Table(found.values, found.labels, found.labels)
    return found


def sheets_in(data: bytes | bytearray, hints: Hints) -> list[str]:
    """Those of a workbook that hold a table; none for any other file."""
    with containers.opened_book(data, hints) as book:
        return [] if book is None else workbook.tables_in(book, hints)


def read_labels(data: bytes | bytearray, hints: Hints) -> list[str]:
    """A label a line. Of several tab-separated columns, as in PLINK's .id files, the last."""
    content = containers.unpack(data, hints)
    if not isinstance(content, str) or content.startswith("sep=\t"):
        raise refusal("wrong_shape.label_file")
    hints.limits.for_features().check_objects(content.strip().count("\n"))
    lines = [line for line in re.split(r"[\r\n]+", content) if line.strip()]
    named = bool(lines) and lines[0].startswith(("#FID", "#IID"))
    return [line.strip().rpartition("\t")[2] for line in lines[named:]]


@contextmanager
def _final() -> Iterator[None]:
    """Where no other reading is left to try, a mismatch is the user's error."""
    try:
        yield
    except MismatchError as error:
        raise InputError(error.cause) from None


def _unpacked(given: Any, hints: Hints) -> Matrix | Table | str:
    """What a format that describes itself holds, or else the text for the general reader."""
    if not isinstance(given, bytes | bytearray):
        refuse_sheet(hints)
        return Table.of(given, pairs=not hints.features)
    with _final():
        content: Matrix | Table | str = containers.unpack(given, hints)
        described = dialects.self_describing(content, hints) if isinstance(content, str) else None
    return content if described is None else described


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
