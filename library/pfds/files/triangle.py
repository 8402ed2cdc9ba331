"""Which objects the rows and columns of a block of values stand for.

m rows are m objects if they include the diagonal, or a row that is empty because they do not.
Otherwise they are m + 1. The user's word decides, then a count or the labels; failing all
those, a triangle has a diagonal when every row ends in the same value.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pfds.files.hints import MismatchError, mismatch
from pfds.notices import remedies, warn
from pfds.notices.sentences import Offer
from pfds.options import Layout
from pfds.tables.matrix import Matrix, by_label
from pfds_solver.arrays import Floats

_STRICT = (Layout.LOWER, Layout.UPPER)


@dataclass(frozen=True)
class Block:
    slope: int
    """1 if each line is longer than the last, −1 if shorter, 0 if they are alike."""
    lengths: list[int]
    rows: list[str] | None
    columns: list[str] | None
    count: int | None
    """The number of objects, where the file states it."""
    expected: int | None
    """The number that another matrix of the same job has."""

    def check(self, layout: Layout | None, numeric_labels: bool) -> None:
        """Refuse, before any number is parsed, what cannot be a square or a triangle."""
        m, width = len(self.lengths), max(self.lengths)
        if self.count is not None and self.count - m not in (0, 1 if self.rows is None else 0):
            raise self.mismatch("header_mismatch.count", count=self.count, rows=m)
        if self.columns is not None and not width <= len(self.columns) <= min(m, width) + 1:
            raise self.mismatch(
                "header_mismatch.names", count=len(self.columns), rows=m, columns=width
            )
        named = not numeric_labels or self.columns == self.rows
        # Rectangles that can be right: a header over a padded triangle without its empty row,
        # and labelled rows without their diagonal.
        explained = self.columns is not None if m < width else self.rows and named
        if not self.slope and m != width and not explained:
            raise self.not_square()
        unframed = numeric_labels and self.columns is None and self.count is None
        if unframed and self.slope and layout in _STRICT and min(self.lengths):
            raise self.mismatch("layout_mismatch.diagonal")

    def mismatch(self, key: str, /, *offers: Offer, **values: Any) -> MismatchError:
        return mismatch(key, *offers, fitting=len(self.lengths), **values)

    def not_square(self) -> MismatchError:
        return self.mismatch("not_square", rows=len(self.lengths), columns=max(self.lengths))


def as_matrix(values: Floats, block: Block, layout: Layout | None) -> Matrix:
    """`values` has a row a line, NaN-padded; falling rows are aligned on the right."""
    m, width = values.shape
    known = ~np.isnan(values)
    if block.slope:
        lower = block.slope > 0
    elif not np.triu(known, 1).any():
        lower = True
    elif not np.tril(known, max(width - m, 0) - 1).any():
        lower = False
    else:
        return _checked(_square(values, block), layout, block)
    square = _embedded(values, lower, block)
    edge = np.diagonal(square)
    edge = edge[~np.isnan(edge)]
    labels, columns, side = block.rows, block.columns, "lower" if lower else "upper"
    if not len(edge):
        if block.slope and labels and columns is None and block.count is None:
            _refuse_title(square, lower, block, layout)
        short = False
    elif labels and columns:
        short = labels[:-1] == columns[1:m] if lower else labels[1:] == columns[-m:][:-1]
        short = short and labels != columns
    elif (n := block.count or len(columns or ())) and not (labels and block.slope):
        short = n > m
    elif layout is not None:
        # In a full square, the same value all the way down is the diagonal of that square.
        short = (
            layout in _STRICT and not labels and bool(block.slope or not _constant(edge, square))
        )
    elif block.expected in (m, m + 1) and not labels:
        short = block.expected != m
    else:
        short = not _constant(edge, square)
        if short and labels and block.slope:
            raise block.mismatch("layout_mismatch.no_diagonal", remedies.layout(f"{side}_diagonal"))
        short = short and not labels
        if not labels and m > 1:
            key = "layout_guessed.no_diagonal" if short else "layout_guessed.diagonal"
            other = remedies.layout(side + "_diagonal" * short)
            warn(key, other, edge="end" if lower else "begin")
    if short:
        square = np.pad(
            square, ((1, 0), (0, 1)) if lower else ((0, 1), (1, 0)), constant_values=np.nan
        )
        if labels and columns:
            columns = [columns[0], *labels] if lower else [*labels, columns[-1]]
        labels = None
    elif columns is not None and len(columns) == m - 1 and labels:
        if columns != (labels[:-1] if lower else labels[1:]):
            raise block.not_square()
        columns = None
    if columns is not None and len(columns) != len(square):
        raise block.mismatch("header_mismatch.names", count=len(columns), rows=m, columns=width)
    found = Layout(side if short or not len(edge) else f"{side}_diagonal")
    return _checked(replace(by_label(square, labels, columns), layout=found), layout, block)


def _embedded(values: Floats, lower: bool, block: Block) -> Floats:
    """The triangle in a square with a row for each line."""
    m, width = values.shape
    if width > m:
        return values[:, :m] if lower else values[:, -m:]
    return np.pad(
        values, ((0, 0), (0, m - width) if lower else (m - width, 0)), constant_values=np.nan
    )


def _square(values: Floats, block: Block) -> Matrix:
    m, width = values.shape
    if m == width + 1 and block.rows and block.columns == block.rows:
        # R leaves the diagonal blank when it prints both triangles.
        square = np.full((m, m), np.nan)
        square[~np.eye(m, dtype=bool)] = values.ravel()
        return Matrix(square, block.rows)
    if m != width or len(block.columns or values) != m or (block.count or m) != m:
        raise block.not_square()
    return by_label(values, block.rows, block.columns)


def _constant(edge: Floats, square: Floats) -> bool:
    largest = np.abs(square[np.isfinite(square)]).max(initial=0)
    return len(square) > 1 and bool(np.ptp(edge) <= 1e-5 * largest)


def _refuse_title(square: Floats, lower: bool, block: Block, layout: Layout | None) -> None:
    """A bare word beside a triangle with its diagonal is a title, not one more object."""
    edge = np.diagonal(square, -1 if lower else 1)
    if layout in _STRICT or len(edge) < 2:
        return
    others = np.tril(square, -2) if lower else np.triu(square, 2)
    extreme = edge[0] == 0 or edge[0] > np.fmax.reduce(others, axis=None) >= 0
    if _constant(edge, square) and extreme:
        raise block.mismatch("layout_mismatch.title")


def _checked(matrix: Matrix, layout: Layout | None, block: Block) -> Matrix:
    """With a layout given, a full table is cut down to it, and anything else must agree."""
    if layout is None or layout is matrix.layout:
        return matrix
    if layout is Layout.SQUARE and not block.slope:
        return replace(matrix, layout=layout)
    if not block.slope and layout.startswith("lower") == matrix.layout.startswith("lower"):
        matrix = replace(matrix, layout=Layout.SQUARE)
    if matrix.layout is Layout.SQUARE:
        strict = layout in (*_STRICT, Layout.CONDENSED)
        keep = np.tri(len(matrix.values), k=-strict, dtype=bool)
        values = np.where(keep if layout.startswith("lower") else keep.T, matrix.values, np.nan)
        return replace(matrix, values=values, layout=layout)
    raise block.mismatch("layout_mismatch", given=layout, found=matrix.layout)
