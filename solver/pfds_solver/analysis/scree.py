"""The best map in each number of dimensions: Kruskal's (1964) way to choose that number."""

from dataclasses import dataclass, replace

import numpy as np

from pfds_solver import policy
from pfds_solver.analysis.fit import measure
from pfds_solver.analysis.refits import Refits
from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.search.search import Search
from pfds_solver.stage import Findings, Phase, SpreadStage, Stage


@tagged("scree_task")
@dataclass(kw_only=True)
class ScreeTask(Refits):
    """Its one fit is numbered by its dimensions."""

    row: Floats | None = None
    x: Floats | None = None

    def model_for(self, model: Model) -> Model:
        options = policy.for_scree(model.options, self.first)
        return Model(replace(model.problem, earlier=None), options, pairs=model.pairs)

    def keep(self, model: Model, own: Model, x: Floats) -> None:
        fit = measure(own, x)
        self.row = np.array([self.first, fit.stress, fit.stress_1])
        self.x = own.in_users_frame(own.finished(x.T))


@tagged("scree")
@dataclass
class Scree(SpreadStage[ScreeTask]):
    """The map itself serves for its own dimensions."""

    phase = Phase.SCREE

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        others = _other_dimensions(model)
        return cls(total=len(others)) if others else None

    @classmethod
    def cost(cls, model: Model) -> float:
        return len(_other_dimensions(model)) * cost_of_a_map(model)

    @property
    def done(self) -> bool:
        return self.issued == self.total and not self.tasks

    def split(self, model: Model, found: Findings) -> list[ScreeTask]:
        return [ScreeTask(first=p, stop=p + 1) for p in _other_dimensions(model)]

    def merge(self, model: Model, found: Findings) -> None:
        found.scree = np.reshape([t.row for t in self.tasks if t.row is not None], (-1, 3))
        found.scree_maps = [task.x for task in self.tasks if task.x is not None]


def cost_of_a_map(model: Model) -> float:
    """The work of finding one more map: a search, and the descent round it."""
    return Search.cost(model) + 150 * model.step_cost


def _other_dimensions(model: Model) -> list[int]:
    return [p for p in range(1, (model.options.scree or 0) + 1) if p != model.p]
