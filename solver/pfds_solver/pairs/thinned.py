"""A sample of a large matrix's pairs, for the early steps, which need no more.

The objects are split into random groups a few times over, and pairs count only within a group. So
the sample is made of whole blocks, as cheap to pass over as tiles. Blocks between groups would be
cheaper still, but a map could then fit them by giving each group a place of its own.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.condensed import row_start

SPLITS, GROUP_SIZE = 3, 96


@dataclass(frozen=True)
class ThinnedPairs:
    groups: Integers
    """(splits, groups, objects). To fill the last group of a split, a few objects come twice."""
    delta: Floats
    """A square for each group, in single precision."""
    weight: float
    """How many pairs each stands for."""

    @classmethod
    def of(cls, pairs: Pairs, random: np.random.Generator) -> "ThinnedPairs | None":
        """None if it would save little, or if a few pairs dominate it, as those of outliers do."""
        n, count, splits = pairs.n, -(-pairs.n // GROUP_SIZE), SPLITS
        if count <= 4 * splits:
            return None
        shape = count, -(-n // count)
        groups = np.array([np.resize(random.permutation(n), shape) for _ in range(splits)])
        before = row_start(n, np.arange(n)) - np.arange(n) - 1
        delta = np.zeros((splits * count, shape[1], shape[1]), np.float32)
        a, b = np.triu_indices(shape[1], 1)
        for block, group in zip(delta, groups.reshape(len(delta), -1), strict=True):
            i, j = group[a], group[b]
            cells = before[np.minimum(i, j)] + np.maximum(i, j)
            block[a, b] = block[b, a] = pairs.given.delta.take(cells) / pairs.unit
        squares = np.square(delta, dtype=np.float64).ravel()
        fair = 0 < squares @ squares * len(squares) < 3 * squares.sum() ** 2
        return cls(groups, delta, 4 / float(squares.sum())) if fair else None

    def by_object(self, values: Floats, n: int) -> Floats:
        """From (stack, groups of all splits, objects, axes) to weighted sums, (stack, axes, n)."""
        splits = values.reshape(len(values), len(self.groups), -1, values.shape[-1]).swapaxes(0, 1)
        sums = np.zeros((len(values), n, values.shape[-1]), values.dtype)
        for part, objects in zip(splits, self.groups.reshape(len(splits), -1), strict=True):
            places = np.empty(n, np.intp)
            places[objects[:n]] = np.arange(n)
            sums += part.take(places, axis=1)
            sums[:, objects[n:]] += part[:, n:]
        return np.multiply(sums.swapaxes(1, 2), self.weight, dtype=np.float64, order="C")
