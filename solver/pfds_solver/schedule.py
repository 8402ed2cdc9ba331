"""The paper's method for a given schedule, exactly.

From the centred identity, at each λ: scale Z by Σ w δ d / Σ w d²; repeat Z ← V⁺B(Z)Z, dividing Y
by 1 + λ, until σ + λ τ / 2 falls by less than the tolerance; record the row; turn Z to its
principal axes. The update minimises σ + λτ while the test watches σ + λ τ / 2, which can rise:
that is the paper's rule, and why many rows have one iteration.

It is fast because B(Z)Z does not change with Z's scale and turns with Z, so one product serves
the end of a row and the start of the next; σ = 1 − tr Z′BZ + ½ tr Z′VZ needs no pass over the
pairs; and axes that have shrunk to rounding error are dropped.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.linalg.lapack import dsyev, dsyevd

from pfds_solver.geometry import CLOSE, Distances, centred
from pfds_solver.kernel import evaluate
from pfds_solver.problem import Floats
from pfds_solver.space import Space
from pfds_solver.trail import Trail

DEAD = (1e-17, 1e-14)
"""An axis is dropped when its share of the first's sum of squares is a ten-thousandth of the
tolerance and the cutoff, within these bounds. Below them it is lost in the rounding of Z′Z."""
STEP_CELLS = 100_000
"""A step runs iterations until it has visited about this many cells."""


@dataclass
class Schedule:
    z: Floats
    guttman: Floats
    """V⁺B(Z)Z."""
    rho: float
    """tr Z′BZ."""
    spread: float
    """tr Z′VZ."""
    extra: float
    """tr Y′VY."""
    row: int = 0
    iterations: int = 0
    loss: float = 0.0
    unconverged: int = 0
    """Rows that ran into `max_iterations`."""
    singular_values: Floats | None = None
    """Of the full-dimensional solution, once the first row is known."""
    full: Floats | None = None
    """That solution."""
    done: bool = False

    @classmethod
    def start(cls, space: Space) -> "Schedule":
        z = centred(np.eye(space.n))
        if space.fitted:
            # All distances of the identity are equal, which any level fits with a constant.
            ratios = space.pull / sqrt(2)
            z = space.precondition(z * ratios.sum(axis=0) - z @ ratios)
        return cls(z, *_Transform(space)(z))

    def step(self, space: Space, trail: Trail) -> None:
        plan, p = space.plan, space.p
        assert plan.lambdas is not None
        tolerance = plan.tolerance / space.table_scale
        transform = _Transform(space)
        for _ in range(max(1, STEP_CELLS // space.n**2)):
            lam = float(plan.lambdas[self.row])
            if not self.iterations:
                scale = self.rho / self.spread
                self.loss = 1 - scale * self.rho / 2 + lam * scale * scale * self.extra / 4
            self.z = self.guttman
            self.z[p:] /= 1 + lam
            self.guttman, self.rho, self.spread, self.extra = transform(self.z)
            self.iterations += 1
            stress = 1 - self.rho + self.spread / 2
            loss = stress + lam * self.extra / 4
            converged, self.loss = not self.loss - loss >= tolerance, loss
            if converged or self.iterations == plan.max_iterations:
                self.unconverged += not converged
                self._end_row(space, trail, lam, stress)
                if self.done:
                    return

    def _end_row(self, space: Space, trail: Trail, lam: float, stress: float) -> None:
        plan, p, penalty = space.plan, space.p, self.extra / 4
        assert plan.lambdas is not None
        gram = self.z.dot(self.z.T)
        values, vectors, _ = (dsyev if len(gram) < 26 else dsyevd)(gram)
        if not self.row:
            self.singular_values = np.linalg.svd(self.z, compute_uv=False)
            self.full = vectors.T[::-1] @ self.z
        faint = 1e-4 * min(plan.tolerance, plan.cutoff) / space.table_scale
        dead = values.searchsorted(values[-1] * min(max(faint, DEAD[0]), DEAD[1]))
        turn = vectors.T[::-1][: max(p, len(gram) - dead)].copy()
        self.z, self.guttman = turn.dot(self.z), turn.dot(self.guttman)
        y = self.z[p:]
        self.extra = float(np.vdot(y, space.v_times(y)))
        trail.add(space, lam, stress, penalty, self.iterations, self.z[:p])
        self.row, self.iterations = self.row + 1, 0
        self.done = penalty * space.table_scale < plan.cutoff or self.row == len(plan.lambdas)


class _Transform:
    """V⁺B(Z)Z and the three traces, in as few numpy calls as it can be done."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.left, self.right = np.ones((2, 0, space.n))
        self.d = np.empty((space.n, space.n))
        self.diagonal = self.d.reshape(-1)[:: space.n + 1]

    def __call__(self, z: Floats) -> tuple[Floats, float, float, float]:
        space, p = self.space, self.space.p
        if space.fitted:
            bz = space.v_times(z) - evaluate(space, z[None], rough=False)[1][0]
        else:
            bz = self._b_times(z)
        rho = float(np.vdot(z, bz))
        if space.weighted:
            vz = z @ space.v
            return bz @ space.v_inverse, rho, float(np.vdot(z, vz)), float(np.vdot(z[p:], vz[p:]))
        bz /= space.n
        return bz, rho, space.n * float(np.vdot(z, z)), space.n * float(np.vdot(z[p:], z[p:]))

    def _b_times(self, z: Floats) -> Floats:
        q, d = len(z), self.d
        if len(self.left) != q + 2:
            self.left, self.right = np.ones((2, q + 2, self.space.n))
        left, right = self.left, self.right
        left[:q] = z
        np.multiply(z, -2, out=right[:q])
        left[q + 1] = right[q] = np.vecdot(z.T, z.T)
        np.dot(left.T, right, out=d)
        self.diagonal.fill(1)
        # Σ|z|² is at least the squared radius, and quicker to get.
        if d.flat[d.argmin()] > CLOSE * right[q].dot(left[q]):
            np.divide(self.space.pull, np.sqrt(d, out=d), out=d)
        else:
            everything = slice(0, self.space.n)
            distances = Distances(z[None])
            near = distances.accurate(everything, everything)[0]
            d.fill(0)
            apart = near > 1e-13 * sqrt(distances.squared_radius[0])
            np.divide(self.space.pull, near, out=d, where=apart)
        product = left[: q + 1].dot(d)
        bz: Floats = product[q] * z
        bz -= product[:q]
        return bz
