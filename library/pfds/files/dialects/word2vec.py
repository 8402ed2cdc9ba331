"""word2vec and fastText text: the numbers of words and of dimensions, then a word a line."""

import re

import numpy as np

from pfds.errors import refusal
from pfds.files.dialects.body import require_features, values_of
from pfds.files.hints import Hints
from pfds.files.numbers import is_number
from pfds.tables.table import Table

_START = re.compile(r"([1-9][0-9]{0,8}) ([1-9][0-9]{0,5}) *+[\r\n]++([^\r\n]*+)")


def fits(text: str, hints: Hints) -> bool:
    if not (start := _START.match(text)):
        return False
    count, width, row = int(start[1]), int(start[2]), _cells(start[3])
    if len(row) != width + 1 or not all(map(is_number, row[1:])):
        return False
    # PHYLIP may begin with its count twice.
    if count == width and not hints.features:
        return False
    # Two numbers may also be the header of two columns, or the size of a list of edges.
    if width <= 2 or is_number(row[0]):
        counted = len(re.findall(r"[^\r\n]+", text)) == count + 1
        return counted and (hints.features or width > 2)
    return True


def read(text: str, hints: Hints) -> Table:
    require_features("a word2vec table", hints)
    lines = [(k, line) for k, line in enumerate(text.split("\n"), 1) if line.strip(" \t")]
    count, width = map(int, lines.pop(0)[1].split())
    if count != len(lines):
        raise refusal("malformed_file.word2vec_count", stated=count, found=len(lines))
    hints.limits.check_objects(count)
    labels, rows = [], []
    for number, line in lines:
        cells = _cells(line)
        if len(cells) <= width or any(map(is_number, cells[1:-width][-1:])):
            raise refusal("malformed_file.word2vec_line", line=number, count=width)
        labels.append(" ".join(cells[:-width]))
        rows.append(values_of(cells[-width:], f"Line {number}", hints))
    return Table(np.stack(rows), labels, lines=[number for number, _ in lines])


def _cells(line: str) -> list[str]:
    """A no-break space is part of a word."""
    return re.findall(r"[^ \t]+", line)
