"""The one step that interval and ordinal scaling add: fit disparities to the distances.

The admissible disparities form a convex cone: the non-negative rising lines in δ, or all
rising functions of δ. Projecting d on the cone gives Kruskal's disparities. Rescaled to
½ Σ w d̂² = 1 they minimise σ over the admissible d̂ of that size, so they take δ's place in the
gradient, and at a stationary point σ is the square of Stress-1.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from pfds_solver.problem import Floats, Level, Problem, Ties, pairs_at

TIED = 1e-12
"""Dissimilarities closer than this share of their size differ by rounding alone."""


class Regression:
    """Fits to the distances of the known pairs, which it lists by rising dissimilarity."""

    def __init__(self, problem: Problem, level: Level, ties: Ties, weight_scale: float) -> None:
        n, weights = problem.n, problem.weights
        self.level, self.ties = level, ties
        self.pairs = np.argsort(problem.delta)
        """Positions in the condensed vector."""
        if weights is not None:
            self.pairs = self.pairs[weights[self.pairs] > 0]
        i, j = pairs_at(n, self.pairs)
        self.cells = i * n + j
        """Positions in the flattened square."""
        self.weights = None if weights is None else weights[self.pairs] * weight_scale
        self.delta = problem.delta[self.pairs]
        rises = np.concatenate([[True], np.diff(self.delta) > TIED * self.delta[1:]])
        self.starts = np.flatnonzero(rises)
        """Where each group of equal dissimilarities begins."""
        self.sizes = np.diff(self.starts, append=len(self.delta))
        self._tied = np.flatnonzero(np.repeat(self.sizes > 1, self.sizes))
        self._group = np.cumsum(rises[self._tied]).astype(np.float64)

    def weighted(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights

    def group_means(self, d: Floats) -> tuple[Floats, Floats]:
        """The mean of `d` and the total weight in each group of equal dissimilarities."""
        weights = self.weights
        totals = self.sizes * 1.0 if weights is None else np.add.reduceat(weights, self.starts)
        return np.add.reduceat(self.weighted(d), self.starts, axis=-1) / totals, totals

    def fit(self, d: Floats) -> Floats:
        """Kruskal's disparities for each row of distances."""
        if self.level is Level.INTERVAL:
            return fit_line(self.delta, d, self.weighted(np.ones_like(self.delta)))
        if not len(self._tied):
            return _monotone(d, self.weights)
        if self.ties is Ties.SECONDARY:
            return np.repeat(_monotone(*self.group_means(d)), self.sizes, axis=1)
        # Within a group any order is allowed, and the order of the distances fits best.
        order = np.arange(d.shape[1])
        fitted = np.empty_like(d)
        keys = d[:, self._tied] * (0.5 / d.max()) + self._group
        for row, out, within in zip(d, fitted, np.argsort(keys, axis=1), strict=True):
            order[self._tied] = self._tied[within]
            weights = None if self.weights is None else self.weights[order]
            out[order] = isotonic_regression(row[order], weights=weights).x
        return fitted


def fit_line(delta: Floats, d: Floats, w: Floats) -> Floats:
    """Least squares on a + b (δ − min δ) with a, b ≥ 0, for rising δ and each row of `d`."""
    x = (delta - delta[0]) / delta[-1]
    wx = w * x
    mean_x, mean_d = wx.sum() / w.sum(), d @ w / w.sum()
    if x[-1] <= TIED:
        return np.broadcast_to(mean_d[:, None], d.shape).copy()
    deviation = wx - mean_x * w
    slope = np.maximum(d @ deviation / (deviation @ x), 0)
    intercept = mean_d - slope * mean_x
    slope = np.where(intercept < 0, d @ wx / (wx @ x), slope)
    line: Floats = np.maximum(intercept, 0)[:, None] + slope[:, None] * x
    return line


def _monotone(rows: Floats, weights: Floats | None) -> Floats:
    return np.stack([isotonic_regression(row, weights=weights).x for row in rows])
