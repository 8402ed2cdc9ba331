"""Taking one map to a minimum by the search's own race, outside the search."""

from dataclasses import dataclass

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.search.island import Island
from pfds_solver.search.population import best_of
from pfds_solver.stage import Findings, Phase, Stage


@tagged("descend")
@dataclass
class Descend(Stage):
    """Take the trajectory's end to a minimum. If a search follows that no proof could make
    needless, that end is left to join the search's first race instead."""

    phase = Phase.SETTLE
    island: Island

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if found.candidates is None or (model.searches and not _may_be_proven(found)):
            return None
        return cls(Island.descending(found.candidates, found.stress))

    @classmethod
    def cost(cls, model: Model) -> float:
        return 0 if model.searches else 50 * model.step_cost

    @property
    def done(self) -> bool:
        return self.island.done

    def step(self, model: Model, found: Findings) -> None:
        self.island.step(model)
        if self.done:
            found.minima, found.tally = self.island.minima, self.island.tally
            found.candidates = None

    def maps_in_progress(self, model: Model) -> list[tuple[float, Floats]]:
        return self.island.leading()


def _may_be_proven(found: Findings) -> bool:
    """Whether the trajectory has ended near the lower bound."""
    return found.lower_bound is not None and found.stress < 2 * found.lower_bound + 1e-3


@tagged("try_initial")
@dataclass
class TryInitial(Descend):
    """Take the user's start to a minimum, in a race of its own, so that it is never dropped. It
    is no independent evidence, and is not counted."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        x = None if model.problem.follows else model.initial()
        return None if x is None else cls(Island.descending(x, 0.0))

    @classmethod
    def cost(cls, model: Model) -> float:
        return (
            0 if model.problem.earlier is None or model.problem.follows else 100 * model.step_cost
        )

    def step(self, model: Model, found: Findings) -> None:
        self.island.step(model)
        if self.done:
            found.minima = best_of(found.minima + self.island.minima, model.targets.resolution)
