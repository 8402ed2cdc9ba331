"""Move single points to better places across the map, which descent never does.

With the others fixed, point i at c costs Σ w |c − x_j|² − 2 Σ w δ |c − x_j| plus a constant.
For a shared set of candidate places that is one matrix product for all points. The points
whose best distant candidate comes closest to their best nearby one then have it refined by
majorisation, and compared exactly with where they are.

The single-point step is the Guttman transform with all other points fixed: Gansner, Koren and
North (2004), "Graph drawing by stress majorization", section 2.3.
"""

import numpy as np

from pfds_solver.arrays import Floats, Integers
from pfds_solver.models.one_map import Model
from pfds_solver.optimize.partners import among_partners
from pfds_solver.pairs.listed import ListedPairs

FAR = 0.45
"""A place is distant when it is this many root-mean-square radii away."""


def alternatives(
    model: Model, x: Floats, random: np.random.Generator
) -> tuple[Integers, Floats, Floats]:
    """For each map of a stack: some points, another place for each, and the stress it saves.

    The shapes are (count, m), (count, p, m) and (count, m).
    """
    if isinstance(model.pairs, ListedPairs):
        each_map = (among_partners(model, model.pairs, one, random) for one in x)
        points, places, gains = map(np.array, zip(*each_map, strict=True))
        return points, places, gains
    count, _, n = x.shape
    targets, each = model.single_targets(x), np.arange(count)[:, None]
    radius = np.sqrt((x * x).sum(axis=(1, 2)) / n).astype(np.float32)[:, None, None]
    single = x.astype(np.float32)
    size = model.plan.relocation_places
    places = single[:, :, random.permutation(max(n, size))[:size] % n]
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
    points = np.argsort(regret, axis=1)[:, : model.plan.relocation_points]
    best = distant.argmin(axis=1)[each, points]
    there = np.take_along_axis(places, best[:, None], axis=2)

    own_targets = targets.rows(points)
    if model.pairs.weighted:
        weights = model.matrix.single_weights.rows(points)
    else:
        weights = np.ones_like(own_targets)
        weights[each, np.arange(points.shape[1]), points] = 0
    degrees = model.pairs.degrees[points][:, None].astype(np.float32)
    middle = single @ weights.swapaxes(1, 2)
    for _ in range(3):
        ratios = own_targets / np.sqrt(_squared(there, single) + (1e-4 * radius) ** 2)
        push = there * ratios.sum(axis=2)[:, None] - single @ ratios.swapaxes(1, 2)
        # Stepping past the majoriser's minimum still descends, and suits a flat minimum.
        there += 1.7 * ((middle + push) / np.maximum(degrees, 1e-30) - there)

    def exact_cost(at: Floats) -> Floats:
        d = np.sqrt(_squared(at, single))
        total: Floats = np.vecdot(weights * d - 2 * own_targets, d)
        return total

    here = np.take_along_axis(single, points[:, None], axis=2)
    moved = ((there - here) ** 2).sum(axis=1) > (FAR / 3 * radius[:, 0]) ** 2
    return points, there, np.where(moved, (exact_cost(here) - exact_cost(there)) / 2, -np.inf)


def with_moves(x: Floats, points: Integers, places: Floats, chosen: np.ndarray) -> Floats:
    moved = x.copy()
    k, m = np.nonzero(chosen)
    moved[k, :, points[k, m]] = places[k, :, m]
    return moved


def _squared(places: Floats, x: Floats) -> Floats:
    """Squared distances, (count, places, n)."""
    squares = (places[:, 0, :, None] - x[:, 0, None, :]) ** 2
    for axis in range(1, x.shape[1]):
        squares += (places[:, axis, :, None] - x[:, axis, None, :]) ** 2
    return squares
