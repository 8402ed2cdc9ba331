"""A square that has its labels, or notes, in columns to its right."""

from dataclasses import replace

from pfds.files.numbers import is_text, is_value
from pfds.files.sheet import Sheet, joined, trimmed
from pfds.notices import warn


def moved_left(sheet: Sheet) -> Sheet:
    """The sheet as it is, unless it is such a square; then with the labels on the left."""
    if sheet.cut is not None or len(sheet) < 3 or sheet.lines[-1][-1:].isdigit():
        return sheet
    last = trimmed(sheet.cells(len(sheet) - 1))
    left = int(bool(last) and is_text(last[0]))
    end = next((k for k in range(left, len(last)) if not is_value(last[k])), len(last))
    top = len(sheet) - (end - left)
    if end == len(last) or top not in (0, 1) or end - left < 3:
        return sheet
    rows = [sheet.cells(row) for row in range(len(sheet))]
    if not all(len(cells) > end and not is_value(cells[end] or "x") for cells in rows[top:]):
        return sheet
    right = list(zip(*(cells[end:] for cells in rows[top:]), strict=False))
    distinct = [list(cells) for cells in right if all(cells) and len(set(cells)) == len(cells)]
    named = [cells for cells in distinct if top and set(cells) == set(rows[0][:end])]
    labels = [] if left else next(iter(named or ([] if top else distinct)), [])
    fronts = [[label] for label in [""] * top + labels] if labels else [[]] * len(rows)
    lines = [joined(front + cells[:end]) for front, cells in zip(fronts, rows, strict=True)]
    if unused := len(last) - end - bool(labels):
        warn("columns_left_out.right", count=unused)
    return replace(sheet, lines=lines, delimiter="\t")
