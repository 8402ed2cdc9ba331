"""Take the candidate to a stationary point in double precision, and keep it if it is the best.

This is `lbfgs` at λ = 0, with the plan's strictest tolerance.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver.arrays import Floats, tagged
from pfds_solver.models.one_map import Model
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions, memory_for
from pfds_solver.proofs.bound import lower_bound, meets
from pfds_solver.stage import Findings, Phase, Stage


@tagged("polish")
@dataclass
class Polish(Stage):
    phase = Phase.POLISH
    essential = True
    descent: Lbfgs

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (x := found.candidates) is None:
            return None
        plan, found.candidates = model.plan, None
        steps, extra = plan.polish_steps, plan.extra_polish_steps
        if found.timed_out:
            steps, extra = plan.hurried_polish_steps, 0
            if found.x is None and (initial := model.initial()) is not None:
                both = model.at_best_scale(np.concatenate([x[:1], initial]))
                x = both[model.evaluate(both)[0].argmin()][None]
        options = LbfgsOptions(
            0.0, False, plan.polish_tolerance, steps, memory_for(model), extra_steps=extra
        )
        return cls(Lbfgs.start(x[:1], options))

    @classmethod
    def effort(cls, model: Model) -> float:
        return 0.03

    @property
    def done(self) -> bool:
        return self.descent.done

    def step(self, model: Model, found: Findings) -> None:
        descent = self.descent
        descent.step(model)
        if not descent.done:
            return
        if found.x is None or descent.stress[0] < found.stress:
            found.x, found.stress = descent.z[0].copy(), float(descent.stress[0])
            found.converged, found.residual = not descent.exhausted, descent.residual
        found.evaluations, bound = descent.evaluations, found.lower_bound or 0.0
        if model.plan.lower_bound and not found.timed_out and not meets(found.stress, bound):
            # If the map is the full-dimensional solution, it gives the tighter bound.
            found.lower_bound = max(bound, lower_bound(model.matrix, found.x))

    def best_map(self, model: Model, found: Findings) -> Floats:
        x: Floats = self.descent.z[0]
        return x
