"""Distances and rotations of stacks of configurations."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy.spatial.distance import cdist

from pfds_solver.arrays import Floats, Integers

CLOSE = 1e-6
"""Below this share of the squared radius, the product has lost ten digits of a pair's d²."""
COINCIDENT = 1e-28
"""Squared distances are kept above this share of the squared radius, so δ / d is finite."""


def centred(z: Floats) -> Floats:
    moved: Floats = z - z.sum(axis=-1, keepdims=True) / z.shape[-1]
    return moved


def inner(a: Floats, b: Floats) -> Floats:
    """tr A′B for each pair of configurations of two stacks."""
    product: Floats = np.vecdot(a.reshape(len(a), -1), b.reshape(len(b), -1))
    return product


def principal_axes(z: Floats) -> Floats:
    """Rotate centred configurations so that their axes are uncorrelated, the widest first."""
    _, vectors = np.linalg.eigh(z @ z.swapaxes(-1, -2))
    turned: Floats = np.ascontiguousarray(vectors[..., ::-1].swapaxes(-1, -2)) @ z
    return turned


def extra_axes_turned(z: Floats, p: int) -> Floats:
    """For a model in which the first p axes may not turn."""
    return np.concatenate([z[:, :p], principal_axes(z[:, p:])], axis=1) if z.shape[1] > p else z


class Distances:
    """Squared distances of a stack from one matrix product.

    |a − b|² = [a, 1, |a|²] · [−2b, |b|², 1]. `softening` adds that share of the squared radius
    to every entry, which keeps rounding from making one negative.
    """

    def __init__(self, z: Floats, dtype: DTypeLike = np.float64, softening: float = 0.0) -> None:
        count, q, n = z.shape
        norms = np.einsum("kqn,kqn->kn", z, z)
        self.z = z
        self.squared_radius = np.maximum(norms.max(axis=1), 1e-30)
        self.softening = softening * self.squared_radius
        self.left = np.empty((count, q + 2, n), dtype)
        self.left[:, :q] = z
        self.left[:, q] = 1
        self.left[:, q + 1] = norms
        self.right = np.empty_like(self.left)
        np.multiply(z, -2, out=self.right[:, :q], casting="same_kind")
        self.right[:, q] = norms + self.softening[:, None]
        self.right[:, q + 1] = 1

    @property
    def with_ones(self) -> Floats:
        """The stack with a row of ones: a product with it gives the row sums too."""
        return self.left[:, :-1]

    def squared(self, rows: slice, columns: slice) -> Floats:
        return self.left[:, :, rows].swapaxes(1, 2) @ self.right[:, :, columns]

    def accurate(self, rows: slice, columns: slice) -> Floats:
        """Distances, taken from true differences where points nearly coincide; never 0."""
        squares = self.squared(rows, columns)
        radius = float(self.squared_radius.max())
        diagonal = squares.reshape(len(squares), -1)[:, :: squares.shape[2] + 1]
        if rows == columns:
            diagonal[:] = radius
        close = np.flatnonzero(squares < CLOSE * radius) if squares.min() < CLOSE * radius else ()
        if 12 * len(close) > squares.size:
            for z, out in zip(self.z, squares, strict=True):
                cdist(z[:, rows].T, z[:, columns].T, "sqeuclidean", out=out)
            np.maximum(squares, COINCIDENT * radius, out=squares)
        elif len(close):
            k, i, j = np.unravel_index(close, squares.shape)
            exact = np.zeros(len(close))
            for axis in self.z.swapaxes(0, 1):
                exact += (axis[k, i + rows.start] - axis[k, j + columns.start]) ** 2
            squares.reshape(-1)[close] = np.maximum(exact, COINCIDENT * radius)
        if rows == columns:
            diagonal[:] = COINCIDENT * radius
        return np.sqrt(squares, out=squares)


def laplacian_product(z: Floats, product: Floats) -> Floats:
    """L Z for the Laplacian L of a matrix C, from `product` = [Z, 1] C."""
    return product[..., -1:, :] * z - product[..., :-1, :]


def in_parts(work: Callable[[Floats], tuple[Any, Any]], z: Floats, cells: int) -> tuple[Any, Any]:
    """Do `work` on parts of a stack whose n × n temporaries stay in the cache."""
    size = max(1, cells // z.shape[2] ** 2)
    if len(z) <= size:
        return work(z)
    parts = [work(z[start : start + size]) for start in range(0, len(z), size)]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def unmet(residuals: Floats, senses: Integers | Floats | None) -> Floats:
    """The residuals d − δ, in place, with 0 for each bound that holds."""
    if senses is not None:
        residuals *= residuals * senses <= 0
    return residuals
