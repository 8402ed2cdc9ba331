"""The search: generations of islands, under one budget.

The first island makes one stack of starts. The more of those agree, the fewer minima there are to
find, and the smaller the budget becomes. Each later generation has twice as many islands as the one
before, so a long search can spread over workers. Every other island goes on from the best maps of
all; the rest begin afresh, since a population can be trapped among variations of one arrangement.
That is population basin hopping with restarts: Grosso, Locatelli and Schoen (2007).

What an island does follows from the problem, the seed and its number. The budget only says where
that sequence is cut, so more effort continues the same run, on any number of workers.
"""

from dataclasses import dataclass, field
from math import ceil

from pfds_solver import work
from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.proofs import bound
from pfds_solver.search.island import Island
from pfds_solver.search.moves import MOVES, standard_budget
from pfds_solver.search.population import best_of
from pfds_solver.stage import WIDEST_GENERATION, Findings, Phase, SpreadStage, Stage

SPARED = 0.8
"""The share of one standard budget that is spared when all the first starts agree."""
STEPS_IN_A_ROUND = 60
"""About, for the progress bar."""


@tagged("search")
@dataclass(kw_only=True)
class Search(SpreadStage[Island]):
    """Its units are those of `work`; or rounds, where those are given."""

    phase = Phase.SEARCH
    quota: int
    """An island's part of the total: one standard budget, or a few stacks of rounds."""
    islands: int = 0
    """How many have been begun."""
    proven: bool = False
    charges: list[int] = field(default_factory=list)
    """What the first island's moves were charged, which those that go on from it inherit."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if not model.searches or _is_unbeatable(model, found):
            return None
        if rounds := model.options.search_rounds:
            return cls(total=rounds, quota=4 * model.stack_size + 12)
        return cls(total=ceil(cls.cost(model)), quota=standard_budget(model))

    @classmethod
    def cost(cls, model: Model) -> float:
        if (rounds := model.options.search_rounds) is None:
            return model.searches * model.options.effort * standard_budget(model)
        stack = work.of_a_step(model.price(True), (model.stack_size, model.p, model.n))
        return STEPS_IN_A_ROUND * rounds * stack / model.stack_size

    @property
    def done(self) -> bool:
        return self.proven or (self.issued >= self.total and not self.tasks)

    def split(self, model: Model, found: Findings) -> list[Island]:
        counts_rounds = model.options.search_rounds is not None
        origin = found.x if found.candidates is None else found.candidates[0]
        assert origin is not None
        firsts = range(self.issued, self.total, self.quota)
        islands = [
            Island(
                number=number,
                quota=min(self.quota, self.total - first) if number or counts_rounds else 1,
                origin=origin,
                stress=found.stress,
                minima=found.minima if number % 2 or not number else [],
                entrants=None if number else found.candidates,
                counts_rounds=counts_rounds,
                charges=[*self.charges] if number % 2 else [0] * len(MOVES),
            )
            for number, first in enumerate(
                firsts[: min(self.islands + 1, WIDEST_GENERATION)], self.islands
            )
        ]
        self.islands += len(islands)
        return islands

    def merge(self, model: Model, found: Findings) -> None:
        for island in self.tasks:
            found.minima = best_of(found.minima + island.minima, model.targets.resolution)
            found.tally.add(island.tally.arrangements, island.tally.starts)
            found.rounds += island.rounds
            self.issued += max(island.spent - island.quota, 0)
            if not island.number and island.entrants is None:
                found.candidates, self.charges = None, island.charges
                if not island.counts_rounds:
                    spared = SPARED * found.tally.agreement * min(self.total, self.quota)
                    self.total = max(self.total - int(spared), self.issued)
        self.proven = _is_unbeatable(model, found)

    def progress(self, model: Model, found: Findings) -> float:
        overrun = sum(max(island.spent - island.quota, 0) for island in self.tasks)
        return min((self.completed + overrun) / self.total, 1.0)

    def maps_in_progress(self, model: Model) -> list[tuple[float, Floats]]:
        return [each for island in self.tasks for each in island.leading()]


def _is_unbeatable(model: Model, found: Findings) -> bool:
    """Whether a proof ends the search, which it never does to rounds that were asked for."""
    floor = max(found.lower_bound or 0.0, found.best_order_stress or 0.0)
    asked = model.options.search_rounds is not None
    return bool(found.minima) and not asked and bound.meets(found.stress, floor)
