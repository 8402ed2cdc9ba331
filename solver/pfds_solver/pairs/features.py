"""Dissimilarities computed from rows of features, a block at a time.

Rows are first put in a form in which the metric is plain: centred, whitened or of length 1. The
Euclidean family is then one matrix product, as are the metrics that count shared presences; the
rest go through scipy.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy.spatial.distance import cdist

from pfds_solver.arrays import Floats, tagged

PRESENCE = ("dice", "jaccard", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
OF_AMOUNTS = ("horn", "ruzicka")
"""Those that scipy does not have."""
_ANGLES = ("cosine", "correlation")
_SQUARED = ("sqeuclidean", *_ANGLES)
_EUCLIDEAN = ("euclidean", "minkowski", "seuclidean", "mahalanobis", *_SQUARED)
CLOSE = 1e-5
"""Below this share of the rows' squared lengths, the product has lost too many digits of δ²."""


@tagged("metric")
@dataclass(frozen=True)
class Metric:
    name: str
    """As in scipy's pdist."""
    power: float = 1.0
    centre: Floats | None = None
    whitening: Floats | None = None
    """A factor for each column, or a matrix."""

    @classmethod
    def of(cls, name: str, rows: Floats, power: float = 1.0) -> "Metric":
        if name not in _EUCLIDEAN:
            return cls(name, power)
        if name in _ANGLES:
            some = cls(name).prepared(rows[:: len(rows) // 2000 + 1])
            return cls(name, power, some.mean(axis=0))
        centre = rows.mean(axis=0, dtype=np.float64)
        if name not in ("seuclidean", "mahalanobis"):
            return cls(name, power, centre)
        parts = (rows[k : k + 4096] - centre for k in range(0, len(rows), 4096))
        if name == "seuclidean":
            variances = sum(np.square(part).sum(axis=0) for part in parts) / (len(rows) - 1)
            return cls(name, power, centre, 1 / np.sqrt(variances))
        covariance = sum(part.T @ part for part in parts) / (len(rows) - 1)
        return cls(name, power, centre, np.linalg.inv(np.linalg.cholesky(covariance)).T)

    @property
    def is_euclidean(self) -> bool:
        """Whether δ is a power of the Euclidean distance between prepared rows."""
        return self.name in _EUCLIDEAN

    @property
    def is_product(self) -> bool:
        return self.is_euclidean or self.name in PRESENCE

    @property
    def exponent(self) -> float:
        """From squared Euclidean distances to δ."""
        return self.power * (1 if self.name in _SQUARED else 0.5)

    def prepared(self, rows: Floats, dtype: DTypeLike = np.float64) -> Floats:
        if self.name in PRESENCE:
            return np.asarray(rows != 0, dtype)
        x = rows
        if self.name in _ANGLES:
            x = x - (
                x.mean(axis=1, keepdims=True, dtype=np.float64)
                if self.name == "correlation"
                else 0.0
            )
            # 1 − cos is the squared distance between rows of length 1 / √2.
            x = x / np.sqrt(2 * np.vecdot(x, x, dtype=np.float64))[:, None]
        if self.centre is not None:
            x = x - self.centre
        if self.whitening is not None:
            x = x * self.whitening if self.whitening.ndim == 1 else x @ self.whitening
        prepared: Floats = np.ascontiguousarray(x, dtype)
        return prepared

    def between(self, a: Floats, b: Floats) -> Floats:
        """δ for each pair of prepared rows, in double precision."""
        if self.is_euclidean:
            return _squared_distances(a, b) ** self.exponent
        if self.name in OF_AMOUNTS:
            delta = _of_amounts(self.name, a, b)
        else:
            delta = _of_presences(self.name, a, b) if self.is_product else cdist(a, b, self.name)
        if self.name == "jensenshannon":
            # Rounding leaves the divergence of proportional rows a little above or below 0.
            delta[~(delta > 3e-8)] = 0
        return delta if self.power == 1 else delta**self.power

    def paired(self, a: Floats, b: Floats) -> Floats:
        """δ for each row of `a` with the same row of `b`."""
        if self.is_euclidean:
            squares: Floats = np.vecdot(a - b, a - b)
            return squares**self.exponent
        blocks = (self.between(a[k : k + 8], b[k : k + 8]) for k in range(0, len(a), 8))
        return np.concatenate([block.diagonal() for block in blocks])

    def condensed(self, rows: Floats) -> Floats:
        x, n = self.prepared(rows), len(rows)
        delta, filled = np.empty(n * (n - 1) // 2), 0
        for start in range(0, n, 256):
            for k, row in enumerate(self.between(x[start : start + 256], x[start:]), 1):
                delta[filled : filled + len(row) - k] = row[k:]
                filled += len(row) - k
        return delta


def _squared_distances(a: Floats, b: Floats) -> Floats:
    """From true differences wherever the product would lose digits."""
    lengths_a, lengths_b = np.vecdot(a, a), np.vecdot(b, b)
    squares: Floats = (-2 * a) @ b.T
    squares += lengths_a[:, None]
    squares += lengths_b
    close = squares < CLOSE * lengths_a[:, None]
    for i in np.flatnonzero(close.any(axis=1)):
        differences = b[columns := np.flatnonzero(close[i])] - a[i]
        squares[i, columns] = np.vecdot(differences, differences)
    return squares


@np.errstate(invalid="ignore", divide="ignore")
def _of_amounts(name: str, a: Floats, b: Floats) -> Floats:
    """Ružička's 1 − Σ min / Σ max, or the Morisita–Horn index of the rows' shares, which is
    Σ (a − b)² / Σ (a² + b²). A row of zeros has nothing in common with any other."""
    if name == "ruzicka":
        bray = cdist(a, b, "braycurtis")
        delta: Floats = 2 * bray / (1 + bray)
        return delta
    a, b = (x / np.where(x.any(axis=1), x.sum(axis=1), 1)[:, None] for x in (a, b))
    squares: Floats = np.vecdot(a, a)[:, None] + np.vecdot(b, b)
    return _squared_distances(a, b) / squares


def _of_presences(name: str, a: Floats, b: Floats) -> Floats:
    return from_counts(name, a @ b.T, a.sum(axis=1)[:, None], b.sum(axis=1), a.shape[1])


@np.errstate(invalid="ignore", divide="ignore")
def from_counts(name: str, shared: Floats, in_a: Floats, in_b: Floats, count: Any) -> Floats:
    """A metric for presence, from how many of `count` features are in both rows and in each."""
    only_a, only_b = in_a - shared, in_b - shared
    differ = only_a + only_b
    delta: Floats
    match name:
        case "dice":
            delta = differ / (2 * shared + differ)
        case "jaccard":
            delta = differ / np.maximum(shared + differ, 1)
        case "rogerstanimoto":
            delta = 2 * differ / (count + differ)
        case "russellrao":
            delta = 1 - shared / count
        case "sokalsneath":
            delta = 2 * differ / (shared + 2 * differ)
        case _:
            neither = count - shared - differ
            delta = 2 * only_a * only_b / np.maximum(shared * neither + only_a * only_b, 1)
    return delta
