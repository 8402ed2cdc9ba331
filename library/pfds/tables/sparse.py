"""A square of which few cells are known, held as those alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pfds_solver.arrays import Floats, Integers


@dataclass(frozen=True)
class Sparse:
    n: int
    i: Integers
    j: Integers
    values: Floats
    """Each cell at most once, and none is NaN."""

    def dense(self) -> Floats:
        square = np.full((self.n, self.n), np.nan)
        # A pair that is 0 on one side only is a real 0, not part of an unused triangle.
        square[self.j, self.i] = self.values
        square[self.i, self.j] = self.values
        return square

    def among(self, objects: Sequence[int]) -> "Sparse":
        """These rows and columns, in this order."""
        places = np.full(self.n, -1)
        places[objects] = np.arange(len(objects))
        i, j = places[self.i], places[self.j]
        kept = (i >= 0) & (j >= 0)
        return Sparse(len(objects), i[kept], j[kept], self.values[kept])

    def diagonal(self) -> Floats:
        diagonal, on = np.full(self.n, np.nan), self.i == self.j
        diagonal[self.i[on]] = self.values[on]
        return diagonal

    def row_maxima(self) -> Floats:
        tops = np.full(self.n, np.nan)
        np.fmax.at(tops, np.append(self.i, self.j), np.tile(self.values, 2))
        return tops

    def triangles(self) -> tuple[Integers, list[Floats]]:
        """The known pairs' objects i and j > i, in the condensed order; their values above the
        diagonal; and those below it, if they differ."""
        off = self.i != self.j
        i, j, values = self.i[off], self.j[off], self.values[off]
        cells, place = np.unique(np.minimum(i, j) * self.n + np.maximum(i, j), return_inverse=True)
        sides, below = np.empty((2, len(cells))), (i > j).astype(np.intp)
        sides[1 - below, place] = values
        sides[below, place] = values
        return np.array(np.divmod(cells, self.n)), list(sides[: 1 + (sides[0] != sides[1]).any()])
