"""A sample of a large matrix's pairs, for the early steps, which need no more.

The objects are dealt into random hands a few times over, and pairs count only within a hand. So the
sample is made of whole blocks, as cheap to pass over as tiles. Blocks between hands would be
cheaper still, but a map could then fit them by giving each hand a place of its own.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.condensed import row_start

HAND = 96


@dataclass(frozen=True)
class ThinnedPairs:
    hands: Integers
    """(deals, hands, objects). To fill the last hand of a deal, a few objects come twice."""
    delta: Floats
    """A square for each hand, in single precision."""
    weight: float
    """How many pairs each stands for."""

    @classmethod
    def of(cls, pairs: Pairs, deals: int, random: np.random.Generator) -> "ThinnedPairs":
        n, count = pairs.n, -(-pairs.n // HAND)
        shape = count, -(-n // count)
        hands = np.array([np.resize(random.permutation(n), shape) for _ in range(deals)])
        before = row_start(n, np.arange(n)) - np.arange(n) - 1
        delta = np.zeros((deals * count, shape[1], shape[1]), np.float32)
        a, b = np.triu_indices(shape[1], 1)
        for block, hand in zip(delta, hands.reshape(len(delta), -1), strict=True):
            i, j = hand[a], hand[b]
            cells = before[np.minimum(i, j)] + np.maximum(i, j)
            block[a, b] = block[b, a] = pairs.problem.delta.take(cells) / pairs.unit
        squares = float(np.vecdot(delta, delta).sum(dtype=np.float64))
        return cls(hands, delta, 4 / squares if squares else 0.0)

    def by_object(self, values: Floats, n: int) -> Floats:
        """From (stack, hands of all deals, objects, axes) to weighted sums, (stack, axes, n)."""
        deals = values.reshape(len(values), len(self.hands), -1, values.shape[-1]).swapaxes(0, 1)
        sums = np.zeros((len(values), n, values.shape[-1]), values.dtype)
        for dealt, objects in zip(deals, self.hands.reshape(len(deals), -1), strict=True):
            places = np.empty(n, np.intp)
            places[objects[:n]] = np.arange(n)
            sums += dealt.take(places, axis=1)
            sums[:, objects[n:]] += dealt[:, n:]
        return np.multiply(sums.swapaxes(1, 2), self.weight, dtype=np.float64, order="C")
