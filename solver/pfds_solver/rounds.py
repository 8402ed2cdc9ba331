"""Search rounds: disturb a good map, or start afresh, and settle. A batch runs as one stack.

fresh    a random configuration in p + 2 dimensions, penalised down
lift     a known map with two axes of noise added, penalised down
scatter  a known map with some of its points thrown to random places
hop      a known map with some points moved to their second-best places
mirror   a known map with a neighbourhood reflected, which undoes a twist
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pfds_solver import relocation
from pfds_solver.geometry import centred
from pfds_solver.pool import Pool
from pfds_solver.problem import Floats
from pfds_solver.settle import Settle
from pfds_solver.space import Space
from pfds_solver.squeeze import Squeeze


class Kind(IntEnum):
    FRESH = 0
    LIFT = 1
    SCATTER = 2
    HOP = 3
    MIRROR = 4


EXPLORING = (0.6, 0.3, 0.05, 0.05, 0.0)
"""How often each kind is drawn in the first batch, and below in the later ones."""
REFINING = (0.1, 0.35, 0.25, 0.2, 0.1)
PARENTS = 4
"""Most rounds start from one of this many best maps, so a map that cannot join them is dropped."""
LAMBDAS = [0.1, 0.25, 0.5, 1.0, 2.5]
TURNS = [(2e-5, 30), (3e-8, 200)]


@dataclass
class Batch:
    x: Floats
    """The starts. The first ones are replaced when they have been penalised down."""
    fresh: int
    """How many of the first owe nothing to a known map."""
    rough: bool
    seed: int
    squeeze: Squeeze | None
    settle: Settle | None = None

    @classmethod
    def start(cls, space: Space, pool: Pool, size: int, first: int, rough: bool) -> "Batch":
        """Rounds `first` to `first + size − 1`, whose draws depend on `first` alone."""
        random, n, p = space.random(1, first), space.n, space.p
        spread = float(np.sqrt(2 / (p * space.degrees.sum())))
        kinds = np.full(size, Kind.FRESH)
        x: Floats = np.zeros((size, p, n))
        if len(pool.maps):
            shares = EXPLORING if first == 0 and size > 4 else REFINING
            kinds = np.sort(random.choice(len(Kind), size, p=shares))
            x = pool.maps[(random.geometric(1 / PARENTS, size) - 1) % len(pool.maps)]
            spread = float(pool.maps[0].std())
        for kind, disturb in ((Kind.SCATTER, _scatter), (Kind.HOP, _hop), (Kind.MIRROR, _mirror)):
            if (chosen := kinds == kind).any():
                x[chosen] = disturb(space, x[chosen], spread, random)
        x = centred(x + 1e-3 * spread * random.standard_normal(x.shape))
        fresh, raised = int(np.sum(kinds == Kind.FRESH)), int(np.sum(kinds <= Kind.LIFT))
        z = spread * random.standard_normal((raised, p + 2, n))
        z[fresh:] *= random.uniform(0.2, 1.0, (raised - fresh, 1, 1))
        z[fresh:, :p] = x[fresh:raised] + 0.5 * z[fresh:, :p]
        squeeze = Squeeze.start(z, LAMBDAS, 5, rough) if raised else None
        return cls(x, fresh, rough, 1 + first, squeeze)

    def step(self, space: Space, pool: Pool) -> None:
        if self.squeeze is not None:
            self.squeeze.step(space)
            if (x := self.squeeze.x) is not None:
                self.x[: len(x)], self.squeeze = x, None
        else:
            if self.settle is None:
                bar = _bar(space, pool)
                self.settle = Settle.start(self.x, self.rough, TURNS, self.seed, bar=bar)
            self.settle.step(space)


def _bar(space: Space, pool: Pool) -> float | None:
    """With missing pairs there is no race: the best maps often lie beyond long plateaus."""
    if not space.complete:
        return None
    return float(pool.stress[PARENTS - 1]) if len(pool.maps) >= PARENTS else 1.0


def _scatter(space: Space, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    count, _, n = x.shape
    shares = np.exp(random.uniform(np.log(0.05), np.log(0.5), (count, 1, 1)))
    thrown = random.random((count, 1, n)).argsort(axis=2) < np.maximum(2, shares * n)
    return np.where(thrown, spread * random.standard_normal(x.shape), x)


def _hop(space: Space, x: Floats, spread: float, random: np.random.Generator) -> Floats:
    points, places, gains = relocation.alternatives(space, x, random)
    regret = -gains * random.exponential(size=gains.shape) + 1e-12 * random.random(gains.shape)
    most = random.integers(1, 3 + min(space.n // 8, 12), (len(x), 1))
    return relocation.with_moves(x, points, places, regret.argsort(axis=1).argsort(axis=1) < most)


def _mirror(space: Space, x: Floats, spread: float, random: np.random.Generator) -> Floats:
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
