"""The search, cut so that it can spread over workers without changing its result.

Rounds keep perturbing and improving a population of maps. A population can be trapped among
variations of one arrangement, so when it stops improving it is archived, and a new one begins from
random starts. Only the trajectory, random starts and whole populations are independent of each
other, so only they count as having *found* a map.

Rounds are numbered, and run in generations. Each task of a generation starts from the population
and runs its batches of rounds alone.

It is population basin hopping with restarts, after Grosso, Locatelli and Schoen (2007), "A
population-based approach for hard global optimization problems based on dissimilarity measures".
"""

from dataclasses import dataclass, replace

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import tagged
from pfds_solver.models.one_map import Model
from pfds_solver.proofs.bound import meets
from pfds_solver.search.annealing import Annealing
from pfds_solver.search.population import Population, same
from pfds_solver.search.rounds import Batch
from pfds_solver.stage import Findings, Phase, SpreadStage, Stage, Task


@tagged("search_task")
@dataclass
class SearchTask(Task):
    first: int
    """The number of its next round."""
    stop: int
    population: Population
    single_precision: bool
    batch: Batch | None = None
    annealing_steps: int = 0
    """Of its one round, if that anneals."""
    melting: bool = False
    """Whether it does so hot enough to lose the map's arrangement."""

    @property
    def remaining(self) -> int:
        return self.stop - self.first

    def step(self, model: Model) -> None:
        if self.batch is None:
            self.batch = self._next_batch(model)
            return
        self.batch.step(model, self.population)
        search = self.batch.local_search
        if search is not None and search.stress is not None:
            fresh = (np.arange(len(search.x)) < self.batch.fresh).astype(np.int64)
            self.population = self.population.merged(
                Population(search.x, search.stress, fresh), model.plan.apart
            )
            self.first += len(search.x)
            self.batch = None

    def _next_batch(self, model: Model) -> Batch:
        if not self.annealing_steps:
            size = min(model.plan.batch_size, self.remaining)
            return Batch.start(model, self.population, size, self.first, self.single_precision)
        x, stress = self.population.maps[0], float(self.population.stress[0])
        annealing = Annealing.start(
            model, x, stress, self.first, self.annealing_steps, self.melting
        )
        return Batch.annealed(annealing, self.single_precision)


@tagged("search")
@dataclass
class Search(SpreadStage[SearchTask]):
    phase = Phase.SEARCH
    population: Population
    archive: Population
    """The best of the populations that have ended."""
    single_precision: bool
    improved_at: int = 0
    gained_at: int = 0
    ended: bool = False
    apart: float = policy.SAME
    anneal_at: int = 0
    """The first generation from this round on anneals, if the plan has that."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        assert found.x is not None
        floor = max(found.lower_bound or 0.0, found.best_order_stress or 0.0)
        unbeatable = model.options.search_rounds is None and meets(found.stress, floor)
        rounds, anneal_at = model.plan.rounds, 0
        if (few := model.plan.settled_rounds) is not None:
            if found.stress < policy.NEARLY_PERFECT:
                rounds = anneal_at = few
            elif found.starts_agree or found.starts_look_alike:
                rounds = few
        if unbeatable or not rounds:
            return None
        first = Population(found.x[None].copy(), np.array([found.stress]), np.ones(1, np.int64))
        single = model.single_precision_suffices(found.x, found.stress)
        return cls(
            first, first.best(0), single, total=rounds, apart=model.plan.apart, anneal_at=anneal_at
        )

    @classmethod
    def effort(cls, model: Model) -> float:
        return 9.0 if model.plan.rounds else 0.0

    @property
    def done(self) -> bool:
        return self.ended

    @property
    def best(self) -> Population:
        counted = replace(self.population, times_found=np.maximum(self.population.times_found, 1))
        return self.archive.merged(counted, self.apart)

    def best_stress(self) -> float:
        return float(self.best.stress[0])

    def split(self, model: Model, found: Findings) -> list[SearchTask]:
        plan, steps = model.plan, 0
        if self.issued >= self.anneal_at and len(self.population.maps):
            steps = plan.annealing_steps // (2 if found.starts_agree else 1)
        count, length = (
            (policy.ANNEALERS, 1) if steps else (plan.generation_tasks, plan.task_rounds)
        )
        stop = min(self.total, self.issued + count * length)
        parents, single = self.population.uncounted(), self.single_precision
        melting = plan.melts and found.lacks_structure and steps > 0 and not self.issued
        return [
            SearchTask(first, min(first + length, stop), parents, single, None, steps, melting)
            for first in range(self.issued, stop, length)
        ]

    def merge(self, model: Model, found: Findings) -> None:
        before, rounds = self.population.stress[:1], self.issued
        for task in self.tasks:
            self.population = self.population.merged(task.population, self.apart)
        if (self.population.stress[:1] < before * (1 - policy.WORTHWHILE)).any():
            self.gained_at = rounds
        if self.tasks and self.tasks[0].annealing_steps:
            again = self.population.stress[0] < before[0] * (1 - policy.WORTH_ANNEALING)
            again = again or self.tasks[0].melting
            self.anneal_at = rounds + (0 if again else policy.ROUNDS_BETWEEN_ANNEALING)
        if not same(before, self.population.stress[:1], self.apart).any():
            self.improved_at = rounds
        elif rounds - self.improved_at >= model.plan.patience:
            self.archive, self.population = self.best, self.population.best(0)
        found.minima, found.rounds = self.best, rounds
        found.candidates = found.minima.maps[:1]
        enough = (
            policy.ENOUGH_FINDS if len(self.population.maps) else policy.ENOUGH_FINDS_AT_RESTART
        )
        convinced = model.options.search_rounds is None and found.minima.times_found[0] >= enough
        fruitless = rounds - self.gained_at >= (model.plan.fruitless_rounds or self.total)
        self.ended = rounds >= self.total or fruitless or bool(convinced)
