"""What the three workbook formats have in common."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pfds.errors import LimitError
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


@dataclass(frozen=True)
class Book:
    names: list[str]
    visible: list[bool]
    cells: Callable[[int], Cells]


def check_extent(height: int, width: int, hints: Hints) -> None:
    if height * width > hints.limits.max_text_bytes // 4:
        raise LimitError(notice("too_large.sheet", row=height))


def address(row: int, column: int) -> str:
    """Both count from 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def from_calamine(sheet: Any, faults: Faults) -> Cells:
    if sheet.start is None:
        return Cells([], 0, faults)
    rows = [[as_text(cell) for cell in row] for row in sheet.to_python()]
    top, left = sheet.start
    ranges = sheet.merged_cell_ranges or ()
    fill_down(rows, ((a - top, b - top, k - left) for (a, k), (b, other) in ranges if k == other))
    return Cells(rows, top, faults)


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
