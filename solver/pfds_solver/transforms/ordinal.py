"""Ordinal (non-metric) scaling: the disparities are any rising function of δ.

Kruskal (1964), "Nonmetric multidimensional scaling: a numerical method", which also has the
primary and secondary approaches to ties.
"""

import numpy as np
import scipy  # which loads `optimize` on first use

from pfds_solver.arrays import Floats
from pfds_solver.pairs.ranked import RankedPairs
from pfds_solver.problem import SolverOptions, Ties
from pfds_solver.transforms.base import Transformation


class Ordinal(Transformation):
    curve_knots = 2000

    def __init__(self, pairs: RankedPairs, options: SolverOptions) -> None:
        super().__init__(pairs, options)
        sizes = pairs.sizes[pairs.sizes > 1]
        self._tied = np.flatnonzero(np.repeat(pairs.sizes > 1, pairs.sizes))
        self._group = np.repeat(np.arange(1.0, len(sizes) + 1), sizes)

    def fit(self, d: Floats) -> Floats:
        pairs = self.pairs
        if not len(self._tied):
            return _monotone(d, pairs.weights)
        if self.options.ties is Ties.SECONDARY:
            return np.repeat(_monotone(*pairs.group_means(d)), pairs.sizes, axis=1)
        # Within a group any order is allowed, and the order of the distances fits best.
        order = np.arange(d.shape[1])
        fitted = np.empty_like(d)
        keys = d[:, self._tied] * (0.5 / d.max()) + self._group
        for row, out, within in zip(d, fitted, np.argsort(keys, axis=1), strict=True):
            order[self._tied] = self._tied[within]
            weights = None if pairs.weights is None else pairs.weights[order]
            out[order] = scipy.optimize.isotonic_regression(row[order], weights=weights).x
        return fitted

    def fit_bins(self, delta: Floats, d: Floats, weights: Floats) -> Floats:
        fitted: Floats = scipy.optimize.isotonic_regression(d, weights=weights).x
        return fitted

    @property
    def allows_bins(self) -> bool:
        """Bins treat ties as secondary, which is close to primary only while ties are small."""
        small_ties = 200 * int(self.pairs.sizes.max()) < len(self.pairs.delta)
        return self.options.ties is Ties.SECONDARY or small_ties

    @staticmethod
    def apply(delta: Floats, curve: Floats) -> Floats:
        """Interpolated between the knots, and continued in proportion beyond them."""
        known, fitted = curve.T
        if known[0] > 0:
            known, fitted = np.append(0.0, known), np.append(0.0, fitted)
        beyond = delta / known[-1] * fitted[-1]
        curved: Floats = np.where(delta > known[-1], beyond, np.interp(delta, known, fitted))
        return curved


def _monotone(rows: Floats, weights: Floats | None) -> Floats:
    return np.stack([scipy.optimize.isotonic_regression(row, weights=weights).x for row in rows])
