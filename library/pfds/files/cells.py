"""Which columns of a table hold text, and which hold numbers with a stray word among them."""

import numpy as np

from pfds.errors import InputError, refusal
from pfds.files.gaps import is_gap
from pfds.files.numbers import (
    MISSING,
    decimal_mark,
    is_number,
    parse_leniently,
    unreadable,
    with_unit,
)
from pfds.notices import collecting
from pfds.notices.sentences import Offer
from pfds.tables.table import Table
from pfds_solver.arrays import Floats


def unread(table: Table, column: int) -> list[int]:
    """The rows whose cell is neither a number nor a way of saying that there is none."""
    return [k for k in _worded(table, column) if not is_gap(table.texts[column][k])]


def _worded(table: Table, column: int) -> list[int]:
    cells = table.texts.get(column)
    rows = np.flatnonzero(np.isnan(table.values[:, column])).tolist() if cells else []
    return [k for k in rows if cells and cells[k].strip().lower() not in MISSING]


def holds_text(table: Table, column: int) -> bool:
    """Most of its cells are words; or, in Python, all of them are numbers given as text."""
    if column in table.categorical:
        return True
    if not (rows := _worded(table, column)):
        return False
    numbers = int(np.count_nonzero(~np.isnan(table.values[:, column])))
    words = sum(not is_number(table.texts[column][k].strip()) for k in rows)
    return 2 * words > len(rows) + numbers or not (words or numbers or table.lines)


def check_numbers(table: Table, column: int, *offers: Offer) -> None:
    if not (rows := unread(table, column)):
        return
    cells = table.texts[column]
    row = next((k for k in rows if not is_number(cells[k].strip())), rows[0])
    cell, place = cells[row], column + 1
    if table.lines is None:
        at = f"/{row}/{column}"
        raise refusal(
            "not_a_number.row", *offers, at=at, row=row + 1, column=place, cell=cell, from_r=False
        )
    label = table.texts[0][row] if column and 0 in table.categorical else None
    raise unreadable(cell, table.lines[row], place, label, *offers)


def measured(cells: list[str]) -> tuple[Floats, str] | None:
    """The numbers in cells that are all empty or numbers of one unit, and that unit, if any."""
    parts = [("", "") if is_gap(cell) else with_unit(cell) or (cell, "") for cell in cells]
    texts = [text.strip() for text, _ in parts]
    units = {unit for text, unit in parts if unit or text.strip("0., ")}
    if len(units) != 1 or not all(is_number(text) for text in texts if text):
        return None
    try:
        with collecting() as doubts:
            values, bad = parse_leniently(texts, decimal_mark(texts, None))
    except InputError:
        return None
    return None if bad or doubts else (values, units.pop())
