"""The pairs of some objects with the rest, as placement takes them."""

import numpy as np

from pfds_solver.analysis.placement import Reach
from pfds_solver.arrays import Flags, Integers
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.listed import ListedPairs

AT_ONCE = 64
"""Objects, among whose partners in a list there are still few."""


def reach_of(pairs: Pairs, objects: Integers, allowed: Flags) -> tuple[Integers, Reach]:
    """Those of their partners that are `allowed`, and a row for each object, in solver's units."""
    if isinstance(pairs, ListedPairs):
        own, partners, starts = pairs.of_objects(objects)
        columns, places = np.unique(partners, return_inverse=True)
        positions = np.full((len(objects), len(columns)), -1)
        positions[np.repeat(np.arange(len(objects)), np.diff(starts)), places] = own
    else:
        columns = np.arange(pairs.n)
        i, j = np.minimum.outer(objects, columns), np.maximum.outer(objects, columns)
        positions = np.where(i == j, -1, row_start(pairs.n, i) + j - i - 1)
    positions, given = positions[:, allowed[columns]], pairs.given
    weights = (positions >= 0) * (1.0 if given.weights is None else given.weights[positions])
    senses = None if given.senses is None else given.senses[positions]
    reach = Reach(given.delta[positions] / pairs.unit, weights * pairs.weight_scale, senses)
    return columns[allowed[columns]], reach
