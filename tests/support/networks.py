"""Generated graphs, as their edges, and points of which only the near pairs are known."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import cdist

Graph = Callable[[int, np.random.Generator], np.ndarray]


def _lattice(dimensions: int) -> Graph:
    def edges(n: int, random: np.random.Generator) -> np.ndarray:
        side = round(n ** (1 / dimensions))
        nodes = np.arange(side**dimensions).reshape([side] * dimensions)
        along = (np.moveaxis(nodes, axis, 0) for axis in range(dimensions))
        return np.vstack([np.column_stack([a[:-1].ravel(), a[1:].ravel()]) for a in along])

    return edges


def _mesh(n: int, random: np.random.Generator) -> np.ndarray:
    corners = Delaunay(random.random((n, 2))).simplices
    return np.vstack([corners[:, pair] for pair in ([0, 1], [1, 2], [0, 2])])


def _tree(n: int, random: np.random.Generator) -> np.ndarray:
    return np.column_stack([random.integers(np.arange(1, n)), np.arange(1, n)])


def _hubs(n: int, random: np.random.Generator) -> np.ndarray:
    ends = [0, 1]
    for new, draws in enumerate(random.random((n - 2, 2)), 2):
        a, b = (ends[int(draw * len(ends))] for draw in draws)
        ends += [new, a, new, b]
    return np.reshape(ends, (-1, 2))


def _small_world(n: int, random: np.random.Generator) -> np.ndarray:
    ring = [np.column_stack([np.arange(n), (np.arange(n) + step) % n]) for step in (1, 2)]
    return np.vstack([*ring, random.integers(n, size=(n // 20, 2))])


GRAPHS: dict[str, Graph] = {
    "Grid": _lattice(2),
    "Cube": _lattice(3),
    "Triangle mesh": _mesh,
    "Random tree": _tree,
    "Preferential attachment": _hubs,
    "Small world": _small_world,
}


def graph(name: str, n: int, seed: int = 0) -> np.ndarray:
    """Each edge once, and no loops."""
    edges = np.unique(np.sort(GRAPHS[name](n, np.random.default_rng(seed))), axis=0)
    return edges[edges[:, 0] != edges[:, 1]]


def as_sparse(edges: np.ndarray, values: np.ndarray | float = 1.0) -> coo_array:
    n = edges.max() + 1
    return coo_array((np.broadcast_to(values, len(edges)), edges.T), (n, n))


def near_pairs(n: int, seed: int, neighbours: int = 14, bays: int = 0) -> tuple[np.ndarray, ...]:
    """Points in a square, the pairs within a radius, and their distances to 2 %. The few points
    that no pair links to the rest are left out, as are those in bays: one makes a U, two an S."""
    random = np.random.default_rng(seed)
    x, radius = random.random((n, 2)), np.sqrt(neighbours / np.pi / n)
    band = (x[:, 1] * (2 * bays + 1)).astype(int)
    x = x[(band % 2 == 0) | (np.where(band % 4 == 1, x[:, 0], 1 - x[:, 0]) < 0.2)]
    edges, n = KDTree(x).query_pairs(radius, output_type="ndarray"), len(x)
    links = coo_array((np.ones(len(edges)), edges.T), (n, n))
    piece = connected_components(links, directed=False)[1]
    kept = piece == np.bincount(piece).argmax()
    x, edges = x[kept], (np.cumsum(kept) - 1)[edges[kept[edges[:, 0]]]]
    return x, edges, lengths(x, edges) * (1 + 0.02 * random.standard_normal(len(edges)))


def lengths(x: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return np.linalg.norm(x[edges[:, 0]] - x[edges[:, 1]], axis=1)


def stress_from(x: np.ndarray, edges: np.ndarray, delta: np.ndarray) -> float:
    """What scipy's L-BFGS reaches from this map, with no code of the solver's."""
    scale, rows = delta.mean(), np.arange(edges.size) // 2
    incidence = coo_array(
        (np.tile([1.0, -1.0], len(edges)), (rows, edges.ravel())), (len(edges), len(x))
    ).tocsr()

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        y = flat.reshape(x.shape)
        offsets = incidence @ y
        d = np.sqrt(np.einsum("kp,kp->k", offsets, offsets))
        gradient = incidence.T @ (offsets * (1 - delta / scale / d)[:, None])
        return np.square(d - delta / scale).sum() / 2, gradient.ravel()

    found = minimize(loss, x.ravel() / scale, jac=True, method="L-BFGS-B", tol=1e-9)
    return 2 * found.fun * scale**2 / (delta @ delta)


def graph_stresses(edges: np.ndarray, maps: list[np.ndarray], sources: int) -> np.ndarray:
    """With weights δ⁻², at the best scale, over all paths from so many seeded nodes."""
    chosen = np.random.default_rng(7).permutation(len(maps[0]))[:sources]
    links, sums = as_sparse(edges).tocsr(), np.zeros((len(maps), 3))
    for some in np.array_split(chosen, -(-len(chosen) // 100)):
        delta = dijkstra(links, directed=False, indices=some)
        for x, own in zip(maps, sums, strict=True):
            ratios = cdist(x[some], x)[delta > 0] / delta[delta > 0]
            own += len(ratios), ratios.sum(), ratios @ ratios
    return 1 - sums[:, 1] ** 2 / sums[:, 0] / sums[:, 2]


def graph_stress(edges: np.ndarray, x: np.ndarray, sources: int = 1000) -> float:
    return graph_stresses(edges, [x], sources)[0]
