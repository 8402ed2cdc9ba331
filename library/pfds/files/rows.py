"""A row for each object: features, attributes, or the coordinates of a start.

This finds the header and parses the cells. What each column is for is left to `inputs.features`.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from pfds.errors import InputError
from pfds.files import numbers
from pfds.files.gaps import is_gap
from pfds.files.hints import Hints, mismatch
from pfds.files.numbers import MISSING, is_number, is_text, is_value
from pfds.files.sheet import Sheet
from pfds.notices import remedies, warn
from pfds.tables.columns import find
from pfds.tables.matrix import counts_up
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_CORNER = re.compile(r"(?i)|#\w+[ _]?id")
_UNITS = re.compile(r"(?i)units?:?")
MOST_NOTES = 8
_BOOLEANS = {"true": 1.0, "false": 0.0}


def read(sheet: Sheet, hints: Hints) -> Table:
    if not hints.transpose:
        hints.limits.check_objects(len(sheet) - 2)
    width = max(full for _, full, _ in sheet.outline[len(sheet) > 1 :])
    usual = Counter(row[0] for row in sheet.outline).most_common(1)[0][0]
    width = min(max(width, sheet.outline[0][1]), usual) if len(sheet) > 2 else width
    left = _label_columns(sheet)
    header = _has_header(sheet, left, width) if hints.header is None else hints.header
    if header and not width - 1 <= sheet.outline[0][1] <= width:
        raise mismatch("header_mismatch.line", line=sheet.line_numbers[0])
    notes = _notes(sheet, left, width) if header else 0
    if notes and not hints.transpose:
        return read(_without_notes(sheet, notes), replace(hints, header=True))
    for k, (every, full, _) in enumerate(sheet.outline[header:], header):
        if not full <= width <= every:
            raise mismatch(
                "uneven_rows.line",
                fitting=k,
                line=sheet.line_numbers[k],
                found=full,
                expected=width,
            )
    if len(sheet) == header or width < 1 or not _begins_a_table(sheet, header + notes, left):
        raise mismatch("no_table.rows")
    # R leaves its row names without a name in the header.
    names = [""] * (width - sheet.outline[0][0]) + sheet.cells(0)[:width] if header else None
    values, wordy = _values(sheet, header, left, width)
    kept = {*range(min(width, 3)), *wordy}
    if hints.label_column is not None:
        kept.update(find([hints.label_column], Table(values, None, names).names, "label_column"))
    texts = _columns(sheet, header, sorted(kept))
    for k in wordy | set(range(left)):
        if {cell.lower() for cell in texts[k]} - MISSING <= set(_BOOLEANS):
            values[:, k] = [_BOOLEANS.get(cell.lower(), np.nan) for cell in texts[k]]
    labelled = tuple(k for k in range(left) if np.isnan(values[:, k]).all())
    lines = sheet.line_numbers[header:]
    return Table(values, None, names, False, texts, labelled, lines=lines)


def _notes(sheet: Sheet, left: int, width: int) -> int:
    """How many lines below the header have words, such as units or dates, where the others have
    numbers. With fewer than two words a line is an object, unless it lacks a label."""
    below = [sheet.cells(k)[:2000] for k in sheet.sample(20) if k]
    numeric = [
        k
        for k in range(left, min(width, 2000))
        if 2 * sum(k < len(row) and is_number(row[k]) for row in below) > len(below)
    ]
    for count in range(min(MOST_NOTES, len(sheet) - 3)):
        row = sheet.cells(count + 1)
        cells = [row[k] for k in numeric if k < len(row)]
        words = sum(not is_gap(cell) for cell in cells)
        unlabelled = left and (not any(row[:left]) or _UNITS.fullmatch(row[0]))
        if any(map(is_number, cells)) or not (words > 1 or (unlabelled and cells)):
            return count
    return 0


def _without_notes(sheet: Sheet, count: int) -> Sheet:
    lines, places, rest = sheet.lines, sheet.line_numbers, slice(count + 1, None)
    names = [name for row in range(1, count + 1) if (name := sheet.cells(row)[0])]
    shown = ", ".join(map(str, places[1 : count + 1]))
    warn("lines_left_out.notes", lines=count, numbers=shown, names=names or None)
    return replace(sheet, lines=lines[:1] + lines[rest], line_numbers=places[:1] + places[rest])


def _begins_a_table(sheet: Sheet, top: int, left: int) -> bool:
    """The first row has numbers or empty cells, unless the table is all words."""
    # Below a whole header, one word is a slip for its column to name.
    words = sum(not is_gap(cell) for cell in sheet.cells(top)[left:])
    nearly = (
        sheet.delimiter and top and left and words <= (sheet.outline[0][1] == sheet.outline[top][0])
    )
    if sheet.has_values(top) or nearly or any(map(is_gap, filter(None, sheet.cells(top)))):
        return True
    alike = sheet.delimiter is not None and sheet.outline[top][1] > 1
    return alike and 2 * sum(map(sheet.has_values, sheet.sample())) < len(sheet.sample())


def _values(sheet: Sheet, top: int, left: int, width: int) -> tuple[Floats, set[int]]:
    """The numbers right of the labels, and the columns among them that have any text."""
    values, wordy = np.full((len(sheet) - top, width), np.nan), set[int]()
    for row, k in zip(values, range(top, len(sheet)), strict=True):
        if not wordy:
            try:
                row[left:] = sheet.values(k, left, width)
                continue
            except InputError:
                pass
        row[left:], bad = numbers.parse_leniently(sheet.cells(k)[left:width], sheet.mark)
        wordy.update(left + j for j in bad)
    return values, wordy


def _columns(sheet: Sheet, top: int, wanted: list[int]) -> dict[int, list[str]]:
    columns: dict[int, list[str]] = {k: [] for k in wanted}
    for row in range(top, len(sheet)):
        cells = sheet.outline[row][2] if wanted[-1] < 4 else sheet.cells(row)
        for k in wanted:
            columns[k].append(cells[k])
    return columns


def _has_header(sheet: Sheet, left: int, width: int) -> bool:
    """Words above columns of numbers; or, in a table of words, ones that never come again."""
    head, below = sheet.cells(0), [sheet.cells(k) for k in sheet.sample() if k]
    if _CORNER.fullmatch(head[0]) or len(head) == width - 1 or (not left and is_text(head[0])):
        return True

    def is_numeric(k: int) -> bool:
        cells = [row[k] for row in below if k < len(row)]
        return 2 * sum(is_value(cell) or cell.lower() in _BOOLEANS for cell in cells) >= len(cells)

    plain = [k for k in range(left, min(len(head), 2000)) if head[k] and is_numeric(k)]
    if not plain:
        return not any(a == b for row in below for a, b in zip(head, row, strict=False))
    words = sum(is_text(head[k]) and head[k].lower() not in _BOOLEANS for k in plain)
    names = [cell for cell in head[left:] if cell]
    return 2 * words > len(plain) or _numbers_name_columns(sheet, names, left)


def _label_columns(sheet: Sheet) -> int:
    """Columns of text on the left, perhaps after row numbers."""
    top = int(len(sheet) > 1)
    starts = [cells for *_, cells in sheet.outline[top:]]
    left = sheet.text_columns(top)
    for k in range(left):
        column = [cells[k] for cells in starts if k < len(cells)]
        numbered = not k and left == 2 and all(map(str.isdigit, column))
        numbered = numbered and all(
            len({*c}) == len(starts) for c in islice(zip(*starts, strict=False), 2)
        )
        if 2 * sum(map(is_text, column)) <= len(starts) and not numbered:
            return k
    # R quotes row names, and never numbers.
    quoted = all(line[0] == '"' and line.count('"') == 2 for line in sheet.lines[top:])
    return left or int(quoted and sheet.outline[-1][0] > 1)


@np.errstate(all="ignore")
def _numbers_name_columns(sheet: Sheet, names: list[str], left: int) -> bool:
    """Numbers in order that count the columns, or lie far from the values as years or wavelengths
    do. A line that only might be such a header is read as an object, with a warning."""
    rows = [k for k in sheet.sample() if k]
    cells = [sheet.cells(k)[left:] for k in rows]
    while cells and names and all(len(row) == len(names) and is_text(row[-1]) for row in cells):
        names, cells = names[:-1], [row[:-1] for row in cells]
    if len(names) < 2 or len(sheet) < 3 or any(len(row) != len(names) for row in cells):
        return False
    if any(not is_value(cell) for row in (names, *cells) for cell in row):
        return False
    first, *others = (numbers.parse_leniently(row, sheet.mark)[0] for row in (names, *cells))
    below, steps = np.stack(others), np.diff(first)
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    whole, even = not (first % 1).any(), len(names) > 3 and np.allclose(steps, steps[0], 0.01, 0)
    if counts_up(names):
        header = len(names) > 3 or any(sheet.mark in cell for row in cells for cell in row)
    else:
        gap = np.maximum(first - below.max(axis=0), below.min(axis=0) - first)
        far = np.mean(gap > 3 * np.ptp(below, axis=0)) > 0.5 and first.min() >= 100
        header = bool(far and (even or (whole and steps[0] > 0)))
    alone = len(names) > 4 and not (np.diff(below) * steps > 0).all(axis=1).any()
    if header:
        warn("header_guessed.names", remedies.NO_HEADER)
    elif alone or even or (whole and len(names) > 2 and (below % 1 > 0).any()):
        warn("header_guessed.data", remedies.HEADER)
    return header
