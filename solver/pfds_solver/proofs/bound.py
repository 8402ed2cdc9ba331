"""A lower bound on the stress of every configuration, in any number of dimensions.

Take any Z, and let μ be the largest eigenvalue of V⁺B(Z). For any other configuration U, by
Cauchy–Schwarz,

    (Σ w δ d(U))² ≤ Σ w δ d(Z) · Σ w δ d(U)² / d(Z) ≤ Σ w δ d(Z) · μ Σ w d(U)²,

so even at its best scale U has stress at least 1 − μ Σ w δ d(Z) / Σ w δ². The argument holds for
any positive numbers in place of d(Z), so rounding in them does no harm; μ is raised by its own
error. The bound is tight at the full-dimensional solution, where μ = 1.

The condition μ ≤ 1 is that of de Leeuw, Groenen and Mair (2016), "Full-dimensional scaling".
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh

from pfds_solver import policy
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import Distances, principal_axes
from pfds_solver.model import Model
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.stage import Findings, Phase, Stage


def applies(model: Model) -> bool:
    """Whether the bound is computed. A given schedule solves the full problem in any case."""
    by_default = model.n <= policy.BOUND_BY_DEFAULT or model.options.lambdas is not None
    return model.is_provable and (by_default if (c := model.options.certify) is None else c)


def rank(model: Model) -> int:
    """The axes in which the full problem is solved. Its solution seldom has over a few dozen."""
    return model.n - 1 if model.n <= 400 else max(64, model.rank)


@tagged("full_dimensional")
@dataclass
class SolveFullDimensional(Stage):
    """Solve the problem that has no false minima, for its bound and as the trajectory's start."""

    phase = Phase.FULL_DIMENSIONAL
    descent: Lbfgs

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (z := found.start) is None or not applies(model):
            return None
        # Classical scaling leaves flat the axes that the solution may need.
        z = z + 0.02 * z[0].std() * model.random(0, 1).standard_normal(z.shape)
        options = LbfgsOptions(0.0, False, 1e-15, 1500 if model.options.certify else 150)
        return cls(Lbfgs.start(z[None], options))

    @property
    def done(self) -> bool:
        return self.descent.done

    def step(self, model: Model, found: Findings) -> None:
        self.descent.step(model)
        if self.descent.done:
            z = principal_axes(self.descent.z)[0]
            found.lower_bound = lower_bound(model.matrix, z)
            if len(z) == model.n - 1:
                found.full_stress = float(self.descent.stress[0])
                found.spectrum = np.append(np.linalg.svd(z, compute_uv=False), 0.0)
            found.start = z[: model.rank].copy()


def tighten(model: Model, found: Findings) -> None:
    """Try the bound at the best map, where it is tight if that solves the full problem too."""
    known = found.lower_bound or 0.0
    if applies(model) and found.x is not None and not meets(found.stress, known):
        found.lower_bound = max(known, lower_bound(model.matrix, found.x))


def lower_bound(pairs: TiledPairs, z: Floats) -> float:
    everything = slice(0, pairs.n)
    d = Distances(z[None]).accurate(everything, everything)[0]
    ratios = pairs.weighted_delta / d
    b = np.diag(ratios.sum(axis=1)) - ratios
    condition = 1.0
    if pairs.weighted:
        scale = 1 / np.sqrt(np.outer(pairs.degrees, pairs.degrees))
        null = 1 / (scale * pairs.degrees.sum())
        values, vectors = np.linalg.eigh(pairs.v * scale + null)
        if values[0] < 1e-10:
            return 0.0
        root, condition = vectors / np.sqrt(values), values[-1] / values[0]
        b = root.T @ (b * scale) @ root
    else:
        b /= pairs.n
    mu = eigvalsh(b)[-1] * (1 + 8 * pairs.n * condition * np.finfo(float).eps)
    return max(0.0, 1 - float(mu * np.vdot(pairs.weighted_delta, d)) / 4)


def meets(stress: float, bound: float) -> bool:
    """Whether the gap is small enough to call the map proven best."""
    return stress - bound <= 1e-7 * stress + 1e-12
