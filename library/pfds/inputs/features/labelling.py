"""Which column names the objects."""

import re
from dataclasses import replace

from pfds.files.cells import check_numbers, holds_text
from pfds.inputs.features import guesses
from pfds.notices import warn
from pfds.tables.matrix import Matrix, from_array
from pfds.tables.table import Table

MEASUREMENT = re.compile(r"[<>~≤≥$€£]?\s*[-+]?\d[\d.,]*\s*(%|[a-zµ°][a-zA-Z/²³]{0,4}|€)?")
_AXIS = re.compile(r"dimension_\d+")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")


def is_distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(map(str.strip, cells))


def label_column(
    table: Table, taken: set[int], by_content: bool, warn_of_repeats: bool = False
) -> int | None:
    """The last distinct one of the text columns on the left; else an id; else any distinct text."""
    width, given = table.values.shape[1], table.columns
    free = [k for k in range(width) if k not in taken] if width > 1 else []
    words = [k for k in free if holds_text(table, k)]
    leading = [k for k in words[:3] if all(j in words or not j for j in range(k))]
    if leading[:1] == [1] and not guesses.is_id(given[0] if given else None, table.values, 0, True):
        leading = []
    named = [
        k for k in free if given and guesses.names_labels(given[k], k == 0) and (given[k] or not k)
    ]
    named = [k for k in named if k in words or k < 2 or (table.values[:, k] % 1 == 0).all()]
    numbers_first = [k for k in free[:4] if k not in words][:1] if by_content else []
    counters = [
        k
        for k in numbers_first
        if guesses.is_id(given[k] if given else None, table.values, k, True)
    ]
    measured = [k for k in words if MEASUREMENT.fullmatch(table.cells(k)[0].strip())]
    dated = [k for k in words if _DATE.match(table.cells(k)[0])]
    # A date or an amount can be distinct too, and names the objects only if nothing else does.
    poor = [k for k in leading if k and k in (*measured, *dated)]
    likely = [k for k in leading[::-1] if k not in poor]
    for k in (*likely, *named, *counters, *poor, *(k for k in words if k not in measured)):
        if is_distinct(table.cells(k)):
            return k
    # A first column of groups is no fault, but one of nearly distinct names probably is.
    nearly = 0 in leading and 4 * len(set(table.cells(0))) > 3 * len(table.values)
    if warn_of_repeats and (0 in named or nearly):
        warn("labels_repeat")
    return None


def labels_in(table: Table, column: int) -> list[str]:
    # Our own CSV puts an apostrophe before a label that a spreadsheet would run.
    return [re.sub(r"^'(?=\s*[-=+@])", "", label) for label in table.cells(column)]


def coordinates(table: Table) -> Matrix:
    """A start: every column of numbers is an axis, unless some are named as our own axes are."""
    if table.values.ndim == 2 and table.values.size:
        column = None if table.rows else label_column(table, set(), by_content=False)
        axes = [k for k in range(table.values.shape[1]) if k != column and not holds_text(table, k)]
        axes = [k for k in axes if _AXIS.fullmatch(table.names[k])] or axes
        for k in axes:
            check_numbers(table, k)
        rows = table.rows if column is None else labels_in(table, column)
        table = replace(table, values=table.values[:, axes], rows=rows)
    return from_array(table, square=False)
