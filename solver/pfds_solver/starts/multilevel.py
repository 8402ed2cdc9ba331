"""Starts for a large problem from a search on a small summary of it.

When the objects form clusters, the rival minima are different arrangements of the clusters, and
differ by per cents. Neither the trajectory nor moving single points finds the best one reliably,
and search rounds at full size are dear. So the objects are put in a few groups, the groups (with
their mean dissimilarities, weighted by their pairs) are mapped from many random starts, and every
object is placed in each of the best of those maps.

The idea is that of Bronstein, Bronstein, Kimmel and Yavneh (2006), "Multigrid multidimensional
scaling". The groups come from k-means++: Arthur and Vassilvitskii (2007).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist, squareform

from pfds_solver import policy, signs
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.models.one_map import Model
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.optimize.local_search import LocalSearch
from pfds_solver.pairs.condensed import rows_of
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.problem import Level, Problem
from pfds_solver.search.generations import SearchTask
from pfds_solver.search.population import Population
from pfds_solver.stage import Findings, Phase, Stage

DISTINCT = 3e-4
"""Maps of the groups whose stress is closer than this share are taken for one arrangement."""


@tagged("groups")
@dataclass(frozen=True)
class Groups:
    member: Floats
    """groups × n, 1 where an object belongs to a group."""
    weighted_delta: Floats
    """Σ w δ from each object to each group."""
    weights: Floats
    """Σ w likewise."""

    @classmethod
    def of(cls, pairs: TiledPairs, member: Floats) -> "Groups":
        if pairs.weighted:
            weights = pairs.single_weights.times(member, pairs.threads)
        else:
            weights = member.sum(axis=1, keepdims=True) - member
        return cls(member, pairs.single_weighted_delta.times(member, pairs.threads), weights)

    @cached_property
    def problem(self) -> Problem:
        weights = squareform(self.weights @ self.member.T, checks=False)
        sums = squareform(self.weighted_delta @ self.member.T, checks=False)
        return Problem(sums / np.where(weights > 0, weights, 1), weights)


@tagged("multilevel_starts")
@dataclass
class MultilevelStarts(Stage):
    """Adds candidates. The groups go through continuation, local search and perhaps rounds."""

    phase = Phase.SETTLE
    groups: Groups
    rounds: int
    passes: int
    """To come. Each has groups of its own, since any one grouping favours some arrangements."""
    kept: int
    """Maps of each pass."""
    work: Continuation | LocalSearch | SearchTask | None = None
    ended: bool = False
    spent: int = 0
    """Passes are numbered downwards, and an earlier stage had those up to this one."""
    apart: float = policy.SAME
    """Of the population."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if found.start is None or not model.plan.multilevel_starts:
            return None
        heavy = signs.heavy_tailed(found.start)
        thorough = model.plan.search_on_groups or heavy
        count, passes = (
            model.plan.groups if thorough else policy.GROUPS,
            model.plan.group_passes[heavy],
        )
        if (groups := _grouped(model, found.start, count, passes)) is None:
            return None
        kept = -(-model.plan.multilevel_starts // passes)
        if heavy:
            return cls(groups, policy.GROUP_ROUNDS, passes, kept)
        rounds = model.plan.group_rounds * thorough
        return cls(groups, rounds, passes, kept, apart=model.plan.groups_apart)

    def __post_init__(self) -> None:
        self._coarse: Model | None = None

    @property
    def done(self) -> bool:
        return self.ended

    def step(self, model: Model, found: Findings) -> None:
        if self._coarse is None:
            self._coarse = Model(self.groups.problem, replace(model.options, level=Level.RATIO))
            self._coarse.plan = replace(
                self._coarse.plan,
                perturbations=model.plan.perturbations,
                round_descents=policy.GROUP_ROUND_DESCENTS,
                apart=self.apart,
            )
        coarse, single = self._coarse, found.single_precision
        match self.work:
            case None:
                z = model.random(0, 4, self.passes - 1).standard_normal(
                    (policy.GROUP_STARTS, model.p + 2, coarse.n)
                )
                z /= np.sqrt(coarse.pairs.degrees.sum())
                steps = policy.STEPS_PER_ROUND_LAMBDA
                self.work = Continuation.start(z, policy.GROUP_LAMBDAS, steps, single)
            case Continuation(x=np.ndarray() as x):
                self.work = LocalSearch.start(x, single, policy.GROUP_DESCENTS)
            case LocalSearch(x=x, stress=np.ndarray() as stress):
                first = 1 + (self.passes - 1) * self.rounds
                population = Population.of(x, stress, apart=self.apart)
                self.work = SearchTask(first, first + self.rounds, population, single)
            case SearchTask(done=True, population=population):
                self._add_candidates(model, coarse, population, found)
                self._next_pass(model, found)
            case work:
                work.step(coarse)

    def _next_pass(self, model: Model, found: Findings) -> None:
        assert found.start is not None
        self.work, self._coarse, self.passes = None, None, self.passes - 1
        more = self.passes > self.spent
        groups = more and _grouped(model, found.start, model.plan.groups, self.passes)
        self.groups, self.ended = groups or self.groups, not groups

    def _add_candidates(
        self, model: Model, coarse: Model, population: Population, found: Findings
    ) -> None:
        assert found.candidates is not None
        best = Population.of(population.maps, population.stress, apart=DISTINCT).maps
        maps = best[: self.kept] * coarse.pairs.unit
        starts = np.stack([_place(self.groups, centres, model.random(0, 5)) for centres in maps])
        found.candidates = np.concatenate([found.candidates, starts])


@tagged("further_starts")
@dataclass
class FurtherStarts(MultilevelStarts):
    """The passes that a large problem is spared unless its starts disagree."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        z, passes = found.start, model.plan.passes_in_doubt
        if z is None or found.candidates is None or found.starts_agree:
            return None
        spent = model.plan.group_passes[signs.heavy_tailed(z)]
        if passes <= spent or not (groups := _grouped(model, z, model.plan.groups, passes)):
            return None
        found.candidates = found.candidates[:3]
        rounds = model.plan.group_rounds if found.starts_look_alike else policy.GROUP_ROUNDS
        return cls(groups, rounds, passes, kept=1, spent=spent)


def _grouped(model: Model, z: Floats, count: int, passes: int) -> Groups | None:
    random = model.random(0, 3, passes - 1)
    by_delta = model.pairs.complete and passes % 2 == 0 and model.plan.search_on_groups
    member = _around_seeds(model.matrix, count, random) if by_delta else _k_means(z, count, random)
    groups = Groups.of(model.matrix, member)
    return groups if len(groups.member) >= model.p + 2 and groups.problem.delta.any() else None


def _place(groups: Groups, centres: Floats, random: np.random.Generator) -> Floats:
    """Each object by majorisation against the groups' centres, from its own group's."""
    x = centres @ groups.member
    x += 0.05 * x.std() * random.standard_normal(x.shape)
    middle, degrees = centres @ groups.weights, np.maximum(groups.weights.sum(axis=0), 1e-300)
    for _ in range(8):
        ratios = groups.weighted_delta / (cdist(centres.T, x.T) + 1e-30)
        x = (middle + x * ratios.sum(axis=0) - centres @ ratios) / degrees
    return centred(x + 1e-3 * x.std() * random.standard_normal(x.shape))


def _k_means(z: Floats, groups: int, random: np.random.Generator) -> Floats:
    """Membership of at most so many non-empty groups, from k-means++ and a few Lloyd steps."""
    n = z.shape[1]
    seeds, nearest = [], np.full(n, 4 * (z * z).sum())
    for _ in range(groups):
        seeds.append(random.choice(n, p=nearest / nearest.sum()))
        nearest = np.minimum(nearest, ((z - z[:, seeds[-1], None]) ** 2).sum(axis=0) + 1e-100)
    centres = z[:, seeds].T
    for _ in range(5):
        labels = ((centres**2).sum(axis=1, keepdims=True) - 2 * centres @ z).argmin(axis=0)
        member: Floats = (labels == np.unique(labels)[:, None]).astype(np.float64)
        centres = member @ z.T / member.sum(axis=1, keepdims=True)
    return member


def _around_seeds(pairs: TiledPairs, groups: int, random: np.random.Generator) -> Floats:
    """The same from δ itself, which tells apart what a few axes do not. Of some objects drawn as
    in k-means++, the one that brings the rest nearest becomes the next seed."""
    nearest, labels = np.full(pairs.n, 2.0), np.zeros(pairs.n, np.intp)
    for group in range(groups):
        drawn = random.choice(pairs.n, 4, p=nearest / nearest.sum())
        squares = np.minimum(
            np.square(rows_of(pairs.problem.delta, drawn) / pairs.unit) + 1e-100, nearest
        )
        best = squares[squares.sum(axis=1).argmin()]
        labels[best < nearest], nearest = group, best
    member: Floats = (labels == np.unique(labels)[:, None]).astype(np.float64)
    return member
