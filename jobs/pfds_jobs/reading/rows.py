"""A row of numbers for each object: features, or the coordinates of a start."""

import re
from collections import Counter

import numpy as np

from pfds_jobs.matrix import Matrix, counts_up
from pfds_jobs.reading.hints import Hints, MismatchError
from pfds_jobs.reading.numbers import is_text
from pfds_jobs.reading.sheet import Sheet

_NAMES_LABELS = re.compile(r"(?i)|#?(row.?names?|index|labels?|names?|(\w+[ _.-])?id|sample|site)")


def read(sheet: Sheet, hints: Hints) -> Matrix:
    hints.limits.check_objects(len(sheet) - 1)
    head, warnings = sheet.cells(0), []
    width = max(full for _, full, _ in sheet.outline[len(sheet) > 1 :])
    usual = Counter(row[0] for row in sheet.outline).most_common(1)[0][0]
    width = min(width, usual) if len(sheet) > 2 else width
    left = sheet.text_columns(len(sheet) > 1)
    header = hints.header
    if header is None:
        names = [cell for cell in head[left:] if cell]
        header = not head[0] or 2 * sum(map(is_text, names)) > len(names) or len(head) == width - 1
        header = header or (not left and is_text(head[0]))
        if not header and len(names) > 2 and len(sheet) > 2 and counts_up(names):
            header = True
            warnings.append("The first line counts up, and was taken for a header; see header.")
    if header and not width - 1 <= sheet.outline[0][1] <= width:
        raise MismatchError(f"Line {sheet.line_numbers[0]} does not have a name for each column.")
    outline = sheet.outline[header:]
    for k, (every, full, _) in enumerate(outline, header):
        if not full <= width <= every:
            raise MismatchError(
                f"Line {sheet.line_numbers[k]} has {full} cells, but other lines have {width}.", k
            )
    if not left and header and width > 1:
        left = int(sheet.outline[0][0] < width or bool(_NAMES_LABELS.fullmatch(head[0])))
    if not left and width > 1 and len(outline) > 4 and counts_up([row[2][0] for row in outline]):
        warnings.append("The first column counts up like row numbers, but was read as values.")
    if not outline or width <= left or not sheet.has_values(header):
        raise MismatchError("The file has no rows of numbers.")
    values = np.stack([sheet.values(k, left, width) for k in range(header, len(sheet))])
    columns = [[cells[k] for *_, cells in outline] for k in range(left)]
    labels = next((c for c in reversed(columns) if len(set(c)) == len(c)), None)
    # Our own CSV puts an apostrophe before a label that a spreadsheet would run.
    labels = labels and [re.sub(r"^'(?=\s*[-=+@])", "", label) for label in labels]
    if left and labels is None:
        warnings.append("The labels in the file repeat, so the objects are numbered instead.")
    return Matrix(values, labels, warnings=warnings)
