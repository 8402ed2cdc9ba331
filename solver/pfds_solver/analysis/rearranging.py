"""The objects on which a map hangs: without one of them, the others are better arranged otherwise.

The jackknife's replicates only descend from the map, and so stay in its minimum. Here each of their
problems gets a search of its own.
"""

from dataclasses import dataclass, field

import numpy as np

from pfds_solver import policy
from pfds_solver.analysis.fit import measure
from pfds_solver.analysis.refits import Refits
from pfds_solver.analysis.rivals import distinct_rivals
from pfds_solver.analysis.stability import without
from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.problem import Stability
from pfds_solver.search.moves import standard_budget
from pfds_solver.stage import WIDEST_GENERATION, Findings, Phase, SpreadStage, Stage

BETTER = 1e-6
"""A Stress-1 that is lower by less than this is the same."""


@tagged("searches")
@dataclass(kw_only=True)
class Searches(Refits):
    descended: Floats
    """The jackknife's replicates, of which the last is that of the last fit."""
    rearranging: list[int] = field(default_factory=list)

    def model_for(self, model: Model) -> Model | None:
        other = without(model.problem, self.first)
        return None if other is None else Model(other, policy.for_rearranging(model.options))

    def keep(self, model: Model, own: Model, x: Floats) -> None:
        near = np.delete(self.descended[-self.remaining], self.first, axis=0)
        near = near * np.linalg.norm(x) / np.linalg.norm(near)
        is_better = measure(own, x).stress_1 < measure(own, near).stress_1 - BETTER
        if is_better and any(len(moved) for *_, moved in distinct_rivals([x], near, True)):
            self.rearranging.append(self.first)


@tagged("rearranging")
@dataclass
class Rearranging(SpreadStage[Searches]):
    phase = Phase.STABILITY

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        is_whole = (
            model.options.stability is Stability.JACKKNIFE and found.replicates_run == model.n
        )
        return cls(total=model.n) if is_whole else None

    @classmethod
    def cost(cls, model: Model) -> float:
        if model.options.stability is not Stability.JACKKNIFE:
            return 0
        return model.n * (policy.QUICK * standard_budget(model) + 150 * model.step_cost)

    @property
    def done(self) -> bool:
        return self.issued == self.total and not self.tasks

    def split(self, model: Model, found: Findings) -> list[Searches]:
        parts = np.array_split(np.arange(model.n), min(model.n, WIDEST_GENERATION))
        spans = [(int(part[0]), int(part[-1]) + 1) for part in parts]
        return [
            Searches(first=a, stop=b, descended=np.array(found.replicates[a:b])) for a, b in spans
        ]

    def merge(self, model: Model, found: Findings) -> None:
        if self.issued == self.total:
            found.rearranging = [k for task in self.tasks for k in task.rearranging]
