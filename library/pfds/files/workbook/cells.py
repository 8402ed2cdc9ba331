"""What the three workbook formats have in common."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pfds.errors import LimitError, TooLargeError
from pfds.files.hints import Hints
from pfds.notices import notice

ERROR, UNSAVED = "bad_cell.error", "bad_cell.unsaved"
Faults = list[tuple[str, str]]
"""For each cell that looks empty but is no missing value: `ERROR` or `UNSAVED`, and its address."""
MOST_FAULTS = 40_000
"""As many cells as are looked at to tell a table from prose."""


@dataclass(frozen=True)
class Cells:
    rows: list[list[str]]
    top: int
    """How many empty rows there are above."""
    faults: Faults
    stored: int
    """The bytes that describe the sheet, before anything in it is repeated."""


@dataclass(frozen=True)
class Book:
    names: list[str]
    visible: list[bool]
    cells: Callable[[int], Cells]

    def without(self, sheet: int) -> "Book":
        kept = [k for k in range(len(self.names)) if k != sheet]
        names, visible = [self.names[k] for k in kept], [self.visible[k] for k in kept]
        return Book(names, visible, lambda k: self.cells(kept[k]))


def check_extent(height: int, width: int, stored: int, hints: Hints) -> None:
    """Refuse a sheet that is too large, or that a few `stored` bytes stretch over many cells."""
    most = hints.limits.max_text_bytes
    if height * width > min(most // 4, most // 64 + 2 * stored):
        raise LimitError(notice("too_large.sheet", row=height))


def most_text(stored: int, hints: Hints) -> int:
    """The characters that a sheet may hold, once its shared and merged cells are written out."""
    return min(most := hints.limits.max_text_bytes, most // 8 + stored)


def check_text(length: int, stored: int, hints: Hints) -> None:
    if length > (most := most_text(stored, hints)):
        raise TooLargeError(notice("too_large.sheet_text", count=length, most=most))


def address(row: int, column: int) -> str:
    """Both count from 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def from_calamine(sheet: Any, faults: Faults, stored: int) -> Cells:
    if sheet.start is None:
        return Cells([], 0, faults, stored)
    rows = [[cell if cell == "" else as_text(cell) for cell in row] for row in sheet.to_python()]
    top, left = sheet.start
    ranges = sheet.merged_cell_ranges or ()
    fill_down(rows, ((a - top, b - top, k - left) for (a, k), (b, other) in ranges if k == other))
    return Cells(rows, top, faults, stored)


def fill_down(rows: list[list[str]], merged: Iterable[tuple[int, int, int]]) -> None:
    """Repeat a cell that is merged down its column: from a first row to a last, in a column."""
    done: dict[int, int] = {}
    for first, last, column in sorted(merged):
        start = max(first, done.get(column, 0))
        if first >= 0 and rows and 0 <= column < len(rows[0]):
            done[column] = max(start, last)
            for row in rows[start + 1 : last + 1]:
                row[column] = rows[start][column]


def as_text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    text = str(cell)
    return text.removesuffix(".0") if isinstance(cell, float) else text
