"""A square or a triangle with a line for each row.

Above the rows there may be a count of the objects or a header, and left of them labels. Each
such frame is tried against the lengths of the lines, which must be equal, or rise or fall by
one. Only then are numbers parsed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pfds.errors import refusal
from pfds.files import ids
from pfds.files.hints import Hints, MismatchError, mismatch
from pfds.files.numbers import is_text, is_value
from pfds.files.sheet import Sheet, trimmed
from pfds.files.triangle import Block, as_matrix
from pfds.notices import remedies, tentative, warn
from pfds.options import Layout
from pfds.tables.matrix import Matrix, counts_up


@dataclass(frozen=True)
class Frame:
    top: int
    """The first row of values."""
    left: int
    """The first column of values."""
    count: int | None = None
    header: bool = False


def read(sheet: Sheet, hints: Hints) -> Matrix:
    wide = len(sheet.cells(len(sheet) - 1)), len(sheet.cells(min(1, len(sheet) - 1)))
    if len(sheet) > hints.limits.max_objects + 2:
        if max(wide) > hints.limits.max_objects:
            hints.limits.check_objects(len(sheet) - 1)
        raise mismatch("not_square", rows=len(sheet), columns=max(wide))
    failure: MismatchError | None = None
    for frame in _frames(sheet, hints):
        try:
            with tentative():
                return _read(sheet, frame, hints)
        except MismatchError as error:
            if failure is None or error.fitting > failure.fitting:
                failure = error
    raise failure or mismatch("no_table")


def stated_count(sheet: Sheet, row: int = 0) -> int | None:
    """The number of objects, if this line is `n` or `n n`."""
    words = " ".join(sheet.cells(row)[:50]).split()
    plain = words and words[0].isascii() and words[0].isdigit() and len(words[0]) < 9
    return int(words[0]) if plain and words[1:] in ([], words[:1]) else None


def _frames(sheet: Sheet, hints: Hints) -> Iterator[Frame]:
    """Frames to try, likeliest first."""
    count, first = stated_count(sheet), sheet.cells(0)
    if count is not None and count > 1 and len(sheet) > 2:
        second = sheet.cells(1)
        named = len(second) >= count and not any(map(is_value, second[-2:]))
        for left in _lefts(sheet, 1 + named, likely=count == len(sheet) - 1 - named):
            yield Frame(1 + named, left, count, named)
        if sheet.text_columns(1):
            return
    if hints.header is not False and len(sheet) > 1:
        names = trimmed(first)
        left = sheet.text_columns(1)
        worded = any(map(is_text, names[left:])) and (
            2 * sum(map(is_text, names[left:])) > len(names[left:]) or not names[0]
        )
        starts = [cells[max(left - 1, 0)] for *_, cells in sheet.outline[1:] if len(cells) >= left]
        if hints.header or worded or _repeats_labels(sheet, names, starts):
            for left in _lefts(sheet, 1, likely=not worded or bool(set(names) & set(starts))):
                yield Frame(1, left, header=True)
            if hints.header or worded:
                return
    filled = [cell for cell in first if cell]
    for left in _lefts(sheet, 0, likely=ids.likely_in_a_grid(sheet)):
        yield Frame(0, left)
    if hints.header is None and len(sheet) > 2 and len(set(filled)) == len(filled) > 2:
        # Labels that are all numbers, known only by there being one row too many.
        for left in _lefts(sheet, 1, likely=False):
            yield Frame(1, left, header=True)


def _lefts(sheet: Sheet, top: int, likely: bool) -> list[int]:
    """Where the values may begin. `likely` says that numeric labels are to be expected."""
    left = sheet.text_columns(top)
    firsts = [cells[0] for *_, cells in sheet.outline[top:] if cells]
    if left:
        labels = [tuple(cells[:left]) for *_, cells in sheet.outline[top:]]
        # "Site 1", "Site 2" between spaces, or a group before numeric labels.
        return [left + 1, left] if 2 * len(set(labels)) <= len(labels) else [left]
    corner = [cells[k : k + 1] for k, (*_, cells) in enumerate(sheet.outline[top : top + 3])]
    hollow = not likely and corner == [firsts[:1]] * 3 and not firsts[0].strip("0.,e+")
    if len(set(firsts)) < len(firsts) or "" in firsts or hollow:
        return [0]
    return [1, 0] if likely or sum(map(is_text, firsts)) > 1 else [0, 1]


def _repeats_labels(sheet: Sheet, names: list[str], starts: list[str]) -> bool:
    """Whether a first line of numbers is a header: it has a corner, and names the rows."""
    width = max(full for _, full, _ in sheet.outline)
    if not names or len(set(names) & set(starts)) < max(len(starts) - 1, 1):
        return False
    if names == starts or sheet.outline[0][0] < width or any(map(is_text, [names[0], *starts])):
        return sheet.outline[0][0] >= width - 1 and len(names) > 1
    return not names[0] and _corner_is_a_headers(sheet, names[1:])


def _corner_is_a_headers(sheet: Sheet, names: list[str]) -> bool:
    """An empty first cell is a header's corner, or the start of an empty diagonal."""
    inner = [[*sheet.cells(k)[1:4], "", "", ""] for k in range(1, min(len(sheet), 4))]
    if len(inner) < 2 or any(row[k] for k, row in enumerate(inner)):
        return True
    if bool(inner[0][1]) != bool(inner[1][0]) or counts_up(names):
        return True
    if not all(name.isascii() and name.isdigit() for name in names) or len(set(names)) < len(names):
        return False
    if any(cell and not cell.isdigit() for row in inner for cell in row):
        return True
    if names == sorted(names, key=float):
        raise refusal(
            "ambiguous_header", remedies.HEADER, remedies.NO_HEADER, line=sheet.line_numbers[0]
        )
    return False


