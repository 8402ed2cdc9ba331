"""Take a stack of maps down to minima that no relocation improves, dropping the worse on the way.

Descent and relocation alternate, as in variable neighbourhood descent: Hansen and Mladenović
(2001). After each descent only the best third of the maps go on, as in successive halving: Jamieson
and Talwalkar (2016). In one dimension the search over orders takes the place of both.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.model import Model
from pfds_solver.optimize import orders, polish, relocation
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions, memory_for
from pfds_solver.search.population import Minimum

STEPS = (2, 5, 200)
"""The most steps in each descent. Relocation comes between them."""
TOLERANCE = 3e-8
"""The least that the last descent asks for, since it only has to rank the maps."""


@tagged("race")
@dataclass
class Race:
    x: Floats
    """Every map of the stack, as far as it has come."""
    stress: Floats
    """Each one's stress after its latest descent."""
    running: Integers
    """The maps that are still in the race."""
    single_precision: bool
    threshold: float
    """The stress that a map must have hope of beating, for its last descent to go on."""
    seed: int
    lap: int = 0
    """How many descents have ended."""
    descent: Lbfgs | None = None
    minima: list[Minimum] = field(default_factory=list)
    """What the finishers reached, once the race is over."""

    @classmethod
    def start(cls, model: Model, x: Floats, stress: float, threshold: float, seed: int) -> "Race":
        """`stress` is about what the maps will reach, which settles the precision they need."""
        x = np.array(model.constraint.admissible(x), order="C")
        single = model.targets.single_precision_suffices(x[0], stress)
        return cls(x, np.ones(len(x)), np.arange(len(x)), single, threshold, seed)

    def step(self, model: Model) -> None:
        if orders.applies(model):
            self._reorder(model)
        elif self.descent is not None and self.descent.done:
            self._between_descents(model, self.descent)
        else:
            self.descent = self.descent or self._next_descent(model)
            self.descent.step(model)

    def _next_descent(self, model: Model) -> Lbfgs:
        last = self.lap == len(STEPS) - 1
        options = LbfgsOptions(
            lam=0.0,
            single_precision=self.single_precision,
            tolerance=max(TOLERANCE, model.tolerance / 2) if last else 1e-5,
            steps=STEPS[self.lap],
            memory=memory_for(model),
            # With missing pairs, the best maps often lie beyond long plateaus.
            threshold=self.threshold if last and model.pairs.complete else None,
        )
        return Lbfgs.start(self.x[self.running], options)

    def _between_descents(self, model: Model, descent: Lbfgs) -> None:
        self.x[self.running], self.stress[self.running] = descent.z, descent.stress
        self.descent, self.lap = None, self.lap + 1
        if self.lap == len(STEPS):
            self._finish(model, descent.converged)
            return
        # A small stack costs little more than one map, and until there are contenders it may hold
        # the rivals.
        spared = model.stack_size // (4 if self.threshold < 1 else 1)
        count = max(-(-len(self.running) // 3), spared)
        self.running = self.running[np.argsort(descent.stress, kind="stable")[:count]]
        if model.targets.relocates:
            x, random = self.x[self.running], model.random(2, self.seed, self.lap)
            points, places, gains = relocation.alternatives(model, x, random)
            self.x[self.running] = relocation.with_moves(x, points, places, gains > 1e-7 / model.n)

    def _reorder(self, model: Model) -> None:
        self.x[self.running], changed = orders.improve(model, self.x[self.running])
        self.running, self.lap = self.running[changed], self.lap + 1
        # At the ratio level this ends by itself, but fitted disparities can creep.
        if not len(self.running) or self.lap == STEPS[-1]:
            converged = ~np.isin(np.arange(len(self.x)), self.running)
            self.running = np.arange(len(self.x))
            self._finish(model, converged)

    def _finish(self, model: Model, converged: Flags) -> None:
        """One exact evaluation ranks the finishers, and shows which of them need no polish."""
        check = polish.descent(model, self.x[self.running], steps=0)
        check.step(model)
        self.stress[self.running] = check.stress
        self.minima = [
            replace(polish.minimum_of(check, k), converged=bool(rested), polished=bool(exact))
            for k, (rested, exact) in enumerate(zip(converged, check.converged, strict=True))
        ]
