"""mothur's .shared: label, Group, numOtus and the counts, with a table for each label."""

import re

import numpy as np

from pfds.errors import refusal
from pfds.files.choice import choose
from pfds.files.dialects.body import require_features, values_of
from pfds.files.hints import Hints
from pfds.tables.table import Table

_HEADER = re.compile(r"(?i)\s*+label[ \t]++group[ \t]++num(?!ber)[a-z]*s[ \t]")


def fits(text: str, hints: Hints) -> bool:
    return bool(_HEADER.match(text[:200]))


def read(text: str, hints: Hints) -> Table:
    require_features("a mothur .shared table", hints)
    levels: dict[str, list[tuple[int, str]]] = {}
    headers: dict[str, str] = {}
    header = ""
    for number, line in enumerate(text.split("\n"), 1):
        if _HEADER.match(line):
            header = line
        elif line.strip():
            level = line.split(None, 1)[0]
            levels.setdefault(level, []).append((number, line))
            headers.setdefault(level, header)
    if not levels:
        raise refusal("empty_file.rows", kind=".shared file")
    chosen = choose(list(levels), hints, "level")
    level = list(levels)[chosen]
    hints.limits.check_objects(len(levels[level]))
    names, labels = _cells(headers[level])[3:], []
    rows: list[np.ndarray] = []
    for number, line in levels[level]:
        cells = _cells(line)
        count = len(cells) - 3
        # One header serves all levels, and a coarser one has fewer OTUs than it names.
        if cells[2:3] != [str(count)] or not 0 < count <= len(names):
            raise refusal("malformed_file.mothur_count", line=number, count=max(count, 0))
        if rows and count != len(rows[0]):
            raise refusal(
                "malformed_file.mothur_line", line=number, count=count, usual=len(rows[0])
            )
        labels.append(cells[1])
        rows.append(values_of(cells[3:], f"Line {number}", hints))
    return Table(
        np.stack(rows),
        labels,
        names[: len(rows[0])],
        corner="Group",
        lines=[number for number, _ in levels[level]],
    )


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.strip().split("\t" if "\t" in line else None)]
