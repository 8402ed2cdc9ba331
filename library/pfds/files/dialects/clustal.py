"""Clustal's percent identity matrix: each row is `1: name` and the identities."""

import re

import numpy as np

from pfds.errors import refusal
from pfds.files.dialects.body import values_of
from pfds.files.hints import Hints
from pfds.tables.table import Table

_TITLE = re.compile(r"(?i)Percent Identity +Matrix")
_FIRST_ROW = re.compile(r"(?:^|[\r\n])[ \t]*+1:[ \t]++\S++[ \t]++(100(?:\.0+)?\s)?")


def fits(text: str, hints: Hints) -> bool:
    """By its title, or where that was not copied, by its first row."""
    start = text[:2000].lstrip()
    row = _FIRST_ROW.search(start)
    return bool(row and (_TITLE.search(start, 0, row.start()) or (row[1] and not row.start())))


def read(text: str, hints: Hints) -> Table:
    parts = re.split(r"(?m)^[ \t]*+([0-9]++):[ \t]", re.sub(r"(?m)^#.*", "", text))
    n = len(parts) // 2
    if not n:
        raise refusal("empty_file.rows", kind="identity matrix")
    hints.limits.check_objects(n)
    labels, rows = [], []
    for k, (number, row) in enumerate(zip(parts[1::2], parts[2::2], strict=True), 1):
        words = row.split()
        if number != str(k) or len(words) != n + 1:
            raise refusal("malformed_file.clustal", count=n, row=k)
        labels.append(words[0])
        rows.append(values_of(words[1:], f"Row {k}", hints))
    return Table(np.stack(rows), labels, labels)
