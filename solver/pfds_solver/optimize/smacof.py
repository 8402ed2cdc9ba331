"""The paper's method for a given schedule, exactly.

From the centred identity, at each λ: scale Z by Σ w δ d / Σ w d²; repeat Z ← V⁺B(Z)Z, dividing Y
by 1 + λ, until σ + λ τ / 2 falls by less than the tolerance; record the row; rotate Z to its
principal axes. The update minimises σ + λτ while the test watches σ + λ τ / 2, which can rise:
that is the paper's rule, and why many rows have one iteration.

It is fast because B(Z)Z does not change with Z's scale and rotates with Z, so one product serves
the end of a row and the start of the next; σ = 1 − tr Z′BZ + ½ tr Z′VZ needs no pass over the
pairs; and axes that have shrunk to rounding error are dropped.

De Leeuw (2019), "Global Minima by Penalized Full-dimensional Scaling", and its appendix.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.linalg.lapack import dsyev, dsyevd

from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import CLOSE, Distances, centred, principal_axes
from pfds_solver.model import Model
from pfds_solver.proofs import bound
from pfds_solver.stage import Findings, Phase, Stage

NEGLIGIBLE = (1e-17, 1e-14)
"""An axis is dropped when its share of the first's sum of squares is a ten-thousandth of the
tolerance and the cutoff, within these bounds. Below them it is lost in the rounding of Z′Z."""
STEP_CELLS = 100_000
"""A step runs iterations until it has visited about this many cells."""


@tagged("penalized_smacof")
@dataclass
class PenalizedSmacof(Stage):
    phase = Phase.TRAJECTORY
    z: Floats
    guttman: Floats
    """V⁺B(Z)Z."""
    rho: float
    """tr Z′BZ."""
    eta_squared: float
    """tr Z′VZ."""
    extra: float
    """tr Y′VY."""
    row: int = 0
    iterations: int = 0
    loss: float = 0.0
    ended: bool = False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if model.options.lambdas is None:
            return None
        z = centred(np.eye(model.n))
        if model.targets.fitted:
            # All distances of the identity are equal, which any level fits with a constant.
            ratios = model.matrix.weighted_delta / sqrt(2)
            z = model.constraint.precondition(z * ratios.sum(axis=0) - z @ ratios)
        return cls(z, *_Guttman(model)(z))

    @classmethod
    def cost(cls, model: Model) -> float:
        return 0 if model.options.lambdas is None else 3000 * model.step_cost

    @property
    def done(self) -> bool:
        return self.ended

    def maps_in_progress(self, model: Model) -> list[tuple[float, Floats]]:
        return [(1.0, principal_axes(self.z)[: model.p])]

    def progress(self, model: Model, found: Findings) -> float:
        assert model.options.lambdas is not None
        return max(found.trajectory.progress(), self.row / len(model.options.lambdas))

    def step(self, model: Model, found: Findings) -> None:
        options, p = model.options, model.p
        assert options.lambdas is not None
        tolerance = options.tolerance / model.table_scale
        guttman_transform = _Guttman(model)
        for _ in range(max(1, STEP_CELLS // model.n**2)):
            lam = float(options.lambdas[self.row])
            if not self.iterations:
                scale = self.rho / self.eta_squared
                self.loss = 1 - scale * self.rho / 2 + lam * scale * scale * self.extra / 4
            self.z = self.guttman
            self.z[p:] /= 1 + lam
            self.guttman, self.rho, self.eta_squared, self.extra = guttman_transform(self.z)
            self.iterations += 1
            stress = 1 - self.rho + self.eta_squared / 2
            loss = stress + lam * self.extra / 4
            converged, self.loss = not self.loss - loss >= tolerance, loss
            if converged or self.iterations == options.max_iterations:
                found.unconverged_rows += not converged
                self._end_row(model, found, lam, stress)
                if self.done:
                    return

    def _end_row(self, model: Model, found: Findings, lam: float, stress: float) -> None:
        options, p, penalty = model.options, model.p, self.extra / 4
        assert options.lambdas is not None
        gram = self.z.dot(self.z.T)
        # Divide and conquer only pays on larger matrices.
        values, vectors, _ = (dsyev if len(gram) < 26 else dsyevd)(gram)
        if not self.row:
            found.spectrum = np.linalg.svd(self.z, compute_uv=False)
            if bound.applies(model):
                found.lower_bound = bound.lower_bound(model.matrix, vectors.T[::-1] @ self.z)
        faint = 1e-4 * min(options.tolerance, options.cutoff) / model.table_scale
        dead = values.searchsorted(values[-1] * min(max(faint, NEGLIGIBLE[0]), NEGLIGIBLE[1]))
        rotation = vectors.T[::-1][: max(p, len(gram) - dead)].copy()
        self.z, self.guttman = rotation.dot(self.z), rotation.dot(self.guttman)
        y = self.z[p:]
        self.extra = float(np.vdot(y, model.pairs.v_times(y)))
        found.trajectory.add(model, lam, stress, penalty, self.iterations, self.z[:p])
        found.full_stress = found.trajectory.rows[0][1] / model.table_scale
        self.row, self.iterations = self.row + 1, 0
        if penalty * model.table_scale < options.cutoff or self.row == len(options.lambdas):
            self.ended, found.candidates = True, self.z[None, :p]


class _Guttman:
    """V⁺B(Z)Z and the three traces, in as few numpy calls as it can be done."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.left, self.right = np.ones((2, 0, model.n))
        self.d = np.empty((model.n, model.n))
        self.diagonal = self.d.reshape(-1)[:: model.n + 1]

    def __call__(self, z: Floats) -> tuple[Floats, float, float, float]:
        model, p = self.model, self.model.p
        if model.targets.fitted:
            bz = model.pairs.v_times(z) - model.evaluate(z[None])[1][0]
        else:
            bz = self._b_times(z)
        rho = float(np.vdot(z, bz))
        if model.pairs.weighted:
            vz = z @ model.matrix.v
            return (
                bz @ model.matrix.v_inverse,
                rho,
                float(np.vdot(z, vz)),
                float(np.vdot(z[p:], vz[p:])),
            )
        bz /= model.n
        return bz, rho, model.n * float(np.vdot(z, z)), model.n * float(np.vdot(z[p:], z[p:]))

    def _b_times(self, z: Floats) -> Floats:
        q, d = len(z), self.d
        if len(self.left) != q + 2:
            self.left, self.right = np.ones((2, q + 2, self.model.n))
        left, right = self.left, self.right
        left[:q] = z
        np.multiply(z, -2, out=right[:q])
        left[q + 1] = right[q] = np.vecdot(z.T, z.T)
        np.dot(left.T, right, out=d)
        self.diagonal.fill(1)
        # Σ|z|² is at least the squared radius, and quicker to get.
        if d.flat[d.argmin()] > CLOSE * right[q].dot(left[q]):
            np.divide(self.model.matrix.weighted_delta, np.sqrt(d, out=d), out=d)
        else:
            everything = slice(0, self.model.n)
            distances = Distances(z[None])
            near = distances.accurate(everything, everything)[0]
            d.fill(0)
            apart = near > 1e-13 * sqrt(distances.squared_radius[0])
            np.divide(self.model.matrix.weighted_delta, near, out=d, where=apart)
        product = left[: q + 1].dot(d)
        bz: Floats = product[q] * z
        bz -= product[:q]
        return bz
