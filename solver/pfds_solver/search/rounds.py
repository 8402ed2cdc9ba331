"""Search rounds: perturb a good map or start afresh, then search locally. A batch is one stack.

fresh    a random configuration in p + 2 dimensions, penalised down
lift     a known map with two axes of noise added, penalised down
scatter  a known map with some of its points thrown to random places
hop      a known map with some points moved to their second-best places
mirror   a known map with a neighbourhood reflected, which undoes a twist
swap     a known map in which two neighbourhoods have changed places
anneal   the best map, shaken and cooled: see `annealing`
columns  an unfolding in which a few of the shorter side have moved, for the longer side to follow

This is iterated local search: Lourenço, Martin and Stützle (2003).
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.models.one_map import Model
from pfds_solver.optimize import relocation
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.optimize.local_search import LocalSearch
from pfds_solver.search.annealing import Annealing
from pfds_solver.search.population import Population


class Perturbation(IntEnum):
    FRESH = 0
    LIFT = 1
    SCATTER = 2
    HOP = 3
    MIRROR = 4
    SWAP = 5
    COLUMNS = 6


@tagged("batch")
@dataclass
class Batch:
    x: Floats
    """The starts. The first ones are replaced when they have been penalised down."""
    fresh: int
    """How many of the first owe nothing to a known map."""
    single_precision: bool
    seed: int
    continuation: Continuation | None
    local_search: LocalSearch | None = None
    annealing: Annealing | None = None

    @classmethod
    def annealed(cls, annealing: Annealing, single_precision: bool) -> "Batch":
        """One round alone."""
        x = annealing.origin.copy()
        return cls(x, 0, single_precision, 1 + annealing.seed, None, None, annealing)

    @classmethod
    def start(
        cls, model: Model, population: Population, size: int, first: int, single_precision: bool
    ) -> "Batch":
        """Rounds `first` to `first + size − 1`, whose draws depend on `first` alone."""
        random, n, p = model.random(1, first), model.n, model.p
        spread = float(np.sqrt(2 / (p * model.pairs.degrees.sum())))
        kinds = np.full(size, Perturbation.FRESH)
        x: Floats = np.zeros((size, p, n))
        if len(population.maps):
            shares = (
                policy.FIRST_PERTURBATIONS if first == 0 and size > 4 else model.plan.perturbations
            )
            kinds = np.sort(random.choice(len(shares), size, p=shares))
            maps = model.maps_of(population.maps)
            x = maps[(random.geometric(1 / policy.PARENTS, size) - 1) % len(maps)]
            spread = float(maps[0].std())
        for kind, perturb in (
            (Perturbation.SCATTER, _scatter),
            (Perturbation.HOP, _hop),
            (Perturbation.MIRROR, _mirror),
            (Perturbation.SWAP, _swap),
            (Perturbation.COLUMNS, _columns),
        ):
            if (chosen := kinds == kind).any():
                x[chosen] = perturb(model, x[chosen], spread, random)
        x = centred(x + 1e-3 * spread * random.standard_normal(x.shape))
        fresh, raised = (
            int(np.sum(kinds == Perturbation.FRESH)),
            int(np.sum(kinds <= Perturbation.LIFT)),
        )
        z: Floats = spread * random.standard_normal((raised, p + 2, n))
        z[fresh:] *= random.uniform(0.2, 1.0, (raised - fresh, 1, 1))
        z[fresh:, :p] = x[fresh:raised] + 0.5 * z[fresh:, :p]
        if not model.problem.is_one_free_map:
            x, z = model.admissible(x), model.admissible(z)
        continuation = (
            Continuation.start(
                z, policy.ROUND_LAMBDAS, policy.STEPS_PER_ROUND_LAMBDA, single_precision
            )
            if raised
            else None
        )
        return cls(x, fresh, single_precision, 1 + first, continuation)

    def step(self, model: Model, population: Population) -> None:
        annealing, single = self.annealing, self.single_precision
        if annealing is not None and not annealing.done:
            annealing.step(model, single)
            if annealing.done:
                lambdas, steps = policy.ROUND_LAMBDAS[-2:], policy.STEPS_PER_ROUND_LAMBDA
                self.continuation = Continuation.start(
                    annealing.z, lambdas, steps, single, thinned=False
                )
        elif self.continuation is not None:
            self.continuation.step(model)
            if (x := self.continuation.x) is not None:
                self.x[: len(x)], self.continuation = x, None
        else:
            if self.local_search is None:
                descents = policy.ROUND_DESCENTS if annealing else model.plan.round_descents
                self.local_search = LocalSearch.start(
                    self.x, single, descents, self.seed, threshold=_threshold(model, population)
                )
            self.local_search.step(model)


def _threshold(model: Model, population: Population) -> float | None:
    """The stress that a round must beat to become a likely parent."""
    if not model.plan.racing:
        return None
    return (
        float(population.stress[policy.PARENTS - 1])
        if len(population.maps) >= policy.PARENTS
        else 1.0
    )


def _scatter(model: Model, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    count, _, n = x.shape
    shares = np.exp(random.uniform(np.log(0.05), np.log(0.5), (count, 1, 1)))
    thrown = random.random((count, 1, n)).argsort(axis=2) < np.maximum(2, shares * n)
    return np.where(thrown, spread * random.standard_normal(x.shape), x)


def _hop(model: Model, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    points, places, gains = relocation.alternatives(model, x, random)
    regret = -gains * random.exponential(size=gains.shape) + 1e-12 * random.random(gains.shape)
    most = random.integers(1, 3 + min(model.n // 8, 12), (len(x), 1))
    return relocation.with_moves(x, points, places, regret.argsort(axis=1).argsort(axis=1) < most)


def _mirror(model: Model, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    count, p, n = x.shape
    centres = x[np.arange(count), :, random.integers(n, size=count)][:, :, None]
    nearness = ((x - centres) ** 2).sum(axis=1, keepdims=True).argsort(axis=2).argsort(axis=2)
    sizes = np.exp(random.uniform(np.log(2), np.log(2 + 0.6 * n), (count, 1, 1)))
    inside = nearness < sizes
    middle = (x * inside).sum(axis=2, keepdims=True) / inside.sum(axis=2, keepdims=True)
    normal = random.standard_normal((count, p, 1))
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    mirrored: Floats = x - 2 * inside * normal * (normal * (x - middle)).sum(axis=1, keepdims=True)
    return mirrored


def _swap(model: Model, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    """Objects that are much alike hold each other in place, so none would go first."""
    count, _, n = x.shape
    centres = x[np.arange(count), :, random.integers(n, size=(2, count))][..., None]
    squares = ((x - centres) ** 2).sum(axis=2, keepdims=True)
    sizes = np.exp(random.uniform(np.log(2), np.log(2 + 0.2 * n), (count, 1, 1)))
    inside = (squares.argsort(axis=3).argsort(axis=3) < sizes) & (squares < squares[::-1])
    swapped: Floats = x + (inside * (centres[::-1] - centres)).sum(axis=0)
    return swapped


def _columns(model: Model, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    rows = np.arange(model.n) < (model.problem.row_count or 0)
    side = np.flatnonzero(rows if 2 * rows.sum() < model.n else ~rows)
    for y in x:
        chosen = random.permutation(side)[: random.integers(1, 4)]
        if len(chosen) > 1 and random.random() < 0.6:
            y[:, chosen] = y[:, np.roll(chosen, 1)]
        else:
            y[:, chosen] = y[:, side].std() * random.standard_normal((len(y), len(chosen)))
    return x
