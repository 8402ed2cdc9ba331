"""Generated matrices of the reference kinds, on which nothing was tuned.

The best stress known is that of an effort of 20 from another seed, so this shows how often the
default stops short of a longer search; it cannot show what that search misses too.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

import pfds
from benchmarks.cases import communities
from benchmarks.quality import Case, compare


def network(n: int, random: np.random.Generator) -> np.ndarray:
    """Path lengths in a graph grown by preferential attachment."""
    edges = np.zeros((n, n))
    for new in range(1, n):
        pull = edges[:new].sum(axis=1) + 1
        old = random.choice(new, 2, p=pull / pull.sum())
        edges[new, old] = edges[old, new] = 1
    return squareform(shortest_path(edges))


def _cases() -> Iterator[Case]:
    random = np.random.default_rng(2026)
    for n in (16, 35, 70):
        points, steps = pdist(random.standard_normal((n, 8))), network(n, random)
        kinds = {
            "uniform": (random.random(len(points)), None),
            "Gaussian": (points, None),
            "Bray–Curtis": (communities(n, random), None),
            "graph": (steps, steps**-2),
            "Sammon": (points, 1 / points),
            "40 % missing": (points, 1.0 * (random.random(len(points)) > 0.4)),
        }
        for kind, (delta, weights) in kinds.items():
            for p in (1, 2, 3):
                long = pfds.solve(delta, weights=weights, dimensions=p, effort=20, seed=1)
                yield f"{kind}, n = {n}", delta, weights, p, long.stress


def main() -> None:
    compare(_cases())
