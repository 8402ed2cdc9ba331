"""One sheet of a workbook as tab-separated text. `xlsx`, `xls` and `ods` each make a `Book`."""

import csv
import io
from contextlib import suppress
from dataclasses import replace

from pfds.errors import InputError, refusal
from pfds.files import choice
from pfds.files.archive import damage_refused
from pfds.files.hints import Hints
from pfds.files.numbers import is_number
from pfds.files.workbook.cells import Book, Cells, check_text
from pfds.notices import warn

MOST_SEARCHED = 20
"""How many sheets are opened in search of a table, and again in search of a second."""


def sheet_text(book: Book, hints: Hints) -> str:
    if (asked := choice.asked_for(book.names, hints, "sheet")) is not None:
        cells = book.cells(asked)
        if not cells.rows and not cells.faults:
            raise refusal("empty_file.sheet", name=book.names[asked])
    else:
        chosen, cells = _first_table(book := _free(book, hints), hints)
        if len(book.names) > 1:
            _warn_of_others(book, chosen, hints)
    if cells.faults:
        key, cell = cells.faults[0]
        raise refusal(key, cell=cell)
    check_text(sum(sum(map(len, row)) for row in cells.rows), cells.stored, hints)
    text = io.StringIO()
    text.write("sep=\t\n" + "\n" * cells.top)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells.rows)
    return text.getvalue()


def tables_in(book: Book, hints: Hints) -> list[str]:
    """The names of the visible sheets that hold a table."""
    each = enumerate((book := _free(book, hints)).visible)
    tables = [book.names[k] for k, visible in each if visible and _is_table(book.cells(k), hints)]
    if others := [name for name in book.names if name not in tables]:
        warn("other_sheets.left_out", names=others)
    return tables


def _free(book: Book, hints: Hints) -> Book:
    """Without the sheet that holds something else."""
    with suppress(InputError):
        taken = choice.asked_for(book.names, replace(hints, sheet=hints.other_sheet), "sheet")
        if taken is not None and len(book.names) > 1:
            return book.without(taken)
    return book


def _first_table(book: Book, hints: Hints) -> tuple[int, Cells]:
    """Or, if no visible sheet looks like a table, the first that has anything in it."""
    first = None
    for k in [k for k, visible in enumerate(book.visible) if visible][:MOST_SEARCHED]:
        cells = book.cells(k)
        if _is_table(cells, hints):
            return k, cells
        if first is None and (cells.rows or cells.faults):
            first = k, cells
    if first is None:
        raise refusal("empty_file.workbook")
    return first


def _is_table(cells: Cells, hints: Hints) -> bool:
    """A cover sheet is a column or two of words, with a year or a version among them."""
    rows = [[cell for cell in row[:200] if cell] for row in cells.rows[:200]]
    counts = [sum(map(is_number, row)) for row in rows]
    numbers, filled = sum(counts) + len(cells.faults), sum(map(len, rows))
    is_block = sum(count > 0 for count in counts) > 1 and max(counts) > 1
    if numbers >= 3 and (is_block or 3 * numbers >= filled):
        return True
    if sum(len(row) > 2 and count > 0 for row, count in zip(rows, counts, strict=True)) > 2:
        return True
    # Categories, and the edges of a graph, may have no numbers at all. But their words recur.
    wide = [row for row in rows if len(row) > 1]
    words = [cell for row in wide for cell in row]
    wordy = hints.features or hints.paths
    return wordy and len(wide) > 2 and 5 * len(set(words)) <= 4 * len(words)


def _warn_of_others(book: Book, chosen: int, hints: Hints) -> None:
    for k in [k for k, visible in enumerate(book.visible) if visible and k > chosen][
        :MOST_SEARCHED
    ]:
        # Only the sheet that is read can refuse the file.
        with suppress(InputError), damage_refused("a workbook"):
            if _is_table(book.cells(k), hints):
                return choice.warn_of_others(book.names, chosen, k, "sheet")
    return warn("other_sheets.no_tables", name=book.names[chosen])
