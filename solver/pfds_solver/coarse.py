"""Starts for a large problem from a search on a small summary of it.

When the objects form clusters, the rival minima are different seatings of the clusters, and
differ by per cents. Neither the trajectory nor moving single points finds the best seating
reliably, and search rounds at full size are dear. So the objects are put in a few groups, the
groups (with their mean dissimilarities, weighted by their pairs) are mapped from many random
starts, and every object is placed in each of the best of those maps.

Outliers make groups of their own, and have far more seatings than clusters. So data with heavy
tails get more groups, and search rounds on them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist, squareform

from pfds_solver.geometry import centred
from pfds_solver.pool import Pool
from pfds_solver.problem import Floats, Level, Problem
from pfds_solver.search import Piece
from pfds_solver.settle import Settle
from pfds_solver.space import Space
from pfds_solver.squeeze import Squeeze

FROM = 150
"""With fewer objects the search itself is cheap enough."""
GROUPS = 36
STARTS = 24
KEPT = 4
HEAVY_GROUPS = 64
HEAVY_ROUNDS = 96


@dataclass(frozen=True)
class Summary:
    member: Floats
    """groups × n, 1 where an object belongs to a group."""
    pull: Floats
    """Σ w δ from each object to each group."""
    weights: Floats
    """Σ w likewise."""

    @classmethod
    def of(cls, space: Space, member: Floats) -> "Summary":
        if space.weighted:
            weights = space.rough_weights.times(member, space.threads)
        else:
            weights = member.sum(axis=1, keepdims=True) - member
        return cls(member, space.rough_pull.times(member, space.threads), weights)


def _heavy_tailed(z: Floats) -> bool:
    """Whether mean r⁴ / (mean r²)² of the radii is above 3, its most for Gaussian points."""
    squares = (z * z).sum(axis=0)
    return bool(squares @ squares * len(squares) > 3 * squares.sum() ** 2)


def coarse_starts(space: Space, z: Floats, rough: bool) -> Floats:
    """A stack of starts, given a configuration `z` that is good enough to group the objects."""
    if space.n < FROM or space.p > 4:
        return np.empty((0, space.p, space.n))
    heavy = _heavy_tailed(z)
    summary = Summary.of(space, _k_means(z, HEAVY_GROUPS if heavy else GROUPS, space.random(0, 3)))
    weights = squareform(summary.weights @ summary.member.T, checks=False)
    pull = squareform(summary.pull @ summary.member.T, checks=False)
    if len(summary.member) < space.p + 2 or not pull.any():
        return np.empty((0, space.p, space.n))
    problem = Problem(pull / np.where(weights > 0, weights, 1), weights)
    small = Space(problem, replace(space.plan, level=Level.RATIO))
    starts = space.random(0, 4).standard_normal((STARTS, space.p + 2, small.n))
    squeeze = Squeeze.start(starts / np.sqrt(small.degrees.sum()), [0.1, 0.3, 0.8, 2.5], 5, rough)
    while squeeze.x is None:
        squeeze.step(small)
    settle = Settle.start(squeeze.x, rough, turns=[(1e-5, 30)], seed=0)
    while settle.stress is None:
        settle.step(small)
    search = Piece(1, 1 + HEAVY_ROUNDS * heavy, Pool.of(settle.x, settle.stress), rough)
    while not search.done:
        search.step(small)
    maps = Pool.of(search.pool.maps, search.pool.stress, apart=3e-4).maps[:KEPT] * small.unit
    return np.stack([_place(summary, centres, space.random(0, 5)) for centres in maps])


def _place(summary: Summary, centres: Floats, random: np.random.Generator) -> Floats:
    """Each object by majorisation against the groups' centres, from its own group's."""
    x = centres @ summary.member
    x += 0.05 * x.std() * random.standard_normal(x.shape)
    middle, degrees = centres @ summary.weights, np.maximum(summary.weights.sum(axis=0), 1e-300)
    for _ in range(8):
        ratios = summary.pull / (cdist(centres.T, x.T) + 1e-30)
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
