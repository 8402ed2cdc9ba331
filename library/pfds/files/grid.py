"""A square or a triangle with a line for each row.

Above the rows there may be a count of the objects or a header, and left of them labels. Each
such frame is tried against the lengths of the lines, which must be equal, or rise or fall by
one. Only then are numbers parsed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pfds.errors import InputError, counted, quoted
from pfds.files import ids
from pfds.files.hints import Hints, MismatchError
from pfds.files.numbers import is_text, is_value
from pfds.files.sheet import Sheet, trimmed
from pfds.files.triangle import Block, as_matrix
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
        raise MismatchError(_not_square(len(sheet), max(wide)))
    failure: MismatchError | None = None
    for frame in _frames(sheet, hints):
        try:
            return _read(sheet, frame, hints)
        except MismatchError as error:
            if failure is None or error.fitting > failure.fitting:
                failure = error
    raise failure or MismatchError("The file has no table of numbers in it.")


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
        raise InputError(
            f"Line {sheet.line_numbers[0]} could be labels, or the first row of a table with an "
            "empty diagonal. Set header to true or false."
        )
    return False


def _read(sheet: Sheet, frame: Frame, hints: Hints) -> Matrix:
    outline = sheet.outline[frame.top :]
    m, left = len(outline), frame.left
    if not m:
        raise MismatchError("The file has no rows of numbers.")
    slope, lengths = _lengths(sheet, frame)
    width = max(lengths)
    join = sheet.delimiter is None
    rows = [" ".join(c[:left]) if join else "".join(c[left - 1 : left]) for *_, c in outline]
    columns = _header(sheet, frame, rows, width) if frame.header else None
    if slope == 0 and abs(m - width) > 1:
        raise MismatchError(_not_square(m, width), m / 2)
    if left and "" in rows:
        line = sheet.line_numbers[frame.top + rows.index("")]
        raise MismatchError(f"Line {line} has no label, but other lines have one.", m)
    hints.limits.check_objects(max(m, width))
    block = Block(slope, lengths, rows if left else None, columns, frame.count, hints.objects)
    block.check(hints.layout, numeric_labels=bool(left) and not any(map(is_text, rows)))
    top = [cell for cell in sheet.cells(frame.top)[left:] if cell]
    if len(top) > 1 and 2 * sum(map(is_value, top)) < len(top):
        raise MismatchError(f"Line {sheet.line_numbers[frame.top]} is not a row of numbers.")
    values = np.full((m, width), np.nan)
    for k, length in enumerate(lengths):
        row = sheet.values(frame.top + k, left, left + length)
        shift = width - length if slope < 0 else 0
        values[k, shift : shift + len(row)] = row
    matrix = as_matrix(values, block, hints.layout)
    return matrix if frame.top or hints.layout else _with_doubt(matrix, sheet)


def _with_doubt(matrix: Matrix, sheet: Sheet) -> Matrix:
    """Without a header or a count, a lower triangle's first column may be ids or values."""
    if matrix.layout is not Layout.LOWER or any(map(is_text, matrix.labels or ())):
        return matrix
    if not matrix.labels and not ids.possible_in_a_triangle(sheet, matrix.values):
        return matrix
    warning = (
        f"The numbers in the first column were read as {'labels' if matrix.labels else 'values'}. "
        "If that is wrong, put the number of objects on a line above the table."
    )
    return replace(matrix, warnings=[*matrix.warnings, warning])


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
    name = f" ({quoted(start[0])})" if start and frame.left else ""
    raise MismatchError(
        f"Line {sheet.line_numbers[frame.top + k]}{name} has {counted(full[k], 'value')}, but "
        f"its place in the table calls for {expected[k]}.",
        fitting,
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


def _not_square(rows: int, columns: int) -> str:
    way = "set paths to true" if columns == 2 else "set layout to pairs"
    return (
        f"The table has {counted(rows, 'row')} and {counted(columns, 'column')}, but must be "
        "square, a triangle or a list of pairs. If it has a row of measurements for each object, "
        f"send it as features; if each row is a pair of objects, {way}. "
        "Judges' ranks of items go as preferences."
    )
