"""Classical (Torgerson) scaling, the start of the automatic trajectory.

The axes are the leading eigenvectors of −½ J Δ² J, where J centres. Large problems get them by
a randomised block Krylov method, which runs until the first p have settled: when the leading
eigenvalues are close, unsettled axes lead to a worse map.

Missing pairs are filled with shortest paths; in a large problem only those from some landmarks,
whose rectangle of the same matrix has nearly the same axes (Brandes and Pich's pivot MDS).
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from pfds_solver.geometry import centred, principal_axes
from pfds_solver.problem import Floats
from pfds_solver.space import Space
from pfds_solver.tiles import ONE_TILE

PASSES = 12
TOLERANCE = 0.01
"""On the residual of the first p eigenvectors."""
LANDMARKS = 100
EDGES = 24
"""Shortest paths in a large problem use this many nearest, and as many random, known pairs."""


def classical(space: Space, q: int, random: np.random.Generator) -> Floats:
    """A q × n configuration in which no axis is zero and no two points coincide."""
    complete = space.complete
    if space.n <= ONE_TILE or (complete and q > space.n // 8):
        z = _dense(space.delta.dense() if complete else _filled(space), q)
    else:
        z = _randomised(space, q, random) if complete else _from_landmarks(space, q, random)
    # An axis at zero, or two points at one place, is a saddle that descent cannot leave.
    return centred(z + 1e-4 * z[0].std() * random.standard_normal((q, space.n)))


def _axes(gram: Floats, q: int) -> Floats:
    values, vectors = np.linalg.eigh(gram)
    axes: Floats = (vectors * np.sqrt(np.maximum(values, 0)))[:, : -q - 1 : -1].T
    return axes


def _dense(delta: Floats, q: int) -> Floats:
    return _axes(centred(centred(delta**2).T) / -2, q)


def _filled(space: Space) -> Floats:
    delta, known = space.delta.dense(), space.weights.dense() > 0
    paths = csgraph.shortest_path(csr_array(_lengths(delta, known)), directed=False)
    return np.where(known, delta, paths)


def _lengths(delta: Floats, known: np.ndarray) -> Floats:
    """Edge lengths for scipy, to which 0 means no edge."""
    return np.where(known, np.maximum(delta, 1e-100), 0)


def _randomised(space: Space, q: int, random: np.random.Generator) -> Floats:
    def gram_times(rows: Floats) -> Floats:
        product = space.delta.sweep(
            centred(rows).astype(np.float32),
            lambda tile: np.square(tile.values, dtype=np.float32),
            space.threads,
        )
        return centred(product) / -2

    size = q + 4
    image = gram_times(random.standard_normal((size, space.n)))
    basis = images = np.empty((0, space.n))
    for _ in range(min(PASSES, space.n // size)):
        for _ in range(2):  # once is not enough when the image lies almost within the basis
            image = np.linalg.qr((image - image @ basis.T @ basis).T).Q.T
        basis = np.concatenate([basis, image])
        images = np.concatenate([images, image := gram_times(image)])
        mix = _axes(basis @ images.T, q)
        z: Floats = mix @ basis
        values = np.vecdot(z, z)[: space.p, None]
        residual = mix[: space.p] @ images - values * z[: space.p]
        if np.linalg.norm(residual) <= TOLERANCE * np.linalg.norm(values * z[: space.p]):
            break
    return z


def _from_landmarks(space: Space, q: int, random: np.random.Generator) -> Floats:
    n = space.n
    sources, targets, lengths = [], [], []
    for block in np.array_split(np.arange(n), -(-n // 256)):
        known = space.weights.rows(block[None])[0] > 0
        delta = _lengths(space.delta.rows(block[None])[0], known)
        chosen = np.zeros_like(known)
        for rank in (delta, random.random(delta.shape, np.float32)):
            first = np.argpartition(np.where(known, rank, np.inf), EDGES, axis=1)[:, :EDGES]
            np.put_along_axis(chosen, first, True, axis=1)
        i, j = np.nonzero(chosen & known)
        sources.append(block[i])
        targets.append(j)
        lengths.append(delta[i, j])
    edges = np.concatenate(lengths), (np.concatenate(sources), np.concatenate(targets))
    landmarks = random.permutation(n)[: max(LANDMARKS, 2 * q)]
    paths = csgraph.dijkstra(csr_array(edges, shape=(n, n)), directed=False, indices=landmarks)
    paths = np.minimum(paths, paths[np.isfinite(paths)].max())
    known = space.weights.rows(landmarks[None])[0] > 0
    filled = np.where(known, space.delta.rows(landmarks[None])[0], paths)
    z = principal_axes(centred(centred(filled.T**2).T))[:q]
    scaled: Floats = z / np.sqrt(np.linalg.norm(z, axis=1, keepdims=True) + 1e-100)
    return scaled
