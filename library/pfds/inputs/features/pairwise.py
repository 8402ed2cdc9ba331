"""Metrics over the features that both rows have.

A sum over the features is scaled up to all of them, as R's dist does; a ratio needs no scaling.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import rel_entr

from pfds.inputs.features.standardizing import zscore
from pfds_solver.arrays import Flags, Floats
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.features import from_counts


def dissimilarities(x: Floats, metric: str) -> tuple[Floats, Floats]:
    """Condensed vectors of the metric, and of how many features each pair shares."""
    if metric == "seuclidean":
        x = zscore(x)
    n, known, filled = len(x), ~np.isnan(x), np.nan_to_num(x)
    delta, shared = np.empty((2, n * (n - 1) // 2))
    for i in range(n - 1):
        both, pairs = known[i] & known[i + 1 :], slice(row_start(n, i), row_start(n, i + 1))
        shared[pairs] = both.sum(axis=1)
        delta[pairs] = _metric(metric, filled[i] * both, filled[i + 1 :] * both, both)
    return delta, shared


def from_one(row: Floats, others: Floats, metric: str) -> Floats:
    """NaN where nothing is shared. For seuclidean, the columns must be scaled already."""
    both = ~np.isnan(row) & ~np.isnan(others)
    delta = _metric(metric, np.nan_to_num(row) * both, np.nan_to_num(others) * both, both)
    return np.where(both.any(axis=1), delta, np.nan)


def _metric(metric: str, a: Floats, b: Floats, both: Flags) -> Floats:
    """Row by row; `a` and `b` are 0 wherever `both` is false."""
    count = both.sum(axis=1)
    scale = both.shape[1] / count

    def total(values: np.ndarray) -> Floats:
        sums: Floats = values.sum(axis=1, dtype=float)
        return sums

    if metric == "correlation":
        a, b = ((v - (total(v) / count)[:, None]) * both for v in (a, b))
    if metric in ("jensenshannon", "horn"):
        a, b = (v / total(v)[:, None] for v in (a, b))
    formulas: dict[str, Callable[[], Floats]] = {
        "sqeuclidean": lambda: scale * total((a - b) ** 2),
        "euclidean": lambda: np.sqrt(scale * total((a - b) ** 2)),
        "cityblock": lambda: scale * total(np.abs(a - b)),
        "canberra": lambda: scale * total(np.nan_to_num(np.abs(a - b) / (np.abs(a) + np.abs(b)))),
        "chebyshev": lambda: np.abs(a - b).max(axis=1),
        "braycurtis": lambda: total(np.abs(a - b)) / total(np.abs(a + b)),
        "ruzicka": lambda: total(np.abs(a - b)) / total(np.maximum(a, b)),
        "horn": lambda: total((a - b) ** 2) / total(a * a + b * b),
        "cosine": lambda: (1 - total(a * b) / np.sqrt(total(a * a) * total(b * b))).clip(0),
        "hamming": lambda: total(a != b) / count,
        "jensenshannon": lambda: np.sqrt(
            total(rel_entr(a, (a + b) / 2) + rel_entr(b, (a + b) / 2)).clip(0) / 2
        ),
    }
    alike = {"minkowski": "euclidean", "seuclidean": "euclidean", "correlation": "cosine"}
    if formula := formulas.get(alike.get(metric, metric)):
        return formula()
    return from_counts(metric, total((a != 0) & (b != 0)), total(a != 0), total(b != 0), count)