def _read(sheet: Sheet, frame: Frame, hints: Hints) -> Matrix:
    outline = sheet.outline[frame.top :]
    m, left = len(outline), frame.left
    if not m:
        raise mismatch("no_table.rows")
    slope, lengths = _lengths(sheet, frame)
    width = max(lengths)
    join = sheet.delimiter is None
    rows = [" ".join(c[:left]) if join else "".join(c[left - 1 : left]) for *_, c in outline]
    columns = _header(sheet, frame, rows, width) if frame.header else None
    if slope == 0 and abs(m - width) > 1:
        raise mismatch("not_square", fitting=m / 2, rows=m, columns=width)
    if left and "" in rows:
        line = sheet.line_numbers[frame.top + rows.index("")]
        raise mismatch("uneven_rows.label", fitting=m, line=line)
    hints.limits.check_objects(max(m, width))
    block = Block(slope, lengths, rows if left else None, columns, frame.count, hints.objects)
    block.check(hints.layout, numeric_labels=bool(left) and not any(map(is_text, rows)))
    top = [cell for cell in sheet.cells(frame.top)[left:] if cell]
    if len(top) > 1 and 2 * sum(map(is_value, top)) < len(top):
        raise mismatch("not_a_number.whole_line", line=sheet.line_numbers[frame.top])
    values = np.full((m, width), np.nan)
    for k, length in enumerate(lengths):
        row = sheet.values(frame.top + k, left, left + length)
        shift = width - length if slope < 0 else 0
        values[k, shift : shift + len(row)] = row
    matrix = as_matrix(values, block, hints.layout)
    if not (frame.top or hints.layout) and _first_column_is_in_doubt(matrix, sheet):
        warn("first_column_guessed.triangle", what="labels" if matrix.labels else "values")
    return matrix


def _first_column_is_in_doubt(matrix: Matrix, sheet: Sheet) -> bool:
    """Without a header or a count, a lower triangle's first column may be ids or values."""
    if matrix.layout is not Layout.LOWER or any(map(is_text, matrix.labels or ())):
        return False
    return bool(matrix.labels) or ids.possible_in_a_triangle(sheet, matrix.values)


def _lengths(sheet: Sheet, frame: Frame) -> tuple[int, list[int]]:
    """By how much each row is longer than the last (1, −1 or 0), and the rows' lengths."""
    outline = sheet.outline[frame.top :]
    m = len(outline)
    every = [max(cells - frame.left, 0) for cells, _, _ in outline]
    full = [max(cells - frame.left, 0) for _, cells, _ in outline]
    best: tuple[int, list[int]] = 0, every
    for lengths, slope in ((full, 1), (full, -1), (every, 1), (every, -1), (every, 0)):
        first = Counter(n - slope * k for k, n in enumerate(lengths)).most_common(1)[0][0]
        if slope and min(first, first + slope * (m - 1)) not in (0, 1):
            continue
        if not slope:
            # Delimiters at the ends of lines add empty columns, which are no part of the table.
            first = min(first, max(*full, m if first >= m else 0))
        expected = [first + slope * k for k in range(m)]
        fitting = sum(a <= n <= b for a, n, b in zip(full, expected, every, strict=True))
        if fitting == m and max(expected) and (not slope or lengths == expected):
            return slope, expected
        if fitting > best[0] and fitting < m:
            best = fitting, expected
    fitting, expected = best
    k = next((k for k in range(m) if not full[k] <= expected[k] <= every[k]), 0)
    start = outline[k][2]
    raise mismatch(
        "uneven_rows.place",
        fitting=fitting,
        line=sheet.line_numbers[frame.top + k],
        label=start[0] if start and frame.left else None,
        found=full[k],
        expected=expected[k],
    )


def _header(sheet: Sheet, frame: Frame, rows: list[str], width: int) -> list[str]:
    """The names of the columns, without the corner."""
    names = trimmed(sheet.cells(frame.top - 1))
    if sheet.delimiter is None and frame.left:
        # Between spaces, only the row labels can tell where one name ends and the next begins.
        line = " ".join(sheet.lines[frame.top - 1].replace('"', "").split())
        if f" {line}".endswith(" " + " ".join(rows)) and len(rows) <= width + 1:
            return rows
        if len(rows) > 1 and line.endswith(tail := " " + " ".join(rows[:-1])):
            return [line.removesuffix(tail), *rows[:-1]]
    if not names:
        return names
    if not frame.left:
        return names if names[0] else names[1:]
    corner = frame.left if len(names) > max(width, len(rows)) or not names[0] else 0
    if not corner and len(names) == width + frame.left and names[0] not in rows:
        corner = frame.left
    if corner == 2 and len(names) == len(rows) + 1 and names[1] in rows:
        corner = 1
    return names[corner:]
