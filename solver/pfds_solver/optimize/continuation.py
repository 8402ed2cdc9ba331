"""Continuation in λ: the paper's trajectory through a few values, with some L-BFGS steps at each.

Between two values the stack is rotated to its principal axes, so that the penalty always falls
on the least important directions, and axes that have died are dropped.

De Leeuw (2019), "Global Minima by Penalized Full-dimensional Scaling".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions
from pfds_solver.stage import Findings, Phase, Stage
from pfds_solver.trajectory import Trajectory

DEAD = 1e-4
"""An extra axis is dropped below this share of the configuration's sum of squares."""
TOLERANCE = 1e-6
LAMBDAS = (0.0, *(0.025 * 2**k for k in range(12)))
LISTED_LAMBDAS = (0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 1.0, 4.0)
"""Near pairs alone let a map bend for almost nothing, so its folds come out at a small λ."""


def lambdas(model: Model) -> tuple[float, ...]:
    return LISTED_LAMBDAS if model.is_network else LAMBDAS


def steps(model: Model) -> int:
    """How many steps each λ gets: fewer where they are dear."""
    return 15 if model.is_network else min(6, 2 + 200_000 // model.price(True).each)


@tagged("continuation")
@dataclass
class Continuation:
    lambdas: list[float]
    """The values after the present one."""
    descent: Lbfgs
    x: Floats | None = None
    """The p-dimensional stack, once the extra axes are gone."""

    @classmethod
    def start(
        cls,
        z: Floats,
        lambdas: Sequence[float],
        steps: int,
        single_precision: bool,
        thinned: bool = True,
    ) -> "Continuation":
        options = LbfgsOptions(lambdas[0], single_precision, TOLERANCE, steps, thinned=thinned)
        return cls(list(lambdas[1:]), Lbfgs.start(z, options))

    def step(self, model: Model, trajectory: Trajectory | None = None) -> None:
        """One evaluation. With a trajectory, each λ of the first configuration becomes a row."""
        descent, p = self.descent, model.p
        descent.step(model)
        if not descent.done:
            return
        z = model.constraint.turned(descent.z)
        if trajectory is not None:
            lam, y = descent.options.lam, z[0, p:]
            tau = descent.penalty[0] if lam else np.vdot(y, model.constraint.v_times(y)) / 2
            stress, steps = float(descent.stress[0]), descent.evaluations
            trajectory.add(model, lam, stress, float(tau) / 2, steps, z[0, :p])
        squares = np.vecdot(z[..., : model.n], z[..., : model.n])
        shares = (squares / squares.sum(axis=1, keepdims=True)).max(axis=0)
        alive = max(p, int(np.count_nonzero(shares > DEAD))) if self.lambdas else p
        if alive == p:
            self.x = z[:, :p].copy()
        else:
            options = replace(descent.options, lam=self.lambdas.pop(0))
            self.descent = Lbfgs.start(z[:, :alive], options)


@tagged("automatic_trajectory")
@dataclass
class AutomaticTrajectory(Stage):
    """From the start's extra axes down to the first candidate, writing the table on the way."""

    phase = Phase.TRAJECTORY
    continuation: Continuation

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (z := found.start) is None:
            return None
        single, found.start = model.targets.single_precision_suffices(z, 0.01), None
        return cls(Continuation.start(z[None], lambdas(model), steps(model), single))

    @classmethod
    def cost(cls, model: Model) -> float:
        return 10 * (1 + steps(model)) * model.step_cost * (model.options.lambdas is None)

    @property
    def done(self) -> bool:
        return self.continuation.x is not None

    def step(self, model: Model, found: Findings) -> None:
        descent = self.continuation.descent
        self.continuation.step(model, found.trajectory)
        if found.spectrum is None and descent.done:
            found.spectrum = np.linalg.svd(descent.z[0, :, : model.n], compute_uv=False)
        if (x := self.continuation.x) is not None:
            found.candidates, found.rough_stress = x, float(descent.stress[0])

    def progress(self, model: Model, found: Findings) -> float:
        return found.trajectory.progress()


@tagged("end_table")
@dataclass
class EndTable(Stage):
    """The map is final. An automatic table ends with it, listed under the next λ."""

    phase = Phase.POLISH
    essential, interruptible = True, False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls()

    @property
    def done(self) -> bool:
        return True

    def step(self, model: Model, found: Findings) -> None:
        assert found.x is not None
        found.map_is_final, rows = not found.timed_out, found.trajectory.rows
        if model.options.lambdas is None:
            last = rows[-1][0] if rows else 0.0
            lam = next((lam for lam in lambdas(model) if lam > last), 2 * last)
            found.trajectory.add(
                model, lam, found.stress, 0.0, found.minima[0].evaluations, found.x
            )
