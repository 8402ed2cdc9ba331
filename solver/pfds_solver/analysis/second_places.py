"""Points that have a second place, which fits about as well while all others stay.

A point whose partners lie nearly on a line can be mirrored in it. Antigenic cartographers call that
hemisphering. With normal errors of the map's own variance s², a place whose sum of squares is
higher by 2 s² is e times less likely; one within that fits about as well.
"""

import numpy as np

from pfds_solver.analysis.placement import minima
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
from pfds_solver.pairs.given import measured
from pfds_solver.pairs.reach import AT_ONCE, reach_of

MOST_TRIED, MOST_CELLS = 1000, 200_000
"""Points, and their partners in all. Those with the fewest measured pairs are tried first."""
APART = 0.1
"""A second place is over this share of the map's radius from the first, and over 2 s."""


def measured_pairs(model: Model) -> Integers:
    """How many each object has."""
    given = model.problem.pairs
    ends = given.ends_of(np.flatnonzero(measured(given)))
    return np.bincount(np.concatenate(ends), minlength=model.n)


def with_second_places(model: Model, x: Floats, stress: float, among: Integers) -> Integers:
    """Those `among` the points of the n × p map, which is in the solver's units."""
    counts, pairs, found = measured_pairs(model), model.pairs, [among[:0]]
    among = among[np.argsort(counts[among], kind="stable")][:MOST_TRIED]
    among = among[np.cumsum(pairs.weight_sums(0)[among]) <= MOST_CELLS]
    variance = 2 * stress / max(counts.sum() / 2 - x.size, 1)
    usual_weight = pairs.degrees.sum() / (2 * pairs.known)
    apart = max(APART * np.sqrt(x.var(axis=0).sum()), 2 * np.sqrt(variance / usual_weight))
    for first in range(0, len(among), AT_ONCE):
        some = among[first : first + AT_ONCE]
        partners, reach = reach_of(pairs, some, np.ones(model.n, bool))
        ends, shares = minima(x[partners], reach)
        costs = shares * np.vecdot(reach.weights, reach.delta**2)[:, None]
        is_close = costs <= costs.min(axis=1, keepdims=True) + 2 * variance + 1e-12 / model.n
        is_far = np.linalg.norm(ends - x[some, None], axis=2) > apart
        found.append(some[(is_close & is_far).any(axis=1)])
    return np.sort(np.concatenate(found))
