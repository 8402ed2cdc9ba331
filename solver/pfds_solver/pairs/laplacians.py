"""Solving V x = g for a sparse Laplacian V, exactly where that is cheap.

A graph that lies flat has short cuts, and so a sparse factorisation: Lipton, Rose and Tarjan
(1979), "Generalized nested dissection". A well-mixed graph would fill its factors, but there V's
diagonal is nearly as good. Between the two lie bodies such as a cloud in space, whose slow bends
the diagonal misses; so it is joined by an exact solve on regions of the graph.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.sparse import csgraph, csr_array, diags_array
from scipy.sparse.linalg import splu

from pfds_solver.arrays import Floats
from pfds_solver.geometry import centred

Solver = Callable[[Floats], Floats]
"""For columns that each sum to 0. An answer is only settled up to a constant."""

WIDEST_CUT = 1200
"""Objects. The factorisation then takes some seconds at most."""
REGIONS = 1000


def solver_for(v: csr_array) -> Solver:
    links = abs(v)
    if _widest_cut(links) <= WIDEST_CUT:
        return _factorised(v)
    n, degrees = v.shape[0], v.diagonal()[:, None]
    seeds = np.random.default_rng(0).choice(n, min(REGIONS, n // 8), replace=False)
    nearest = csgraph.dijkstra(
        links, indices=seeds, unweighted=True, min_only=True, return_predecessors=True
    )[2]
    member = csr_array((np.ones(n), (np.unique(nearest, return_inverse=True)[1], np.arange(n))))
    coarse = _factorised(member @ v @ member.T)
    return lambda g: g / degrees + member.T @ coarse(member @ g)


def _widest_cut(links: csr_array) -> int:
    """The most objects at one number of steps from an outlying one. Leaves do not count, since
    they are eliminated for nothing."""
    far = csgraph.breadth_first_order(links, 0, return_predecessors=False)[-1]
    steps = csgraph.dijkstra(links, indices=far, unweighted=True).astype(np.intp)
    return int(np.bincount(steps, np.diff(links.indptr) > 2).max())


def _factorised(v: csr_array) -> Solver:
    # Scaling to a unit diagonal keeps an object with only faint weights from being lost. Tying the
    # best-held object to the origin takes away V's null space.
    root = np.sqrt(v.diagonal())
    scale, tie = diags_array(1 / root), np.full(len(root), 1e-14)
    tie[root.argmax()] = 1
    factors = splu(
        (scale @ v @ scale + diags_array(tie)).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return lambda g: factors.solve(g / root[:, None]) / root[:, None]


def laplacian_inverse(v: Floats) -> Floats:
    """Of a dense V: an inverse for centred vectors, whose answers are centred."""
    # Scaling to a unit diagonal keeps an object with only faint weights from being lost.
    root = np.sqrt(v.diagonal())
    null = root / np.linalg.norm(root)
    regular = v / np.outer(root, root) + np.outer(null, null) + 1e-15 * np.eye(len(v))
    factor, failed = dpotrf(regular)
    if failed:
        inverse = np.linalg.pinv(regular, hermitian=True)
    else:
        inverse = dpotri(factor, overwrite_c=True)[0]
        inverse += np.triu(inverse, 1).T
    return centred(centred(inverse / np.outer(root, root)).T)
