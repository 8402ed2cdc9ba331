"""Wild cells: slips, and codes for a missing value, that a gap parts from a column's values."""

import numpy as np

from pfds_solver.arrays import Floats, Integers

GAP, NARROW_GAP = 10, 3
"""As a multiple of the farthest ordinary cell's distance from the median. A heavy tail has none."""


def wild_cells(column: Floats) -> Integers:
    """Their rows, farthest first. They make most of the column's variance, and are either at most a
    tenth of the cells, or up to four tenths that all hold one value."""
    known = np.flatnonzero(column == column)
    if (n := len(known)) < 10:
        return known[:0]
    values = column[known].astype(np.float64)
    reach = np.abs(values - np.median(values))
    reach /= reach.max() or 1.0
    falling = np.sort(reach)[::-1]
    counts = np.arange(1, 2 * n // 5 + 1)
    inner, outer = falling[counts], falling[counts - 1]
    shares = np.cumsum(outer**2) / (falling @ falling or 1.0)
    parted = (outer > GAP * inner) & (shares > 0.5)
    parted |= (outer > NARROW_GAP * inner) & (shares > 0.9) & (outer > 20 * falling[n // 10])
    # A column that is nearly constant has no usual spread to compare with.
    parted &= (np.count_nonzero(reach) - counts >= max(2, n / 20)) & (inner > 1e-12)
    parted &= (10 * counts <= n) | (outer == outer[0])
    rows = np.flatnonzero(reach >= outer[parted].min(initial=np.inf))
    return known[rows[np.argsort(-reach[rows], kind="stable")]]


def wild_columns(x: Floats) -> dict[int, Integers]:
    """A sample of the rows tells which columns need a full look."""
    if not x.size:
        return {}
    some = x[:: len(x) // 2000 + 1]
    some = np.where(np.isnan(some), np.fmin.reduce(some), some)
    middle = np.median(some, axis=0)
    spreads = np.quantile(np.abs(some - middle), [0.55, 0.9, 0.96], axis=0, method="lower")
    usual = np.where(spreads > 0, spreads, np.inf).min(axis=0)
    reach = np.maximum(np.fmax.reduce(x) - middle, middle - np.fmin.reduce(x))
    found = {int(k): wild_cells(x[:, k]) for k in np.flatnonzero(reach > GAP * usual)}
    return {k: rows for k, rows in found.items() if len(rows)}
