"""Take a stack of p-dimensional maps down to minima that no simple move improves.

In one dimension that is the order search. Otherwise descent and relocation take turns.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import order, relocation
from pfds_solver.descent import MEMORY, Descent, Goal
from pfds_solver.kernel import evaluate
from pfds_solver.problem import Floats, Integers
from pfds_solver.space import Space

ORDER_PASSES = 200


@dataclass
class Settle:
    x: Floats
    rough: bool
    turns: list[tuple[float, int]]
    """The tolerance and most steps of each descent to come; relocation lies between them."""
    survivors: list[int]
    """When only the best map matters: how many go on after each descent."""
    seed: int
    active: Integers
    bar: float | None = None
    """When only good maps matter: the stress to beat in the last descent, which is a race."""
    steps: int = 0
    descent: Descent | None = None
    stress: Floats | None = None
    """Accurate, for each map that survived, once all have settled."""

    @classmethod
    def start(
        cls,
        x: Floats,
        rough: bool,
        turns: list[tuple[float, int]],
        seed: int,
        survivors: tuple[int, ...] = (),
        bar: float | None = None,
    ) -> "Settle":
        x = np.array(x, order="C")
        return cls(x, rough, turns[:], [*survivors], seed, np.arange(len(x)), bar)

    def step(self, space: Space) -> None:
        self.steps += 1
        if not len(self.active):
            self.stress = evaluate(space, self.x, rough=False)[0]
        elif order.searchable(space):
            self.x[self.active], changed = order.improve(space, self.x[self.active])
            self.active = self.active[changed & (self.steps < ORDER_PASSES)]
        elif self.descent is None or not self.descent.done:
            self._descend(space)
        else:
            self._relocate(space)

    def _descend(self, space: Space) -> None:
        if self.descent is None:
            turn, memory = self.turns.pop(0), MEMORY if space.p > 1 else 0
            goal = Goal(0.0, self.rough, *turn, memory, None if self.turns else self.bar)
            self.descent = Descent.start(self.x, goal)
        self.descent.step(space)
        self.x = self.descent.z
        if self.descent.done and self.survivors:
            self.x = self.x[np.argsort(self.descent.stress)[: self.survivors.pop(0)]]
        if self.descent.done and not self.turns:
            self.active = self.active[:0]

    def _relocate(self, space: Space) -> None:
        random = space.random(2, self.seed, len(self.turns))
        points, places, gains = relocation.alternatives(space, self.x, random)
        gaining = gains > 1e-7 / space.n
        self.x = relocation.with_moves(self.x, points, places, gaining)
        if not gaining.any():
            self.turns = self.turns[-1:]
        self.descent = None
