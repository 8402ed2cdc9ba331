"""One account of what a column of numbers is, where it may be no feature.

A guess that is sure leaves the column out, and any other only says so. Either way the notice has
the remedy that reverses it. Rows get the same account, as far as totals go.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from pfds.inputs.features import amounts, guesses, totals
from pfds.options import Options
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_CLASS = re.compile(
    r"(?i)(\w+[ _.])?(class|cluster|group|category|target|treatment|species|variety|cultivar"
    r"|condition|batch|diagnosis|outcome|habitat)([ _.]?(id|label|no|code|number))?|type"
)
MOST_CLASSES = 50


class Role(Enum):
    LABEL = auto()
    """It names or counts the objects."""
    GROUPS = auto()
    """Its numbers name groups, so it is an attribute."""
    ATTRIBUTE = auto()
    TOTAL = auto()
    NOTE = auto()


@dataclass(frozen=True)
class Guess:
    role: Role
    columns: list[int]
    why: str
    """The words for what they are, if it is sure; else the catalogue's key for the doubt."""


def sure(table: Table, numeric: list[int], options: Options) -> Iterator[Guess]:
    """The columns that are left out unless the user names them."""
    names = table.names
    notes = [k for k in guesses.bookkeeping(names, False) if k in numeric]
    yield Guess(Role.NOTE, notes, "another tool's bookkeeping")
    numeric = _without(numeric, notes)
    ids = [] if options.transpose else numbering(table, numeric)
    yield Guess(Role.LABEL, ids, "a number that names or counts the objects")
    numeric = _without(numeric, ids)
    if table.columns:
        sums = totals.totals(_block(table, numeric), [names[k] for k in numeric])
        if len(sums) < len(numeric):
            yield Guess(Role.TOTAL, [numeric[k] for k in sums], "a total of other columns")


def doubtful(table: Table, numeric: list[int], options: Options) -> Iterator[Guess]:
    """The columns that are used unless the user leaves them out. Each has one guess at most."""
    names, x = [table.names[k] for k in numeric], _block(table, numeric)
    # The search for totals is in proportion to the cells, so a long table gives a sample.
    some, named = x[:: len(x) // 2000 + 1], bool(table.columns)
    sums = {*totals.totals(some, names if named else None), *totals.sums_anywhere(some)}
    classes = [
        k for k, name in enumerate(names) if _CLASS.fullmatch(name) and names_groups(x[:, k])
    ]
    found = [
        (Role.TOTAL, totals.higher_ranks(some, names) if named else [], "looks_like_a_total.ranks"),
        (Role.TOTAL, sorted(sums), "looks_like_a_total"),
        (
            Role.TOTAL,
            [k for k, n in enumerate(names) if totals.names_a_total(n)],
            "looks_like_a_total.name",
        ),
        (Role.GROUPS, classes * (len(classes) < len(names) - 1), "looks_like_an_attribute.groups"),
    ]
    seen = {k for _, columns, _ in found for k in columns}
    if options.is_for_amounts and (rest := _without(range(len(names)), seen)):
        texts = np.array(sorted(_without(table.texts, numeric)), np.intp)
        places = [k + int(texts.searchsorted(numeric[own])) for k, own in enumerate(rest)]
        odd = amounts.others(some[:, rest], [names[k] for k in rest], places)
        found.append((Role.ATTRIBUTE, [rest[k] for k in odd], "looks_like_an_attribute"))
    seen.clear()
    for role, columns, key in found:
        yield Guess(role, [numeric[k] for k in _without(columns, seen)], key)
        seen.update(columns)


def numbering(table: Table, numeric: list[int]) -> list[int]:
    """The columns that number the objects, unless all of them would."""
    given, first = table.columns, numeric[0] if numeric and table.rows is None else None
    ids = [
        k
        for k in (numeric if len(numeric) <= 2000 else numeric[:5] + numeric[-5:])
        if guesses.is_id(given[k] if given else None, table.values, k, k == first)
    ]
    return [] if len(ids) == len(numeric) else ids


def names_groups(column: Floats) -> bool:
    """Whether it has a few whole numbers, each several times."""
    kinds = np.unique(column[~np.isnan(column)])
    return 1 < len(kinds) <= min(MOST_CLASSES, len(column) / 2) and not (kinds % 1).any()


def _block(table: Table, columns: list[int]) -> Floats:
    return table.values if len(columns) == len(table.names) else table.values[:, columns]


def _without(columns: Iterable[int], gone: Iterable[int]) -> list[int]:
    unwanted = set(gone)
    return [k for k in columns if k not in unwanted]
