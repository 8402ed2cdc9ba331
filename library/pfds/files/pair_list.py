"""A line for each pair: two labels and a value, perhaps among further columns."""

import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np

from pfds.errors import refusal
from pfds.files import entries
from pfds.files.hints import Hints, mismatch
from pfds.files.pair_columns import columns_of, warn_of_rival
from pfds.files.sheet import Sheet, trimmed
from pfds.notices import warn
from pfds.options import Layout
from pfds.tables.matrix import Matrix, counts_up

_BATCH = 4096


def read(sheet: Sheet, hints: Hints) -> Matrix:
    columns = columns_of(sheet, hints)
    header, column = columns.header, columns.value
    if len(sheet) == header:
        raise mismatch("no_table.pairs")
    width = Counter(len(sheet.cells(row)) for row in sheet.sample()).most_common(1)[0][0]
    needed = max(*columns.ends, column or 0) + 1
    if hints.paths and width <= 3:
        width = needed = max(needed, width)

    index: dict[str, int] = {}
    ends, values, limits = [], [], hints.limits.for_lists()
    for start in range(header, len(sheet), _BATCH):
        rows = [sheet.cells(row) for row in range(start, min(start + _BATCH, len(sheet)))]
        for k, cells in enumerate(rows, start):
            if hints.paths and len(cells) == 2 == width - 1:
                cells.append("")
            if len(cells) != width and not needed <= len(cells) >= width >= len(trimmed(cells)):
                raise mismatch(
                    "uneven_rows.line",
                    fitting=len(sheet),
                    line=sheet.line_numbers[k],
                    found=len(cells),
                    expected=width,
                )
        if width < needed:
            raise mismatch("not_a_pair_list")
        labels = (cells[k] for cells in rows for k in columns.ends)
        ends.append(np.array([index.setdefault(label, len(index)) for label in labels]))
        limits.check_objects(len(index))
        texts = ["" if column is None else cells[column] for cells in rows]
        if hints.paths:
            texts = [text or "1" for text in texts]
        values.append(sheet.parse(texts, lambda k, start=start: (start + k, column or 0)))  # type: ignore[misc]
    order, seen = _order(list(index)), list(index)
    names = [seen[k] for k in order]
    i, j = np.argsort(order)[np.concatenate(ends)].reshape(-1, 2).T
    given, n = np.concatenate(values), len(index)
    known = np.flatnonzero(~np.isnan(given))
    kept, clash = entries.once_each(i[known] * n + j[known], given[known])
    if clash is not None:
        k, other = known[list(clash)]
        raise refusal(
            "pair_repeated",
            first=names[i[k]],
            second=names[j[k]],
            one=given[k],
            line=sheet.line_numbers[k + header],
            other=given[other],
        )
    kept = known[kept]
    if hints.paths:
        kept = kept[i[kept] != j[kept]]  # a loop is no path
    matrix = entries.as_matrix(n, i[kept], j[kept], given[kept])
    twins = _near_twins(names)
    if twins and matrix.sparse and 2 * matrix.sparse.triangles()[0].shape[1] < n * (n - 1):
        warn("similar_labels", first=twins[0], second=twins[1])
    warn_of_rival(sheet, columns, hints)
    matrix = replace(matrix, labels=names, layout=Layout.PAIRS)
    if not header:
        return matrix
    used = columns.ends if column is None else [*columns.ends, column]
    return replace(
        matrix,
        columns=tuple(columns.names[k] for k in used if k < len(columns.names)),
        columns_left_out=tuple(name for k, name in enumerate(columns.names) if k not in used),
    )


def _order(labels: list[str]) -> list[int]:
    """Objects that are numbered from 0 or 1 go by number, and others as they first appear."""
    as_seen = list(range(len(labels)))
    by_number = sorted(as_seen, key=lambda k: (len(labels[k]), labels[k]))
    return by_number if counts_up([labels[k] for k in by_number]) else as_seen


def _near_twins(labels: list[str]) -> list[str]:
    """A label typed in two ways makes two objects, each with pairs missing."""
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if plain and seen.setdefault(plain, label) != label:
            return [seen[plain], label]
    return []
