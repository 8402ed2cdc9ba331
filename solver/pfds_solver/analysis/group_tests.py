"""The permutation tests that take passes over the pairs, which spread over workers.

They are those of the design's terms, of each categorical attribute, and of each pair of its groups.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from pfds_solver import policy
from pfds_solver.analysis.permanova import Squares, Terms, Test, has_matrix
from pfds_solver.analysis.shuffles import complete_cases
from pfds_solver.arrays import Integers, tagged
from pfds_solver.model import Model
from pfds_solver.problem import Design
from pfds_solver.stage import WIDEST_GENERATION, Findings, Phase, SpreadStage, Stage, Task

STEP_CELLS = 500_000_000
"""How many pairs, times degrees of freedom, one step of permutations may visit."""


class Question(NamedTuple):
    """Of a term, an attribute, or two groups of an attribute."""

    term: int | None = None
    attribute: int = 0
    groups: tuple[int, int] | None = None


class Questions:
    """All that a problem asks, the most wanted first. Their shuffles are cut into batches."""

    def __init__(self, model: Model) -> None:
        self.model, problem = model, model.problem
        self.permutations = policy.permutations(problem, model.options)
        design, counts = problem.study.design, problem.study.group_counts
        self.terms = Terms.of(problem, design) if design and design.terms else None
        counts = counts * has_matrix(model)
        cells = {
            Question(term=t): policy.model_columns(problem) * model.n**2
            for t in (self.terms.rows if self.terms else ())
        }
        cells |= {
            Question(attribute=k): int(counts[k]) * model.n**2
            for k in np.flatnonzero(counts).tolist()
        }
        for k in np.flatnonzero((counts > 2) & (counts <= policy.PAIRWISE_AT_MOST)).tolist():
            sizes = np.bincount(self._groups(k)[1], minlength=counts[k])
            for a, b in combinations(np.flatnonzero(sizes).tolist(), 2):
                cells[Question(None, k, (a, b))] = int(sizes[a] + sizes[b]) ** 2
        self.asked = list(cells)
        self.sizes = [min(max(STEP_CELLS // each, 1), 1000) for each in cells.values()]
        self.starts = np.cumsum([0, *(-(-self.permutations // size) for size in self.sizes)])
        self.cells = self.permutations * sum(cells.values())
        self.test, self._squares = lru_cache(1)(self._test), lru_cache(1)(self._squares_of)

    def _groups(self, k: int) -> tuple[Integers, Integers]:
        objects = complete_cases(self.model.problem, [k])
        return objects, self.model.problem.study.attributes[k, objects].astype(np.intp)

    def _squares_of(self, objects: bytes) -> Squares:
        return Squares(self.model, np.frombuffer(objects, np.intp))

    def squares(self, terms: Terms) -> Squares:
        return self._squares(terms.objects.tobytes())

    def terms_of(self, question: Question) -> Terms:
        if question.term is not None:
            assert self.terms is not None
            return self.terms
        terms = Terms.of(self.model.problem, Design([[question.attribute]]))
        if question.groups is None:
            return terms
        objects, groups = self._groups(question.attribute)
        return replace(terms, objects=objects[np.isin(groups, question.groups)])

    def _test(self, question: Question) -> Test:
        terms = self.terms_of(question)
        return terms.test(question.term or 0, self.squares(terms))

    def run(self, batch: int) -> list[int]:
        """The number of its question, the shuffles that it made, and how many were as extreme."""
        number = int(self.starts.searchsorted(batch, side="right")) - 1
        question, size = self.asked[number], self.sizes[number]
        before = (batch - int(self.starts[number])) * size
        if not (test := self.test(question)).is_possible:
            return [number, 0, 0]
        # An attribute gets the same shuffles whatever else is asked.
        purpose = (0, question.term) if question.term is not None else (1, question.attribute)
        random = self.model.random(8, *purpose, *(question.groups or (0, 0)), before + 1)
        count = min(size, self.permutations - before)
        return [number, count, test.as_extreme(random, count)]


@tagged("batches")
@dataclass(kw_only=True)
class Batches(Task):
    first: int
    stop: int
    tallies: list[list[int]] = field(default_factory=list)

    @property
    def remaining(self) -> int:
        return self.stop - self.first

    def step(self, model: Model) -> None:
        self.tallies.append(model.derived(Questions).run(self.first))
        self.first += 1


@tagged("group_tests")
@dataclass
class GroupTests(SpreadStage[Batches]):
    phase = Phase.ATTRIBUTES

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls(total=int(model.derived(Questions).starts[-1])) if cls.cost(model) else None

    @classmethod
    def cost(cls, model: Model) -> float:
        return model.derived(Questions).cells / 15 if model.problem.study else 0

    @property
    def done(self) -> bool:
        return self.issued == self.total and not self.tasks

    def split(self, model: Model, found: Findings) -> list[Batches]:
        ends = np.unique(np.linspace(0, self.total, WIDEST_GENERATION + 1).astype(int)).tolist()
        return [Batches(first=first, stop=stop) for first, stop in pairwise(ends)]

    def merge(self, model: Model, found: Findings) -> None:
        found.group_tests = np.zeros((len(model.derived(Questions).asked), 2), np.int64)
        for number, *tally in (tally for task in self.tasks for tally in task.tallies):
            found.group_tests[number] += tally
