"""Interval scaling: the disparities are a non-negative rising line in δ.

Borg and Groenen (2005), Modern Multidimensional Scaling, section 9.1.
"""

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.pairs.ranked import TIED
from pfds_solver.transforms.base import Transformation


class Interval(Transformation):
    curve_knots = 2

    def fit(self, d: Floats) -> Floats:
        return fit_line(self.pairs.delta, d, self.pairs.weighted(np.ones_like(self.pairs.delta)))

    def fit_bins(self, delta: Floats, d: Floats, weights: Floats) -> Floats:
        fitted: Floats = fit_line(delta, d[None], weights)[0]
        return fitted

    @staticmethod
    def apply(delta: Floats, curve: Floats) -> Floats:
        """The line goes on beyond its ends, down to 0 at the least."""
        known, fitted = curve.T
        if len(curve) == 1:
            return delta * float(fitted[0] / known[0])
        slope = (fitted[-1] - fitted[0]) / (known[-1] - known[0])
        line: Floats = np.maximum(fitted[0] + slope * (delta - known[0]), 0)
        return line


def fit_line(delta: Floats, d: Floats, w: Floats) -> Floats:
    """Least squares on a + b (δ − min δ) with a, b ≥ 0, along the last axis, on which δ rises."""
    x = (delta - delta[..., :1]) / delta[..., -1:]
    x *= x[..., -1:] > TIED
    wx, total = w * x, w.sum(axis=-1)
    mean_x, mean_d = wx.sum(axis=-1) / total, np.vecdot(d, w) / total
    deviation = wx - mean_x[..., None] * w
    slope = np.maximum(np.vecdot(d, deviation) / np.maximum(np.vecdot(deviation, x), 1e-300), 0)
    intercept = mean_d - slope * mean_x
    slope = np.where(intercept < 0, np.vecdot(d, wx) / np.maximum(np.vecdot(wx, x), 1e-300), slope)
    line: Floats = np.maximum(intercept, 0)[..., None] + slope[..., None] * x
    return line
