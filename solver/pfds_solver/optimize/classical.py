"""Classical (Torgerson) scaling, the start of the automatic trajectory.

The axes are the leading eigenvectors of −½ J Δ² J, where J centres. In a large matrix that is
solved for some landmarks, and all objects are triangulated from those; a few steps of block Lanczos
then correct what the landmarks missed. Missing pairs are filled with shortest paths. Listed pairs
get only the paths from some pivots, whose rectangle of the same matrix has nearly the same axes.

Torgerson (1952), "Multidimensional scaling: I. Theory and method"; de Silva and Tenenbaum (2004),
"Sparse multidimensional scaling using landmark points"; Brandes and Pich (2006), "Eigensolver
methods for progressive multidimensional scaling of large data".
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.pairs.condensed import rows_of
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.proofs import bound
from pfds_solver.stage import Findings, Phase, Stage

LANDMARKS = 200
LANCZOS_CELLS = 60_000_000
"""The most cells of the matrix that the correction visits, in all its passes."""
PIVOTS = 50
PATH_EDGES = 24
"""Shortest paths in a matrix use so many nearest, and as many random, pairs of each object."""


@tagged("classical_start")
@dataclass
class ClassicalStart(Stage):
    phase = Phase.START
    # Without a start there would be nothing to return.
    interruptible = False
    ended: bool = False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls() if model.options.lambdas is None else None

    @property
    def done(self) -> bool:
        return self.ended

    def step(self, model: Model, found: Findings) -> None:
        q = bound.rank(model) if bound.applies(model) else model.rank
        found.start = model.constraint.admissible(classical(model, q, model.random(0))[None])[0]
        found.candidates, self.ended = found.start[None, : model.p].copy(), True


def classical(model: Model, q: int, random: np.random.Generator) -> Floats:
    """A q × n configuration in which no axis is zero and no two points coincide."""
    if (other := model.measured) is not None:
        before, z = other.work, classical(other, q, random)
        model.work += other.work - before
        return z * (other.pairs.unit / model.pairs.unit)
    if isinstance(model.pairs, ListedPairs):
        return _from_pivots(model, model.pairs, q, random)
    landmarks = np.sort(random.permutation(model.n)[: max(LANDMARKS, q + 1)])
    squares = np.square(_filled_rows(model, landmarks, random))
    own = squares[:, landmarks]
    values, vectors = (a[..., : -q - 1 : -1] for a in np.linalg.eigh(centred(centred(own).T) / -2))
    roots = np.sqrt(np.where(values > 1e-12 * values[0], values, np.inf))
    z = (vectors / roots).T @ (own.mean(axis=1, keepdims=True) - squares) / 2
    if model.pairs.complete and len(landmarks) < model.n:
        z = _corrected(model, centred(z))
    # An axis at zero, or two points at one place, is a saddle that descent cannot leave.
    size = z[0].std() or 1 / model.n
    return centred(z + 3e-5 * size * random.standard_normal((q, model.n)))


def _corrected(model: Model, z: Floats) -> Floats:
    """The Ritz vectors of the Krylov space of these axes, once the first p have settled."""
    image, basis, images, p = z, z[:0], z[:0], model.p
    for _ in range(min(12, model.n // (2 * len(z)), LANCZOS_CELLS // model.n**2)):
        # Once is not enough where the image lies almost within the basis.
        for _ in range(2):
            image = np.linalg.qr((image - image @ basis.T @ basis).T).Q.T
        basis = np.vstack([basis, image])
        image = centred(model.matrix.delta.sweep(centred(image), lambda tile: tile.values**2)) / -2
        images = np.vstack([images, image])
        values, vectors = (a[..., : -len(z) - 1 : -1] for a in np.linalg.eigh(basis @ images.T))
        mix = (vectors * np.sqrt(values.clip(0))).T
        z = mix @ basis
        wanted = values[:p, None] * z[:p]
        if np.linalg.norm(mix[:p] @ images - wanted) <= 0.01 * np.linalg.norm(wanted):
            break
    return z


def _filled_rows(model: Model, chosen: Integers, random: np.random.Generator) -> Floats:
    """Some rows of δ, with the length of the shortest path for each missing pair."""
    delta, weights, n = model.problem.pairs.delta, model.problem.pairs.weights, model.n
    rows = rows_of(delta, chosen) / model.pairs.unit
    if model.pairs.complete or weights is None:
        return rows
    edges = []
    for block in np.array_split(np.arange(n), -(-n // 256)):
        known = model.matrix.weights.rows(block[None])[0] > 0
        lengths, used = model.matrix.delta.rows(block[None])[0], np.zeros_like(known)
        for rank in (lengths, random.random(lengths.shape, np.float32)):
            first = np.argpartition(np.where(known, rank, np.inf), min(PATH_EDGES, n - 1), axis=1)
            np.put_along_axis(used, first[:, :PATH_EDGES], True, axis=1)
        i, j = np.nonzero(used & known)
        # To scipy, a length of 0 means no edge.
        edges.append((np.maximum(lengths[i, j], 1e-100), block[i], j))
    values, i, j = map(np.concatenate, zip(*edges, strict=True))
    paths = csgraph.dijkstra(csr_array((values, (i, j)), (n, n)), directed=False, indices=chosen)
    paths = np.minimum(paths, paths[np.isfinite(paths)].max())
    return np.where(rows_of(weights, chosen) > 0, rows, paths)


def _from_pivots(model: Model, pairs: ListedPairs, q: int, random: np.random.Generator) -> Floats:
    """Each pivot is the object farthest from those before it."""
    paths: list[Floats] = []
    nearest, p = np.full(model.n, np.inf), model.p
    for _ in range(max(PIVOTS, 2 * q)):
        pivot = nearest.argmax() if paths else random.integers(model.n)
        paths.append(csgraph.dijkstra(pairs.graph, indices=pivot))
        nearest = np.minimum(nearest, paths[-1])
    model.work += len(paths) * model.price(False).of(1)
    products = centred(centred(np.transpose(paths) ** 2).T)
    z = np.linalg.eigh(products @ products.T)[1][:, : -q - 1 : -1].T @ products
    z /= np.sqrt(np.linalg.norm(z, axis=1, keepdims=True) + 1e-100)
    if q > p and z[p].var() < 0.15 * z[p - 1].var():
        z[p:] = 0  # such faint axes hold only the error of paths, which would curl the map
    z *= pairs.delta.mean() / np.linalg.norm(pairs.differences(z), axis=0).mean()
    # Noise in the extra axes gives points room to pass each other.
    noise = np.where(np.arange(q) < p, 1e-3, 0.3)[:, None] * pairs.delta.mean()
    scaled = model.constraint.at_best_scale(
        centred(z + noise * random.standard_normal(z.shape))[None]
    )
    start: Floats = scaled[0]
    return start
