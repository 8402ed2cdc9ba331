"""Words and codes that stand for an empty cell: the usual ones, and the user's own."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pfds.files.hints import Hints
from pfds.files.numbers import MISSING, is_number
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_SPELLED_OUT = re.compile(
    r"(?i)\*+|[–—−]|n\.a\.?|missing(:.*| data| value)?|no data|restricted access"
    r"|(missing:\s*)?not[ _.-](applicable|available|collected|determined|known|measured|provided"
    r"|recorded|reported)"
)
"""With those of the sequence archives' standard for sample metadata."""
_AMONG_NUMBERS = ("unknown", "unspecified")
"""These are also ordinary names for a group."""


def says_missing(cell: str) -> bool:
    """Whether a cell says in so many words that it has no value."""
    return bool(_SPELLED_OUT.fullmatch(cell.strip()))


def is_gap(cell: str) -> bool:
    """Whether a cell that stands among numbers is empty."""
    plain = cell.strip().lower()
    return plain in MISSING or plain in _AMONG_NUMBERS or says_missing(plain)


@dataclass(frozen=True)
class Gaps:
    """The user's `missing_values`."""

    words: frozenset[str]
    """In folded case."""
    codes: list[float]

    @classmethod
    def of(cls, hints: Hints) -> "Gaps":
        given = [str(item).strip().casefold() for item in hints.missing_values or ()]
        codes = {
            item for item in given if re.fullmatch(r"[-+]?[\d.e+-]+", item) and is_number(item)
        }
        return cls(frozenset(given) - codes - {""}, [*map(float, codes)])

    def _emptied(self, values: Floats) -> Floats:
        codes = np.array(self.codes, values.dtype)
        return np.where(np.isin(values, codes), np.nan, values) if self.codes else values

    def in_matrix(self, matrix: Matrix) -> Matrix:
        if (cells := matrix.sparse) is None or not self.codes:
            return replace(matrix, values=self._emptied(matrix.values))
        kept = ~np.isin(cells.values, self.codes)
        some = replace(cells, i=cells.i[kept], j=cells.j[kept], values=cells.values[kept])
        return replace(matrix, sparse=some)

    def in_table(self, table: Table) -> Table:
        """A first column whose cells all differ may be labels, and keeps its text."""
        if not (self.words or self.codes):
            return table
        values, texts = self._emptied(table.values), dict(table.texts)
        for k, cells in table.texts.items():
            if k or len(set(cells)) < len(cells) or not np.isnan(table.values[:, 0]).all():
                texts[k] = ["" if self._has(cell) else cell for cell in cells]
        return replace(table, values=values, texts=texts)

    def _has(self, cell: str) -> bool:
        try:
            return (
                cell.strip().casefold() in self.words or float(cell.replace(",", ".")) in self.codes
            )
        except ValueError:
            return False
