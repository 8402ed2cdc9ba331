"""Several matrices in one table: one below another, or as a list with a column of sources."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pfds.errors import refusal
from pfds.files.cells import check_numbers, holds_text
from pfds.files.hints import Hints
from pfds.files.numbers import is_value
from pfds.files.pair_columns import names_a_distance, names_a_similarity
from pfds.files.sheet import Sheet
from pfds.tables.columns import find
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table

MOST_BLOCKS = 1000
_JUDGEMENT = re.compile(r"(?i)rating|score|response|judge?ment|value")
_SOURCE = re.compile(
    r"(?i)(judge|subject|subj|source|rater|assessor|participant|panell?ist|respondent|listener"
    r"|observer|person|user|group|session|occasion|year|matrix)([ _.]?(id|no|nr|name))?"
)


def squares(table: Table) -> dict[str, Table] | None:
    """Squares below one header, perhaps with a column that names the source of each."""
    count, width = table.values.shape
    words = [k for k in range(width) if holds_text(table, k)]
    for skipped in range(3):
        numeric = [k for k in range(skipped, width) if k not in words]
        if (n := len(numeric)) < 3 or count % n or not 2 <= count // n <= MOST_BLOCKS:
            continue
        stack = table.values[:, numeric].reshape(-1, n, n)
        columns = [table.columns[k] for k in numeric] if table.columns else None
        others = [table.cells(k) for k in range(width) if k not in numeric]
        others += [table.rows] if table.rows else []
        # Each source may have its rows in an order of its own.
        named = next((c for c in others if columns and set(c) == set(columns)), None)
        own = [*map(columns.index, named)] if columns and named else np.arange(count) % n
        diagonals = np.nan_to_num(stack.reshape(count, n)[np.arange(count), own]).reshape(-1, n)
        if np.ptp(diagonals, axis=1).any() or not np.nan_to_num(stack).any(axis=(1, 2)).all():
            continue
        for k in numeric:
            check_numbers(table, k)
        # A source's name may stand in its first row alone.
        names = next(
            (c[::n] for c in others if len(set(c[::n])) == len(stack) and set(c[:n]) <= {c[0], ""}),
            None,
        )
        labels = next((c for c in others if len(set(c[:n])) == n and set(c) == set(c[:n])), None)
        return {
            names[k] if names else str(k + 1): Table(
                square, labels and labels[k * n : (k + 1) * n], columns
            )
            for k, square in enumerate(stack)
        }
    return None


def lists(table: Table, hints: Hints) -> dict[str, Table]:
    """A list of pairs for each source, from a line for each source, two labels and a value."""
    source, *ends, value = _columns(table, hints)
    check_numbers(table, value)
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.cells(source)):
        rows.setdefault(name, []).append(row)
    labels = [table.cells(k) for k in ends]
    names = [table.names[k] for k in (*ends, value)] if table.columns else ["from", "to", "value"]
    return {
        name: Table(
            np.column_stack([np.full((len(own), 2), np.nan), table.values[own, value]]),
            columns=names,
            texts={k: [cells[row] for row in own] for k, cells in enumerate(labels)},
            categorical=(0, 1),
        )
        for name, own in rows.items()
    }


def is_list(table: Table) -> bool:
    """Whether two columns name the same objects, and a third tells the pairs' repeats apart."""
    with suppress(ValueError):
        source, *ends, _ = _guessed(table)
        pairs = list(zip(*map(table.cells, ends), strict=True))
        lines = set(zip(table.cells(source), pairs, strict=True))
        return 4 * len(set(pairs)) <= 3 * len(lines) and 10 * len(lines) > 9 * len(pairs)
    return False


def _columns(table: Table, hints: Hints) -> list[int]:
    if hints.columns is None:
        with suppress(ValueError):
            return _guessed(table)
    elif len(hints.columns) == 4:
        return find(hints.columns, table.names, "columns")
    raise refusal("not_a_long_list.sources", names=table.names)


def _guessed(table: Table) -> list[int]:
    """The source, the two labels and the value. Raises ValueError if the table does not tell."""
    names = table.names[:12]
    kinds = {k: set(table.cells(k)) for k in range(len(names))}
    if len(names) > 4 and len(kinds[0]) == len(table.values):
        del kinds[0]  # R's and pandas's row numbers
    ends: tuple[int, ...] = next(
        (
            (a, b)
            for a, b in pairwise(kinds)
            if 2 * len(kinds[a] & kinds[b]) > max(len(kinds[a]), len(kinds[b])) - 2 > 0
            and not _SOURCE.fullmatch(names[a])
            and (a or len(names) < 4 or holds_text(table, a) or table.columns)
        ),
        (),
    )
    rest = [k for k in kinds if k not in ends]
    named = [k for k in rest if _SOURCE.fullmatch(names[k])]
    (source,) = named[:1] or [k for k in rest if holds_text(table, k)] or rest[:1]
    rest = [k for k in rest if k != source and not holds_text(table, k)]
    meant = [k for k in rest if names_a_distance(names[k]) or names_a_similarity(names[k])]
    meant = meant or [k for k in rest if _JUDGEMENT.fullmatch(names[k])]
    (value,), (a, b) = meant or rest, ends
    return [source, a, b, value]


def blocks(sheet: Sheet) -> Iterator[dict[str, Sheet]]:
    """Each way to cut the lines into matrices: at empty lines, or into equal parts."""
    count, numbers = len(sheet), sheet.line_numbers
    gaps = [k for k in range(1, count) if numbers[k] > numbers[k - 1] + 1]
    cuts = [[0, *gaps, count], [*gaps, count], [0, *gaps[1::2], count]]
    for top in (0, 1):
        sizes = (m for m in range(3, min(count // 2, 3000) + 1) if (count - top) % m == 0)
        cuts += [list(range(top, count + 1, m)) for m in sizes]
    for starts in cuts:
        left_out = starts[0] > 0 and sheet.has_values(starts[0] - 1) and not sheet.is_title(0)
        if not 2 < len(starts) <= MOST_BLOCKS + 1 or starts[0] > 3 or left_out:
            continue
        titles = [" ".join(filter(None, sheet.cells(k))).strip(": ") for k in starts[:-1]]
        if len(set(titles)) == len(titles) and all(_is_title(sheet, k) for k in starts[:-1]):
            yield {
                t: _part(sheet, a + 1, b)
                for t, (a, b) in zip(titles, pairwise(starts), strict=True)
            }
        yield {str(k): _part(sheet, a, b) for k, (a, b) in enumerate(pairwise(starts), 1)}


def is_whole(matrix: Matrix) -> bool:
    """Whether a part is a matrix in itself. A list of pairs, or any table, can be cut anywhere."""
    diagonal = matrix.values.diagonal() if matrix.values.ndim == 2 else np.zeros(1)
    return matrix.sparse is None and not np.ptp(np.nan_to_num(diagonal))


def _is_title(sheet: Sheet, row: int) -> bool:
    cells = [cell for cell in sheet.cells(row) if cell]
    return sum(map(is_value, cells)) < min(2, len(cells))


def _part(sheet: Sheet, start: int, stop: int) -> Sheet:
    return replace(
        sheet, lines=sheet.lines[start:stop], line_numbers=sheet.line_numbers[start:stop]
    )
