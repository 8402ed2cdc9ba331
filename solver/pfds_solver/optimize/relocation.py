"""Move single points to better places across the map, which descent never does.

With the others fixed, point i at c costs Σ w |c − x_j|² − 2 Σ w δ |c − x_j| plus a constant.
For a shared set of candidate places that is one matrix product for all points. The points
whose best distant candidate comes closest to their best nearby one then have it refined by
majorisation, and compared exactly with where they are.

The single-point step is the Guttman transform with all other points fixed: Gansner, Koren and
North (2004), "Graph drawing by stress majorization", section 2.3.
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
from pfds_solver.optimize.partners import among_partners
from pfds_solver.pairs.listed import ListedPairs

CACHED_CELLS = 150_000
PLACES = 96
"""Candidates, which all points share; fewer among thousands, where each costs a pass."""
LONGEST_STEP = 8
FAR = 0.65
"""A place is distant when it is this many root-mean-square radii away."""


def alternatives(
    model: Model, x: Floats, random: np.random.Generator
) -> tuple[Integers, Floats, Floats]:
    """For each map of a stack: some points, another place for each, and the stress it saves.

    The shapes are (count, m), (count, p, m) and (count, m).
    """
    # In an unfolding, any row may belong on the other side of the columns.
    tried = model.n if model.is_unfolding else min(model.n, 16 + model.n // 10, 200)
    if isinstance(model.pairs, ListedPairs):
        each_map = (among_partners(model, model.pairs, one, tried, random) for one in x)
        points, places, gains = map(np.array, zip(*each_map, strict=True))
        return points, places, gains
    count, n = len(x), model.n
    targets, each, x = model.targets.single(x), np.arange(count)[:, None], x[..., :n]
    radius = np.sqrt((x * x).sum(axis=(1, 2)) / n).astype(np.float32)[:, None, None]
    single = x.astype(np.float32)
    model.work += 5 * work.CALL + count * (3 * model.price(True).each + n * (400 + 10 * tried))
    places = single[:, :, random.permutation(2 * n)[: min(PLACES, 200_000 // n + 20)] % n]
    places = places + 0.2 * radius * random.standard_normal(places.shape, np.float32)

    squares = _squared(places, single)
    cost = -2 * targets.times(np.sqrt(squares), model.pairs.threads)
    if model.pairs.weighted:
        cost += model.matrix.single_weights.times(squares, model.pairs.threads)
    else:
        cost += squares.sum(axis=2, keepdims=True) - squares
    distant = np.where(squares > (FAR * radius) ** 2, cost, np.inf)
    nearby = np.where(np.isinf(distant), cost, np.inf).min(axis=1)
    regret = (distant.min(axis=1) - np.minimum(nearby, cost.max(axis=1))) / model.pairs.degrees
    regret[:, ~model.constraint.movable] = np.inf
    points = np.argsort(regret, axis=1)[:, :tried]
    points.sort(axis=1)
    best = distant[each, :, points].argmin(axis=2)
    there = np.take_along_axis(places, best[:, None], axis=2)

    own_targets, here = targets.rows(points), np.take_along_axis(single, points[:, None], axis=2)
    weights = model.matrix.single_weights.rows(points) if model.pairs.weighted else None
    gains, size = np.empty(points.shape), max(1, CACHED_CELLS // (count * n))
    for some in (slice(k, k + size) for k in range(0, points.shape[1], size)):
        w = None if weights is None else weights[:, some]
        row = _Rows(single, radius, own_targets[:, some], w, here[..., some])
        there[..., some] = row.refined(there[..., some], model.pairs.degrees[points[:, some]])
        gains[:, some] = (row.cost(row.here) - row.cost(there[..., some])) / 2
    moved = ((there - here) ** 2).sum(axis=1) > (FAR / 4 * radius[:, 0]) ** 2
    return points, there, np.where(moved & model.constraint.movable[points], gains, -np.inf)


@dataclass(frozen=True)
class _Rows:
    """Some points of each map, and their pairs with all."""

    x: Floats
    radius: Floats
    targets: Floats
    weights: Floats | None
    """None for 1 with each other point."""
    here: Floats

    def refined(self, there: Floats, degrees: Floats) -> Floats:
        if self.weights is None:
            middle = self.x.sum(axis=2, keepdims=True) - self.here
        else:
            middle = self.x @ self.weights.swapaxes(1, 2)
        degrees = np.maximum(degrees[:, None], 1e-30).astype(np.float32)
        # Stepping past the majoriser's minimum still descends, and suits a flat minimum. Later
        # steps take their length from the last, as in Barzilai and Borwein (1988).
        step = before = None
        for _ in range(3):
            d = _squared(there, self.x, (1e-4 * self.radius) ** 2)
            ratios = np.divide(self.targets, np.sqrt(d, out=d), out=d)
            push = there * ratios.sum(axis=2)[:, None] - self.x @ ratios.swapaxes(1, 2)
            pull, length = (middle + push) / degrees - there, np.float32(1.7)
            if step is not None:
                square, bend = (step * step).sum(axis=1), (step * (before - pull)).sum(axis=1)
                length = (square / np.maximum(bend, square / LONGEST_STEP + 1e-35))[:, None]
            step, before = length * pull, pull
            there = there + step
        return there

    def cost(self, at: Floats) -> Floats:
        d = np.sqrt(_squared(at, self.x))
        spread = np.vecdot(d, d if self.weights is None else self.weights * d)
        if self.weights is None:
            spread -= np.square(at - self.here).sum(axis=1)
        total: Floats = spread - 2 * np.vecdot(self.targets, d)
        return total


def with_moves(x: Floats, points: Integers, places: Floats, chosen: np.ndarray) -> Floats:
    moved = x.copy()
    k, m = np.nonzero(chosen)
    moved[k, :, points[k, m]] = places[k, :, m]
    return moved


def _squared(places: Floats, x: Floats, more: Floats | float = 0.0) -> Floats:
    """Squared distances, (count, places, n), from one product."""
    near, far = ((y * y).sum(axis=1, keepdims=True) for y in (places, x))
    left = np.concatenate([-2 * places, near + more, np.ones_like(near)], axis=1)
    squares: Floats = left.swapaxes(1, 2) @ np.concatenate([x, np.ones_like(far), far], axis=1)
    return np.maximum(np.abs(squares, out=squares), more, out=squares)
