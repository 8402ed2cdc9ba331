"""Cells as numbers: missing values, decimal marks and thousands separators."""

import re
import struct
from collections.abc import Iterable

import numpy as np
import orjson

from pfds.errors import InputError, refusal
from pfds.notices import remedies, warn
from pfds.notices.sentences import Offer
from pfds_solver.arrays import Floats

MISSING = frozenset(
    [
        "",
        "na",
        "nan",
        "-nan",
        "n/a",
        "#n/a",
        "<na>",
        "null",
        "none",
        "?",
        "*",
        ".",
        "-",
        "--",
        "---",
    ]
)
_SPACED = "\u00a0\u202f'’"


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_SPACED}]\d{{3}})+)"
    number = rf"(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"[-+−]?(?:{number}|(?i:inf|infinity))", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ". ")}
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(
    rf"([$€£¥]?)\s?([-+−]?[\d.,{_SPACED}]*\d)\s?([%‰€£$]|°[CF]?|[^\W\d_]{{1,10}}(?:/[^\W\d_]{{1,3}})?[²³.]?)?"
)
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}−dD", ".-ee", f"{group}{_SPACED} ") for mark, group in (".,", ",.")
}


def is_number(cell: str) -> bool:
    if len(cell) > 400:
        return False
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as 130 km, 81% or $5."""
    found = _WITH_UNIT.fullmatch(cell.strip()) if len(cell) < 60 else None
    if not found or bool(found[1]) == bool(found[3]) or is_number(cell) or not is_number(found[2]):
        return None
    return found[2], found[1] or found[3]


def is_value(cell: str) -> bool:
    return cell.lower() in MISSING or is_number(cell)


def is_text(cell: str) -> bool:
    """Whether a cell can only be a label. 007 is one."""
    return not is_value(cell) or (len(cell) > 1 and cell[0] == "0" and cell.isdigit())


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> str:
    """Told from a sample of cells. 1,234 and 1.234 could each be either."""
    votes, unsure, plain = {".": 0, ",": 0}, {}, False
    for cell in filter(is_number, cells):
        if _EITHER.fullmatch(cell):
            unsure[cell[-4]] = cell
        elif cell.isdigit():
            plain |= len(cell) in (2, 3)
        else:
            valid = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            votes[valid[0]] += len(valid) == 1
    if any(votes.values()):
        return "," if votes[","] > votes["."] else "."
    doubted = unsure.get(",") or (unsure.get(".") if delimiter == ";" and plain else None)
    if doubted is None:
        if delimiter == ";" and unsure:
            warn(
                "decimal_mark_guessed",
                remedies.decimal(unsure["."], True),
                mark="point",
                cell=unsure["."],
            )
        return "."
    if len(unsure) == 1 and doubted[-4] == "," and (delimiter == ";" or not plain):
        if delimiter != ";":
            warn(
                "decimal_mark_guessed", remedies.decimal(doubted, True), mark="comma", cell=doubted
            )
        return ","
    raise refusal(
        "ambiguous_decimal_mark",
        remedies.decimal(doubted, True),
        remedies.decimal(doubted, False),
        cell=doubted,
    )


def unreadable(cell: str, line: int, column: int, label: str | None, *offers: Offer) -> InputError:
    """The refusal of a file's cell that should be a number. `label` is that of its row."""
    if is_number(cell):
        return refusal("mixed_decimal_marks", line=line, label=label, column=column, cell=cell)
    return refusal(
        "not_a_number.line",
        *offers,
        offered=any(offers),
        line=line,
        label=label,
        column=column,
        cell=cell,
    )


class BadCellError(Exception):
    def __init__(self, index: int, cell: str) -> None:
        self.index, self.cell = index, cell


def parse_plain(text: str, delimiter: str, mark: str) -> Floats | None:
    """Delimited text that is all plain numbers, or else None.

    A JSON parser is several times as fast as float(), and what it takes, it takes alike.
    """
    unusual = '"[]{tfn' + ("." if mark == "," else "," * (delimiter != ","))
    if any(sign in text for sign in unusual) or mark == delimiter:
        return None
    if mark == ",":
        text = text.replace(",", ".")
    try:
        numbers = orjson.loads(f"[{text if delimiter == ',' else text.replace(delimiter, ',')}]")
    except orjson.JSONDecodeError:
        return None
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))


def parse(cells: list[str], mark: str) -> Floats:
    """NaN for a missing value. Raises BadCellError for the first cell that is neither."""
    values, bad = parse_leniently(cells, mark)
    if bad:
        raise BadCellError(bad[0], cells[bad[0]])
    return values


def parse_leniently(cells: list[str], mark: str) -> tuple[Floats, list[int]]:
    """NaN for all but numbers, and where the cells are that are not missing values either."""
    plain = parse_plain(";".join(cells), ";", mark)
    if plain is not None and len(plain) == len(cells):
        return plain, []
    values, bad = np.full(len(cells), np.nan), []
    pattern, table = _NUMBER[mark], _TO_PYTHON[mark]
    for k, cell in enumerate(cells):
        if cell and len(cell) <= 400 and pattern.fullmatch(cell):
            values[k] = float(cell.translate(table))
        elif cell and cell.lower() not in MISSING:
            bad.append(k)
    return values, bad
