"""A lower bound on the stress of every configuration, in any number of dimensions.

Take any Z, and let μ be the largest eigenvalue of V⁺B(Z). For any other configuration U, by
Cauchy–Schwarz,

    (Σ w δ d(U))² ≤ Σ w δ d(Z) · Σ w δ d(U)² / d(Z) ≤ Σ w δ d(Z) · μ Σ w d(U)²,

so even at its best scale U has stress at least 1 − μ Σ w δ d(Z) / Σ w δ². The argument holds for
any positive numbers in place of d(Z), so rounding in them does no harm; μ is raised by its own
error. The bound is tight at the full-dimensional solution, where μ = 1.
"""

import numpy as np
from scipy.linalg import eigvalsh

from pfds_solver.geometry import Distances
from pfds_solver.problem import Floats
from pfds_solver.space import Space

BY_DEFAULT = 100
AT_MOST = 2000
"""The eigenvalue costs n³, in one step that cannot be interrupted."""
FULL_RANK = 400
"""Past this many objects the full-dimensional problem is solved in fewer dimensions."""


def lower_bound(space: Space, z: Floats) -> float:
    everything = slice(0, space.n)
    d = Distances(z[None]).accurate(everything, everything)[0]
    ratios = space.pull / d
    b = np.diag(ratios.sum(axis=1)) - ratios
    condition = 1.0
    if space.weighted:
        scale = 1 / np.sqrt(np.outer(space.degrees, space.degrees))
        null = 1 / (scale * space.degrees.sum())
        values, vectors = np.linalg.eigh(space.v * scale + null)
        if values[0] < 1e-10:
            return 0.0
        root, condition = vectors / np.sqrt(values), values[-1] / values[0]
        b = root.T @ (b * scale) @ root
    else:
        b /= space.n
    mu = eigvalsh(b)[-1] * (1 + 8 * space.n * condition * np.finfo(float).eps)
    return max(0.0, 1 - float(mu * np.vdot(space.pull, d)) / 4)


def meets(stress: float, bound: float) -> bool:
    """Whether the gap is small enough to call the map proven best."""
    return stress - bound <= 1e-7 * stress + 1e-12
