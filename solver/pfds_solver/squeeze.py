"""The accelerated trajectory: raise λ through a few values, with some L-BFGS steps at each.

Between two values the stack is turned to its principal axes, so that the penalty always falls
on the least important directions, and axes that have died are dropped.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver.descent import Descent, Goal
from pfds_solver.geometry import principal_axes
from pfds_solver.problem import Floats
from pfds_solver.space import Space
from pfds_solver.trail import Trail

DEAD = 1e-4
"""An extra axis is dropped below this share of the configuration's sum of squares."""


@dataclass
class Squeeze:
    lambdas: list[float]
    """The values after the present one."""
    steps: int
    descent: Descent
    x: Floats | None = None
    """The p-dimensional stack, once the extra axes are gone."""

    @classmethod
    def start(cls, z: Floats, lambdas: list[float], steps: int, rough: bool) -> "Squeeze":
        return cls(lambdas[1:], steps, Descent.start(z, Goal(lambdas[0], rough, 1e-6, steps)))

    def step(self, space: Space, trail: Trail | None = None) -> None:
        """One evaluation. With a trail, each λ of the first configuration becomes a row."""
        descent, p = self.descent, space.p
        descent.step(space)
        if not descent.done:
            return
        z = principal_axes(descent.z)
        if trail is not None:
            lam, y = descent.goal.lam, z[0, p:]
            tau = descent.penalty[0] if lam else np.vdot(y, space.v_times(y)) / 2
            stress, steps = float(descent.stress[0]), descent.evaluations
            trail.add(space, lam, stress, float(tau) / 2, steps, z[0, :p])
        squares = np.vecdot(z, z)
        shares = (squares / squares.sum(axis=1, keepdims=True)).max(axis=0)
        alive = max(p, int(np.count_nonzero(shares > DEAD))) if self.lambdas else p
        if alive == p:
            self.x = z[:, :p].copy()
        else:
            goal = Goal(self.lambdas.pop(0), descent.goal.rough, 1e-6, self.steps)
            self.descent = Descent.start(z[:, :alive], goal)
