"""The numbers that follow a preamble, and what the dialects do alike with them."""

import re

import numpy as np
from numpy.typing import NDArray

from pfds.errors import refusal
from pfds.files import numbers, stream
from pfds.files.hints import Hints
from pfds.files.sheet import Sheet
from pfds.notices.text import quoted
from pfds.options import Layout
from pfds.tables.matrix import Matrix
from pfds_solver.arrays import Floats


def streamed(text: str, first_line: int, layout: Layout, n: int | None, hints: Hints) -> Matrix:
    lines = [(k, line) for k, line in enumerate(text.split("\n"), first_line) if line.strip()]
    mark = "," if hints.decimal == "comma" or ("." not in text and "," in text) else "."
    sheet = Sheet([line for _, line in lines], [k for k, _ in lines], None, mark)
    return stream.arranged(stream.numbers_from(sheet), hints.layout or layout, n, hints)


def values_of(cells: list[str], where: str, hints: Hints) -> Floats:
    """`where` begins the sentence that refuses a cell."""
    try:
        return numbers.parse(cells, "," if hints.decimal == "comma" else ".")
    except numbers.BadCellError as bad:
        raise refusal("not_a_number.within", where=where, cell=bad.cell) from None


def whole_number(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise refusal("malformed_file.whole_number", what=what, text=text)
    return int(text)


def written(shape: tuple[int, int], triangle: str, diagonal: bool) -> NDArray[np.bool_]:
    """Which cells a file holds. `triangle` is lower, upper or both."""
    cells = np.ones(shape, bool) if triangle == "both" else np.tri(*shape, dtype=bool)
    np.fill_diagonal(cells, diagonal)
    return cells.T if triangle == "upper" else cells


def filled(
    words: list[str], cells: NDArray[np.bool_], labelled: bool, hints: Hints
) -> tuple[Floats, list[str] | None]:
    """Put words, of which there are just enough, row by row into `cells`; the rest is NaN."""
    values, labels, at = np.full(cells.shape, np.nan), [], 0
    for k, row in enumerate(cells):
        if labelled:
            labels.append(words[at])
        start, at = at + labelled, at + labelled + int(row.sum())
        where = f"Row {k + 1}" + (f" ({quoted(labels[k])})" if labelled else "")
        values[k, row] = values_of(words[start:at], where, hints)
    return values, labels or None


def require_features(kind: str, hints: Hints) -> None:
    if not hints.features:
        raise refusal("wrong_kind_of_data.features", kind=kind)
