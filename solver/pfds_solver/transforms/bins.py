"""Approximate disparities for a large problem, without putting its pairs in sorted order.

The pairs are put in about a thousand bins of rising dissimilarity. Fitting to each bin's mean
distance needs only a count over the tiles, at a tenth of the cost of the exact fit. It serves the
single-precision kernel; the final polish and every reported figure use the exact fit.
The method is our own: the secondary approach to ties, with each bin as a tie.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.geometry import Distances
from pfds_solver.pairs.tiles import Tiles
from pfds_solver.transforms.base import Transformation

BINS = 1000
"""Enough that their fit differs from the exact one too little to steer a descent."""


@dataclass(frozen=True)
class Bins:
    numbers: Tiles
    """Each pair's bin, from 1; 0 on the diagonal and for a missing pair."""
    delta: Floats
    totals: Floats
    transformation: Transformation

    @classmethod
    def of(cls, transformation: Transformation) -> "Bins":
        pairs = transformation.pairs
        delta, known = pairs.delta, len(pairs.delta)
        # Half the edges are even in rank, half in value, so that the tails are resolved too.
        by_rank = np.linspace(0, known - 1, BINS // 2).astype(int)
        by_value = delta.searchsorted(np.linspace(delta[0], delta[-1], BINS // 2)[:-1])
        groups = pairs.starts.searchsorted(np.union1d(by_rank, by_value), side="right") - 1
        starts = pairs.starts[np.unique(groups)]
        numbers = np.zeros(pairs.n * (pairs.n - 1) // 2)
        sizes = np.diff(starts, append=known)
        numbers[pairs.positions] = np.repeat(np.arange(1, len(starts) + 1), sizes)
        totals = np.add.reduceat(pairs.weighted(np.ones(known)), starts)
        means = np.add.reduceat(pairs.weighted(delta / delta[-1]), starts) / totals
        return cls(Tiles.of(numbers, 1, np.intp), means, totals, transformation)

    def weighted_disparities(self, distances: Distances, weights: Tiles | None) -> Tiles:
        """w d̂ for a stack of one, with ½ Σ w d̂² = 1."""
        sums = np.zeros(len(self.totals) + 1)
        for tile in self.numbers:
            d = np.sqrt(distances.squared(tile.rows, tile.columns)[0])
            d = d if weights is None else d * weights.at(tile)
            found = np.bincount(tile.values.ravel(), d.ravel(), len(sums))
            sums += found / 2 if tile.diagonal else found
        means = sums[1:] / self.totals
        fitted = self.transformation.fit_bins(self.delta, means, self.totals)
        table = np.append(0, fitted * np.sqrt(2 / (self.totals @ fitted**2))).astype(np.float32)
        disparities = self.numbers.map(lambda tile: table.take(tile.values))  # type: ignore[arg-type]
        return (
            disparities if weights is None else disparities.map(lambda t: t.values * weights.at(t))
        )
