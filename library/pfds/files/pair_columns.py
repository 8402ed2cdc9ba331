"""Whether a table is a list of pairs, and which of its columns hold the labels and the value."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from pfds.errors import refusal
from pfds.files.hints import Hints, mismatch
from pfds.files.numbers import is_number, is_text, is_value
from pfds.files.sheet import Sheet, trimmed
from pfds.notices import Remedy, remedies, warn
from pfds.tables.columns import find

_VALUE_NAME = re.compile(r"(?i)((mash.?)?dist(ances?)?|dissimilarity|delta)([ _(].*)?")
_WEIGHT_NAME = re.compile(r"(?i)(weights?|wt|w)([ _(].*)?")
_SIMILARITY_NAME = re.compile(
    r"(?i)(sim(ilarity)?|cor(r(elation)?)?|r2|identity|pident|ani|kinship|pi_hat|dst)([ _(].*)?"
)
_END_NAME = re.compile(
    r"(?i)from|to|source|target|src|dst|(node|vertex|item|id|gene|protein|v)[ _]?[12ab]"
)
_STRENGTH_NAME = re.compile(r"(?i)(\w+_)?(weights?|score|strength|count)")
_ROW_NUMBERS = re.compile(r"(?i)|rownames|index|id|unnamed: 0")
_BATCH = 4096
MOST_COLUMNS = 100


def _first_label(sheet: Sheet) -> int:
    """1 if R or pandas put row numbers in front, else 0."""
    head, last = sheet.cells(0), sheet.cells(len(sheet) - 1)
    unnamed = bool(_ROW_NUMBERS.fullmatch(head[0])) or len(head) == len(last) - 1
    if len(last) <= 3 or not last[0].isdigit() or not unnamed:
        return 0
    numbers = [sheet.cells(row)[0] for row in range(1, min(len(sheet), 200))]
    return int(len(set(numbers)) == len(numbers))


def _has_header(sheet: Sheet, first: int) -> bool:
    """A header's first two cells name no object. pandas calls an unnamed column 0, or 2."""
    head = sheet.cells(0)
    if first or len(head) < 3:
        return True
    if is_value(head[2]) and head[2] not in ("", "0", "2"):
        return False
    later = range(1, len(sheet) if is_value(head[2]) else min(len(sheet), 200))
    return not any(cell and cell in head[:2] for row in later for cell in sheet.cells(row)[:2])


def is_edges(sheet: Sheet) -> bool:
    """Whether the lines are two labels each, or two labels and at times a value."""
    rows = [trimmed(sheet.cells(row)) for row in sheet.sample()]
    return len(rows[-1]) > 1 and 2 in map(len, rows) and all(2 <= len(row) <= 3 for row in rows)


def names_edges(sheet: Sheet) -> bool:
    """Whether a header begins as that of a list of edges does."""
    return len(head := _head(sheet)) > 1 and all(map(_END_NAME.fullmatch, head[:2]))


def names_a_strength(name: str) -> bool:
    return bool(_STRENGTH_NAME.fullmatch(name)) or names_a_similarity(name)


def _named_ends(sheet: Sheet) -> list[int] | None:
    """The label columns where they are not simply the first two: PLINK's, or after the value."""
    head, last = _head(sheet), sheet.cells(len(sheet) - 1)
    if {"IID1", "IID2"} <= set(head):
        return [head.index("IID1"), head.index("IID2")]
    if len(head) != 3 or len(last) != 3 or not is_value(last[0]):
        return None
    named = _VALUE_NAME.fullmatch(head[0]) or _SIMILARITY_NAME.fullmatch(head[0])
    rows = [sheet.cells(row) for row in sheet.sample() if row]
    worded = all(len(row) == 3 and is_value(row[0]) and all(map(is_text, row[1:])) for row in rows)
    return [1, 2] if named or (worded and len(rows) > 1) else None


def _head(sheet: Sheet) -> list[str]:
    first, *rest = sheet.cells(0) or [""]
    if first == "#" and sheet.delimiter is None:
        return rest
    return [first.removeprefix("#").strip(), *rest]


