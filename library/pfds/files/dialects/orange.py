"""Orange's tables. Each column has a type and a role: on the second and third lines, or as
letters before its name, as in `mS#name`."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile, islice

import numpy as np

from pfds.errors import InputError, refusal
from pfds.files import numbers
from pfds.files.dialects.body import require_features, values_of
from pfds.files.hints import Hints
from pfds.files.sheet import trimmed
from pfds.notices import warn
from pfds.notices.text import quoted
from pfds.tables.table import Table

_TYPES = {"c", "continuous", "numeric", "d", "discrete", "s", "string", "text", "t", "time"}
_ROLES = {"c", "class", "m", "meta", "i", "ignore", "w", "weight"}
_PREFIX = re.compile(r"([cmiw][CDST]?|[CDST][cmiw]?)#(.+)")
_START = 1 << 20


@dataclass(frozen=True)
class _Column:
    name: str
    kind: str
    """c, d, s or t (continuous, discrete, string, time), or empty."""
    role: str
    """c, m, i or w (class, meta, ignore, weight), or empty for a feature."""


def fits(text: str, hints: Hints) -> bool:
    try:
        return _header([cells for _, cells in islice(_rows(text[:_START]), 4)], hints) is not None
    except InputError:
        return False


def read(text: str, hints: Hints) -> Table:
    require_features("an Orange table", hints)
    rows = list(_rows(text))
    if not (header := _header([cells for _, cells in rows[:4]], hints)):
        raise refusal("malformed_file.orange_header")
    columns, height = header
    rows = [(number, cells) for number, cells in rows[height:] if any(cells)]
    if not rows:
        raise refusal("empty_file.rows", kind="Orange table")
    hints.limits.check_objects(len(rows))
    hints.limits.check("max_text_bytes", len(rows) * len(columns), "cells")
    for number, cells in rows:
        if len(trimmed(cells)) > len(columns):
            raise refusal("malformed_file.orange_line", line=number)
        cells += [""] * (len(columns) - len(cells))
    body = [
        (column, ["" if cells[k] in ("?", "~") else cells[k] for _, cells in rows])
        for k, column in enumerate(columns)
    ]
    return _table(body, [number for number, _ in rows], hints)


def _table(body: list[tuple[_Column, list[str]]], lines: list[int], hints: Hints) -> Table:
    labels, corner = None, ""
    if hints.label_column is None:
        for k, (column, cells) in enumerate(body):
            if column.kind == "s" and column.role != "i" and len(set(cells) - {""}) == len(cells):
                labels, corner = cells, body.pop(k)[0].name
                break
    ignored = [column.name for column, _ in body if column.role == "i"]
    if ignored and hints.columns is None and hints.label_column is None:
        body = [(column, cells) for column, cells in body if column.role != "i"]
        warn("columns_left_out.ignored", names=ignored)
    values, texts, categorical = np.full((len(lines), len(body)), np.nan), {}, []
    for k, (column, cells) in enumerate(body):
        if column.role or column.kind in ("d", "s"):
            categorical.append(k)
            texts[k] = cells
        if (column.kind == "c" and not column.role) or all(map(numbers.is_value, cells)):
            values[:, k] = values_of(cells, f"The column {quoted(column.name)}", hints)
        else:
            texts[k] = cells
    return Table(
        values,
        labels,
        [column.name for column, _ in body],
        texts=texts,
        categorical=tuple(categorical),
        corner=corner,
        lines=lines,
    )


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """From the names on. With empty lines, since the line of roles may be one."""
    text = text.removeprefix("sep=\t\n")
    delimiter = "\t" if re.match(r"[\r\n]*+[^\r\n\t]*+\t", text) else ","
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    try:
        for cells in dropwhile(lambda row: not row, reader):
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise refusal("malformed_file.quote", line=reader.line_num) from None


def _header(top: list[list[str]], hints: Hints) -> tuple[list[_Column], int] | None:
    """The columns, and how many lines describe them."""
    if len(top) < 2 or len(top[0]) < 2:
        return None
    if len(top) > 2 and (columns := _three_lines(trimmed(top[0]), top[1], top[2])):
        return columns, 3
    marks = [_PREFIX.fullmatch(name) for name in top[0]]
    found = [mark for mark in marks if mark]
    # S#1 and C#m may be mere names, all the more if rows have them too.
    sure = any(len(mark[1]) == 2 for mark in found)
    likely = hints.features and any(re.match(r"[^\W\d]\w", mark[2]) for mark in found)
    if not (sure or likely) or {mark[0] for mark in found} & {row[0] for row in top[1:] if row}:
        return None
    return [
        _Column(mark[2], mark[1].strip("cmiw").lower(), mark[1].strip("CDST"))
        if mark
        else _Column(name, "", "")
        for name, mark in zip(top[0], marks, strict=True)
    ], 1


def _three_lines(names: list[str], types: list[str], flags: list[str]) -> list[_Column] | None:
    if not _TYPES.intersection(types) and not {"class", "meta"}.intersection(flags):
        return None
    if max(len(trimmed(types)), len(trimmed(flags))) > len(names):
        return None
    columns, padding = [], [""] * len(names)
    for name, kind, flag in zip(names, types + padding, flags + padding, strict=False):
        roles = [word for word in re.split(r"(?<!\\) +", flag) if word and "=" not in word]
        # A discrete column may list its values in place of a type.
        if not _ROLES.issuperset(roles) or (kind and kind not in _TYPES and " " not in kind):
            return None
        letter = "d" if " " in kind else {"numeric": "c", "text": "s"}.get(kind, kind[:1])
        columns.append(_Column(name, letter, roles[0][0] if roles else ""))
    # The first row of a triangle may be a bare label, such as c.
    return columns if any(types[1:]) or any(flags) else None
