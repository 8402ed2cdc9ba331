"""A column that describes the objects, as an attribute: numbers, or the names of groups."""

import re

import numpy as np

from pfds.files.cells import holds_text, measured
from pfds.files.gaps import says_missing
from pfds.files.numbers import is_number
from pfds.notices import remedies, warn
from pfds.options import Options
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

Column = Floats | list[str]
"""NaN, or empty text, is unknown."""
_EMPTY = ("", "na", "nan", "n/a", "#n/a", "<na>", "?", ".")


def known(cell: str) -> str:
    """Among groups, `None` and `-` are names too."""
    return "" if cell.strip().lower() in _EMPTY else cell


def attribute(table: Table, column: int, as_groups: bool, options: Options) -> Column:
    cells = table.cells(column)
    if {cell.lower() for cell in set(cells) if known(cell)} <= {"true", "false"}:
        return [known(cell.lower()) for cell in cells]
    if not (as_groups or holds_text(table, column)):
        return table.values[:, column].astype(np.float64)
    # In Python, numbers that are given as text name groups. So do a few lengths, such as 5m and 9m.
    kinds = {cell for cell in set(cells) if known(cell) and not says_missing(cell)}
    plain = not table.lines and all(map(is_number, set(cells) - {""}))
    few = 2 * len(kinds) <= sum(cell in kinds for cell in cells)
    if not (as_groups or plain or few or column in table.orders) and (found := measured(cells)):
        return found[0]
    # pandas has a missing value of its own, so in its categories NA is a name.
    declared = column in table.categorical and not table.lines and not all(map(is_number, kinds))
    return groups(cells, table.names[column], options, declared)


def groups(cells: list[str], name: str, options: Options, declared: bool = False) -> list[str]:
    names = {cell: "" if says_missing(cell) else known(cell) for cell in dict.fromkeys(cells)}
    kinds = [kind for kind in names.values() if kind]
    among_codes = 2 * sum(bool(re.fullmatch("[A-Z]{2}", k)) for k in kinds) > len(kinds)
    if "NA" in names and (declared or among_codes):
        names["NA"] = "NA"
        warn(
            "group_guessed",
            remedies.as_empty("NA", options.missing_values),
            name=name,
            others=kinds,
        )
    seen: dict[str, str] = {}
    for kind in kinds:
        other = seen.setdefault(" ".join(kind.casefold().split()), kind)
        # Aa and aa are genotypes, but one m among many M is a slip.
        if other != kind and (len(kind) > 2 or min(map(cells.count, (kind, other))) == 1):
            warn("similar_labels.groups", name=name, first=other, second=kind)
            break
    return [names[cell] for cell in cells]
