"""Shortest paths from some nodes of a graph."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from pfds_solver.arrays import Floats, Integers

DEEPEST = 2000
"""In a graph with more levels than this, the loop over them costs more than Dijkstra's heap."""


def undirected(n: int, ends: Integers, lengths: Floats) -> csr_array:
    """Each edge in both directions, none with the length 0 that scipy may take for no edge."""
    both = np.hstack([ends, ends[::-1]]).astype(np.int32)
    return csr_array((np.tile(np.maximum(lengths, 5e-324), 2), both), (n, n))


def paths_from(links: csr_array, sources: Integers) -> Floats:
    """A row of lengths for each source, in a connected graph that lists both directions."""
    length = links.data[0]
    if links.data.min() < links.data.max() or links.shape[0] < 1000:
        lengths: Floats = csgraph.dijkstra(links, indices=sources)
        return lengths
    lengths = np.empty((len(sources), links.shape[0]))
    for k, source in enumerate(sources):
        if (steps := _steps_from(links, source)) is None:
            lengths[k:] = csgraph.dijkstra(links, indices=sources[k:])
            break
        np.multiply(steps, length, out=lengths[k])
    return lengths


def _steps_from(links: csr_array, source: int) -> Integers | None:
    """In breadth-first order the parents' places rise, so each level ends where the parents leave
    the level before. That is several times as fast as a heap."""
    order, parents = csgraph.breadth_first_order(links, source)
    places = np.empty(len(order), np.intp)
    places[order] = np.arange(len(order))
    above, ends = places[parents[order[1:]]], [0, 1]
    while ends[-1] < len(order):
        if len(ends) > min(DEEPEST, len(order) // 20):
            return None
        ends.append(1 + int(above.searchsorted(ends[-1])))
    steps: Integers = np.repeat(np.arange(len(ends) - 1), np.diff(ends))[places]
    return steps
