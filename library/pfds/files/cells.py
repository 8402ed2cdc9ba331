"""Which columns of a table hold text, and which hold numbers with a stray word among them."""

import numpy as np

from pfds.errors import refusal
from pfds.files.numbers import MISSING, is_number, unreadable
from pfds.notices.sentences import Offer
from pfds.tables.table import Table


def unread(table: Table, column: int) -> list[int]:
    """The rows whose cell is neither a number nor empty."""
    cells = table.texts.get(column)
    rows = np.flatnonzero(np.isnan(table.values[:, column])).tolist() if cells else []
    return [k for k in rows if cells and cells[k].strip().lower() not in MISSING]


def holds_text(table: Table, column: int) -> bool:
    """Most of its cells are words; or, in Python, all of them are numbers given as text."""
    if column in table.categorical:
        return True
    if not (rows := unread(table, column)):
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
