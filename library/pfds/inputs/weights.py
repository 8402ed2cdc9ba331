"""The table of weights, matched to the pairs of the main one."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from pfds.errors import refusal
from pfds.files import Hints, read_matrix
from pfds.inputs import pairs
from pfds.inputs.objects import Objects
from pfds.options import Layout, Options
from pfds.tables.matrix import Matrix
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start


def weights_for(
    given: Any,
    objects: Objects,
    wanted: pairs.Names,
    options: Options,
    hints: Hints,
) -> tuple[Floats, Layout]:
    """A weight for each of the `wanted` pairs, and the layout in which they came."""
    count = len(objects.all_labels)
    hints = replace(hints, layout=options.weights_layout, objects=count, weights=True)
    table = (
        given if isinstance(given, Matrix) else pairs.held(read_matrix(given, hints), hints.limits)
    )
    if wanted.ends is not None and table.values.shape == wanted.ends.shape[1:]:
        raise refusal("wrong_shape.weights_vector")
    n = pairs.object_count(table, hints.limits)
    if (rows := objects.rows_in("weights", table, n)) is None:
        raise refusal("size_mismatch.weights", count=n, objects=count)
    labels = table.labels or (objects.all_labels if n == count else objects.labels)
    sides, names = pairs.sides_of(table, labels)
    weights = pairs.merged(
        sides,
        names,
        options.symmetrize,
        lambda side, below: pairs.check_not_negative(side, names, below),
    )
    np.nan_to_num(weights, copy=False)
    if names.ends is not None or wanted.ends is not None:
        weights = _looked_up(weights, names, np.array(rows), wanted)
    elif rows != list(range(n)):
        weights = squareform(squareform(weights)[np.ix_(rows, rows)], checks=False)
    if not weights.any():
        raise refusal("nothing_to_map.weights")
    return weights, table.layout


def _looked_up(weights: Floats, own: pairs.Names, rows: np.ndarray, wanted: pairs.Names) -> Floats:
    """`rows` has the place of each wanted object among those of the weights."""
    n, size = len(own.labels), len(rows)
    if own.ends is None:
        assert wanted.ends is not None
        i, j = np.sort(rows[wanted.ends], axis=0)
        picked: Floats = weights[row_start(n, i) + j - i - 1]
        return picked
    places = np.full(n, -1)
    places[rows] = np.arange(size)
    i, j = np.sort(places[own.ends], axis=0)
    positions, weights = (row_start(size, i) + j - i - 1)[i >= 0], weights[i >= 0]
    if wanted.ends is None:
        found = np.zeros(size * (size - 1) // 2)
        found[positions] = weights
        return found
    i, j = wanted.ends
    _, there, here = np.intersect1d(row_start(size, i) + j - i - 1, positions, return_indices=True)
    found = np.zeros(len(i))
    found[there] = weights[here]
    return found
