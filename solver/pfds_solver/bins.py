"""Approximate disparities for a large problem, without putting its pairs in sorted order.

The pairs are put in about a thousand bins of rising dissimilarity. Fitting to each bin's mean
distance needs only a count over the tiles, at a tenth of the cost of the exact fit. It serves the
rough kernel; the final polish and every reported figure use the exact fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from pfds_solver.disparities import Regression, fit_line
from pfds_solver.geometry import Distances
from pfds_solver.problem import Floats, Level, Ties
from pfds_solver.tiles import Tiles

COUNT = 1000


def binnable(regression: Regression) -> bool:
    """Bins treat ties as secondary, which is close to primary only while tied groups are small."""
    free_ties = regression.level is Level.ORDINAL and regression.ties is Ties.PRIMARY
    return not free_ties or 200 * int(regression.sizes.max()) < len(regression.delta)


@dataclass(frozen=True)
class Bins:
    numbers: Tiles
    """Each pair's bin, from 1; 0 on the diagonal and for a missing pair."""
    delta: Floats
    totals: Floats
    level: Level

    @classmethod
    def of(cls, regression: Regression, pairs: int) -> "Bins":
        delta, known = regression.delta, len(regression.delta)
        # Half the edges are even in rank, half in value, so that the tails are resolved too.
        by_rank = np.linspace(0, known - 1, COUNT // 2).astype(int)
        by_value = delta.searchsorted(np.linspace(delta[0], delta[-1], COUNT // 2)[:-1])
        groups = regression.starts.searchsorted(np.union1d(by_rank, by_value), side="right") - 1
        starts = regression.starts[np.unique(groups)]
        numbers = np.zeros(pairs)
        sizes = np.diff(starts, append=known)
        numbers[regression.pairs] = np.repeat(np.arange(1, len(starts) + 1), sizes)
        totals = np.add.reduceat(regression.weighted(np.ones(known)), starts)
        means = np.add.reduceat(regression.weighted(delta / delta[-1]), starts) / totals
        return cls(Tiles.of(numbers, 1, np.intp), means, totals, regression.level)

    def pull(self, distances: Distances, weights: Tiles | None) -> Tiles:
        """w d̂ for a stack of one, with ½ Σ w d̂² = 1."""
        sums = np.zeros(len(self.totals) + 1)
        for tile in self.numbers:
            d = np.sqrt(distances.squared(tile.rows, tile.columns)[0])
            d = d if weights is None else d * weights.twin(tile)
            found = np.bincount(tile.values.ravel(), d.ravel(), len(sums))
            sums += found / 2 if tile.diagonal else found
        means = sums[1:] / self.totals
        if self.level is Level.INTERVAL:
            fitted = fit_line(self.delta, means[None], self.totals)[0]
        else:
            fitted = isotonic_regression(means, weights=self.totals).x
        table = np.append(0, fitted * np.sqrt(2 / (self.totals @ fitted**2))).astype(np.float32)
        pull = self.numbers.map(lambda tile: table.take(tile.values))  # type: ignore[arg-type]
        return pull if weights is None else pull.map(lambda t: t.values * weights.twin(t))
