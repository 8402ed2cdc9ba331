"""A long list, with a line for each object, column and value, as a table."""

import re
from dataclasses import dataclass

import numpy as np

from pfds.errors import refusal
from pfds.files.cells import check_numbers, holds_text
from pfds.inputs.features import guesses
from pfds.inputs.notes import Notes
from pfds.limits import Limits
from pfds.notices.text import counted, listed, quoted
from pfds.options import Missing, Options
from pfds.tables.columns import find
from pfds.tables.table import Table
from pfds_solver.arrays import Integers

_MEASURED = re.compile(
    r"(?i)#?(species|spp?|taxon|taxa|scientific|otu|asv|gene|feature|variable|item|compound|trait"
    r"|parameter|analyte|term|word|product|genus)([ _.]?(id|name|code))?"
)
_VALUE = re.compile(
    r"(?i)(\w+[ _.]?)?(counts?|abundance|value|cover|biomass|density|freq(uency)?|rank|rating"
    r"|score|reads|quantity)([ _.(].*)?|n|number|individuals"
)
WIDEST = 40
"""A table with more columns is not suspected of being a list."""


@dataclass(frozen=True)
class LongColumns:
    objects: list[int]
    """The columns that together name an object."""
    column: int
    value: int


def looks_long(table: Table, features: int) -> bool:
    """Whether objects and what was measured both recur, with one value for each couple.

    Beside several columns of numbers, the names must say so too."""
    if not 3 <= table.values.shape[1] <= WIDEST or not 5 < len(table.values) <= 2_000_000:
        return False
    names = table.names
    if (
        not (named := any(map(_MEASURED.fullmatch, names)) and any(map(_VALUE.fullmatch, names)))
        and features > 1
    ):
        return False
    if (keys := _guessed(table)) is None:
        return False
    rows, columns = (_codes(table, some)[0] for some in (keys.objects, [keys.column]))
    recur = all(1 < codes.max() + 1 <= len(codes) / 1.5 for codes in (rows, columns))
    couples = len(np.unique(rows * len(rows) + columns))
    return recur and couples >= len(rows) * (0.7 if named else 1)


def pivoted(
    table: Table, options: Options, limits: Limits, notes: Notes, zeros: bool
) -> tuple[Table, Table]:
    """The table; and for each object, its cells in the other columns that are the same on all its
    lines. `zeros` says whether a value that is left out may be 0, as a preference never is."""
    keys, names = _asked(table, options), table.names
    check_numbers(table, keys.value)
    (i, rows), (j, columns) = _codes(table, keys.objects), _codes(table, [keys.column])
    for codes, labels in ((i, rows), (j, columns)):
        if "" in labels:
            raise refusal(
                "not_a_long_list.empty", row=int((codes == labels.index("")).argmax()) + 1
            )
    limits.check("max_binary_bytes", 8 * len(rows) * len(columns), "bytes in the full table")
    order = np.lexsort([j, i])
    if len(again := np.flatnonzero((np.diff(i[order]) == 0) & (np.diff(j[order]) == 0))):
        a, b = order[again[0] : again[0] + 2]
        line, other = (table.lines[a], table.lines[b]) if table.lines else (None, None)
        raise refusal(
            "not_a_long_list.repeated", label=rows[i[a]], name=columns[j[a]], line=line, other=other
        )
    values = np.full((len(rows), len(columns)), np.nan)
    values[i, j] = table.values[:, keys.value]
    notes.steps.append(
        f"Took the objects from {listed(names[k] for k in keys.objects)}, the columns from "
        f"{quoted(names[keys.column])} and their values from {quoted(names[keys.value])}."
    )
    if (
        zeros
        and (absent := values.size - len(i))
        and absent_is_zero(table.values[:, keys.value], options)
    ):
        given = np.zeros(values.shape, bool)
        given[i, j] = True
        values[~given] = 0
        notes.steps.append(f"Took {counted(absent, 'value')} that the list leaves out as 0.")
    first = np.unique(i, return_index=True)[1]
    unused = [k for k in range(len(names)) if k not in (keys.column, keys.value)]
    about = [k for k in unused[:WIDEST] if _is_constant(_codes(table, [k])[0], i, first)]
    about = [k for k in about if [k] != keys.objects]
    texts = {
        n: [table.texts[k][row] for row in first] for n, k in enumerate(about) if k in table.texts
    }
    groups = tuple(n for n, k in enumerate(about) if k in table.categorical)
    side = Table(
        table.values[first][:, about],
        None,
        [names[k] for k in about],
        False,
        texts,
        groups,
        lines=table.lines and [table.lines[row] for row in first],
    )
    return Table(values, rows, columns), side


def absent_is_zero(values: np.ndarray, options: Options) -> bool:
    """A list of amounts, or of counts that never says 0, leaves out what was not found."""
    if options.missing is not Missing.REFUSE:
        return False
    return options.is_for_amounts or bool(((values > 0) & (values % 1 == 0)).all())


def _is_constant(codes: Integers, objects: Integers, first: Integers) -> bool:
    return bool((codes == codes[first][objects]).all())


def _codes(table: Table, columns: list[int]) -> tuple[Integers, list[str]]:
    """Each line's label as a number, in the order in which they first appear; and the labels."""
    index: dict[str, int] = {}
    labels = (" ".join(cells).strip() for cells in zip(*map(table.cells, columns), strict=True))
    return np.array([index.setdefault(label, len(index)) for label in labels]), list(index)


def _asked(table: Table, options: Options) -> LongColumns:
    names, keys = table.names, None
    if options.columns is None:
        own = [] if options.label_column is None else [options.label_column]
        keys = _guessed(table, find(own, names, "label_column"))
    elif len(options.columns) > 2:
        *objects, column, value = find(options.columns, names, "columns")
        keys = LongColumns(objects, column, value)
    if keys is None:
        raise refusal("not_a_long_list", names=names)
    return keys


def _guessed(table: Table, objects: list[int] | None = None) -> LongColumns | None:
    """By their names, or else in the order object, column, value. Further columns, such as a date,
    join the object's if they are needed to tell its lines apart."""
    names = table.names[:WIDEST]
    free = [k for k in range(len(names)) if k not in (objects or ())]
    if len(names) > 3:
        # A number for each line, as R and databases write it, names no object.
        free = [k for k in free if k or len(set(table.cells(k))) < len(table.values)]
    numeric = [k for k in free if not holds_text(table, k)]
    values = [k for k in numeric if _VALUE.fullmatch(names[k])][:1] or [
        k for k in numeric if not guesses.names_labels(names[k], k == 0)
    ][-1:]
    free = [k for k in free if k not in values]
    if not values or len(free) < 2 - bool(objects):
        return None
    words = [k for k in free if k not in numeric]
    measured = [k for k in free if _MEASURED.fullmatch(names[k])][-1:]
    ids = [k for k in free if k not in measured and guesses.names_labels(names[k], k == 0)]
    objects = objects or (ids or [k for k in (*words, *free) if k not in measured])[:1]
    rest = [k for k in free if k not in objects]
    column = (measured or [k for k in rest if k in words] or rest)[-1]
    count = len(_codes(table, [*objects, column])[1])
    for k in (k for k in rest if k != column):
        kinds = len(_codes(table, [*objects, k])[1])
        # One that differs on most of an object's lines describes the line.
        if count < len(table.values) and 1.5 * kinds < count < (
            more := len(_codes(table, [*objects, k, column])[1])
        ):
            objects, count = [*objects, k], more
    return LongColumns(objects, column, values[0])