def fits(sheet: Sheet) -> bool:
    if len(sheet.cells(len(sheet) // 2)) > MOST_COLUMNS:
        return False
    if _named_ends(sheet):
        return True
    first = _first_label(sheet)
    rows = [sheet.cells(row)[first:] for row in sheet.sample()]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [cells for cells in rows if len(cells) == width]
    if width < 3 or 3 * len(rows) < 2 * len(sheet.sample()):
        return False
    header = _has_header(sheet, first)
    # A line without either label is a title, or the header of a square.
    rows = [cells for cells in rows[header and len(rows) > 1 :] if any(cells[:2])] or rows
    a, b = [cells[0] for cells in rows], [cells[1] for cells in rows]
    if 2 * a.count("") > len(a) or not any(is_value(cell) for cells in rows for cell in cells[2:]):
        return False
    names = [cell for cell in b if is_text(cell) or cell in a]
    if 2 * len(names) > len(b) and sum(map(is_text, names)) >= min(2, len(b)):
        # A square with a column of groups before its labels has each label once.
        table = abs(len(sheet) - width) <= 3 and len(set(b)) == len(b) and not set(a) & set(b)
        return not (table and width > 3)
    if (header or len(sheet) > width + 1) and _has_every_pair(sheet, first, header):
        return True
    if not all(re.fullmatch(r"\d+(\.0*(e\+00)?)?|\d\.\d+e\+\d\d|NA", cell) for cell in a + b):
        return False
    if len(sheet) - header == 3 and width == 3:
        # Three pairs of three numbered objects, which as a square would not be symmetric.
        couples = {frozenset(couple) for couple in zip(a, b, strict=True) if len(set(couple)) == 2}
        return len(couples) == 3 == len({*a, *b})
    return len(sheet) > width + 1 and (width == 3 or header)


def _has_every_pair(sheet: Sheet, first: int, header: bool) -> bool:
    """Whether two columns hold each pair of some labels, whatever those look like."""
    rows = range(header, min(len(sheet), _BATCH))
    pairs = {tuple(sheet.cells(row)[first : first + 2]) for row in rows}
    count, n = len(sheet) - header, len({label for pair in pairs for label in pair})
    if len(sheet) > _BATCH:
        # So long a table is no square, and its start is evidence enough.
        return len(pairs) == len(rows) and n * (n - 1) <= 2 * count
    return n > 2 and len(pairs) == count in (n * (n - 1) // 2, n * (n + 1) // 2, n * n - n, n * n)


@dataclass(frozen=True)
class PairColumns:
    header: bool
    names: list[str]
    """Numbers, where there is no header."""
    ends: list[int]
    value: int | None
    """None for edges that have no values."""
    rival: int | None = None
    """Another column of numbers, where the value is merely the first that it could be."""

    def remedy(self, value: int) -> Remedy:
        return remedies.pair_columns([self.names[k] for k in (*self.ends, value)])


def columns_of(sheet: Sheet, hints: Hints) -> PairColumns:
    widths = Counter(len(sheet.cells(row)) for row in sheet.sample())
    width, head = widths.most_common(1)[0][0], _head(sheet)
    if hints.paths and hints.columns is None and is_edges(sheet):
        valued = any(len(trimmed(sheet.cells(row))) > 2 for row in range(len(sheet)))
        named = all(map(_END_NAME.fullmatch, head[:2])) or not is_value([*head, "1"][2])
        numbered = (
            len(sheet) > 1
            and not is_value(head[0])
            and all(sheet.cells(k)[0].isdigit() for k in sheet.sample() if k)
        )
        header = named or numbered if hints.header is None else hints.header
        return PairColumns(
            header, head if header else ["1", "2", "3"], [0, 1], 2 if valued else None
        )
    if hints.paths and hints.columns is None and (found := _among_words(sheet, head, hints)):
        return found
    first, ends = _first_label(sheet), _named_ends(sheet)
    head = [""] * (first and len(head) < width) + head
    if hints.columns is not None:
        header = _names_columns(sheet, head, hints)
    elif len(head) < first + 3 or (len(head) != width and not is_value(head[first + 2])):
        raise mismatch("not_a_pair_list.line", line=sheet.line_numbers[0])
    elif hints.header is not None:
        header = hints.header
    else:
        header = not is_value(head[0]) if ends else _has_header(sheet, first)
    if header and len(head) != width:
        raise mismatch("header_mismatch.line", line=sheet.line_numbers[0])
    names = [name if header and name else str(k) for k, name in enumerate(head, 1)]
    if hints.columns is not None:
        return _chosen(header, names, hints)
    second = trimmed(sheet.cells(min(1, len(sheet) - 1)))[first + 2 :]
    if (
        header
        and not ends
        and len(sheet) > 1
        and not any(map(is_value, second))
        and (second or not all(head[first:]))
    ):
        raise mismatch("not_a_pair_list.line", line=sheet.line_numbers[1])
    others = [k for k in range(0 if ends else first + 2, len(head)) if k not in (ends or ())]
    wanted = _WEIGHT_NAME if hints.weights else _VALUE_NAME
    meant = [k for k in others if header and wanted.fullmatch(head[k])]
    found = PairColumns(header, names, ends or [first, first + 1], (meant or others)[0])
    last = sheet.cells(len(sheet) - 1)
    others = [k for k in others if k != found.value and k < len(last) and is_number(last[k])]
    several = bool(others) and not meant
    if ends and several:
        others = sorted([*others, found.value or 0])
        likely = [k for k in others if _SIMILARITY_NAME.fullmatch(head[k])] or others
        likely = [k for k in likely if _is_not_all_zero(sheet, header, k)]
        raise refusal(
            "ambiguous_value_column",
            *map(found.remedy, likely[::-1][:3]),
            names=[names[k] for k in others],
        )
    return replace(found, rival=others[-1] if several else None)


def _among_words(sheet: Sheet, head: list[str], hints: Hints) -> PairColumns | None:
    """Edges whose third column is a word, such as Gephi's type or networkx's empty {}."""
    last = sheet.cells(len(sheet) - 1)
    if len(last) < 3 or len(head) != len(last) or is_value(last[2]):
        return None
    if all(sheet.cells(k)[2:] == ["{}"] for k in range(len(sheet))):
        return PairColumns(False, ["1", "2", "3"], [0, 1], None)
    if not names_edges(sheet) or hints.header is False:
        return None
    named = (
        k for k, name in enumerate(head) if _VALUE_NAME.fullmatch(name) or names_a_strength(name)
    )
    return PairColumns(True, head, [0, 1], next(named, None))


def _names_columns(sheet: Sheet, head: list[str], hints: Hints) -> bool:
    """Whether there is a header, given the user's columns."""
    assert hints.columns is not None
    if hints.header is not None:
        return hints.header
    if not all(str(column).isdigit() for column in hints.columns):
        return True
    chosen = find(hints.columns, [""] * len(head), "columns")
    if len(chosen) == 3:
        return not is_value(head[chosen[2]])
    return all(_END_NAME.fullmatch(head[k]) for k in chosen)


def _chosen(header: bool, names: list[str], hints: Hints) -> PairColumns:
    assert hints.columns is not None
    if len(hints.columns) != 3 and not (hints.paths and len(hints.columns) == 2):
        raise refusal("not_a_pair_list.columns")
    if (
        header
        and not any(name in names for name in map(str, hints.columns))
        and not all(str(c).isdigit() for c in hints.columns)
    ):
        raise mismatch(
            "no_such_column", name="columns", wanted=hints.columns, close=None, names=names
        )
    a, b, *value = find(
        (str(column).removeprefix("#") for column in hints.columns), names, "columns"
    )
    return PairColumns(header, names, [a, b], value[0] if value else None)


def _is_not_all_zero(sheet: Sheet, header: bool, column: int) -> bool:
    rows = (sheet.cells(row) for row in sheet.sample() if row >= header)
    return any(re.search("[1-9]", cell) for cells in rows for cell in cells[column : column + 1])


def warn_of_rival(sheet: Sheet, columns: PairColumns, hints: Hints) -> None:
    if columns.value is None or (rival := columns.rival) is None:
        return
    way = _is_not_all_zero(sheet, columns.header, rival) and columns.remedy(rival)
    warn(
        "value_column_guessed",
        way,
        column=columns.value + 1,
        count=len(columns.names),
        weights=hints.weights,
    )


def names_a_distance(name: str) -> bool:
    return bool(_VALUE_NAME.fullmatch(name))


def names_a_similarity(name: str) -> bool:
    return bool(_SIMILARITY_NAME.fullmatch(name))
