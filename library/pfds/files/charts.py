"""A matrix as it is typed for people to read: with units, and marks or names on the diagonal.

It is tried only once the text has been refused as it stands.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product

from pfds.files.gaps import is_gap
from pfds.files.numbers import is_number, is_value, with_unit
from pfds.files.sheet import joined, split, trimmed
from pfds.notices import warn

LONGEST = 20_000_000
"""Characters. Nobody types or reads a larger chart."""
FEWEST = 3
"""Cells with a unit, or lines with a mark. Fewer could be slips."""
Rows = list[list[str]]


def plain(text: str) -> str | None:
    """The same lines with plain numbers; None if there is nothing to make plain."""
    if len(text) > LONGEST:
        return None
    declared = re.match(r'"?sep=([,;\t|])"?\r?\n', text)
    lines = re.split(r"\r*\n|\r", text[declared.end() :] if declared else text)
    filled = [line for line in lines if line.strip()]
    common = (d for d in "\t;,|" if 2 * sum(d in line for line in filled) > len(filled))
    delimiter = declared[1] if declared else next(common, None)
    rows = [split(line, delimiter) if delimiter else _words(line) for line in lines]
    given = [list(row) for row in rows]
    _drop_unit(rows)
    _clear_diagonal([row for row in rows if any(row)])
    for row in rows:
        if any(map(is_number, row)):
            row[1:] = ["NA" if not is_value(cell) and is_gap(cell) else cell for cell in row[1:]]
    if rows == given:
        return None
    if delimiter is None:
        return "\n".join(joined(row, None) for row in rows)
    return "\n".join([f"sep={delimiter}", *(joined(row, delimiter) * any(row) for row in rows)])


def _words(line: str) -> list[str]:
    """Between spaces, a unit belongs to the number before it, and a last name may have several."""
    words = split(line, None)
    if len(words) > 3 and words[-1] == words[-3] and is_number(words[-2]):
        return split(re.sub(rf"(?<=\d)\s+(?={re.escape(words[-1])}(\s|$))", "", line), None)
    count = next((k for k, word in enumerate(words) if not is_number(word)), len(words))
    if count and len(words) > count + 1 and not any(map(is_value, words[count:])):
        return [*words[:count], " ".join(words[count:])]
    return words


def _drop_unit(rows: Rows) -> None:
    """Only if every value has it: beside 800, the k of 1.2k is no unit."""
    parts = {cell: with_unit(cell) for row in rows for cell in row}
    units = Counter(found[1] for row in rows for cell in row if (found := parts[cell]))
    if not units or units.most_common(1)[0][1] < FEWEST:
        return
    unit = units.most_common(1)[0][0]
    numbers = {cell: found[0] for cell, found in parts.items() if found and found[1] == unit}
    valued = [row for row in rows if not numbers.keys().isdisjoint(row)]
    # The labels of a list of pairs, or of a square's rows, may be numbers.
    labels = 2 if all(len(trimmed(row)) == 3 for row in valued) and len(valued) > 3 else 1
    if any(is_number(c) and c.strip("0.,") for row in valued for c in row[labels:]):
        return
    for row in valued:
        row[:] = [numbers.get(cell, cell) for cell in row]
    warn("unit_dropped", unit=unit)


def _clear_diagonal(rows: Rows) -> None:
    """A mark is 0 on the diagonal, and an empty cell elsewhere. Names become the labels."""
    run = max(_diagonals(rows), key=len, default=[])
    if len(run) < FEWEST or 2 * len(run) <= len(rows):
        return
    words, margin = [row[k] for row, k in run], run[0][1]
    labelled = all(word in row[:margin] for (row, _), word in zip(run, words, strict=True))
    bare = not any(cell for row, _ in run for cell in row[:margin])
    for (row, k), word in zip(run, words, strict=True):
        if len(set(words)) == 1:
            row[margin:] = ["NA" if cell == word else cell for cell in row[margin:]]
            row[k] = "0"
        elif len(set(words)) == len(words) and (labelled or bare):
            row[k] = "0"
            row[:margin] = row[:margin] if labelled else [word]


def _diagonals(rows: Rows) -> Iterator[list[tuple[list[str], int]]]:
    """Runs of words, each one line below the last and one cell to its right. In an upper triangle
    whose lines are not padded, one mark follows each label."""
    for top, (left, slope) in product(range(14), ((0, 1), (1, 1), (2, 1), (3, 1), (1, 0))):
        run: list[tuple[list[str], int]] = []
        for step, row in enumerate(rows[top:]):
            k = left + slope * step
            if k >= len(row) or is_value(row[k]) or (not slope and row[k] != rows[top][k]):
                break
            run.append((row, k))
        # A header is no part of it, though its words may be in line.
        if run and all(is_gap(c) or is_number(c) or c == rows[top][left] for c in rows[top][left:]):
            yield run
