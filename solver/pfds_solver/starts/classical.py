"""Classical (Torgerson) scaling, the start of the automatic trajectory.

The axes are the leading eigenvectors of −½ J Δ² J, where J centres. Large problems get them by
a randomised block Krylov method, which runs until the first p have settled: when the leading
eigenvalues are close, unsettled axes lead to a worse map.

Missing pairs are filled with shortest paths. A large or a listed problem gets only those from some
landmarks, whose rectangle of the same matrix has nearly the same axes (Brandes and Pich's pivot
MDS).

Torgerson (1952), "Multidimensional scaling: I. Theory and method"; Musco and Musco (2015),
"Randomized block Krylov methods"; Brandes and Pich (2006), "Eigensolver methods for progressive
multidimensional scaling of large data".
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_array

from pfds_solver import policy, signs
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.models.one_map import Model
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.stage import Findings, Phase, Stage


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
        z = classical(model, model.plan.start_rank, model.random(0))
        found.start = z if model.problem.is_one_free_map else model.admissible(z[None])[0]
        self.ended = True


def classical(model: Model, q: int, random: np.random.Generator) -> Floats:
    """A q × n configuration in which no axis is zero and no two points coincide."""
    complete = model.pairs.complete
    if isinstance(model.pairs, ListedPairs):
        return _from_pivots(model, model.pairs, q, random)
    if model.plan.exact_start:
        z = _dense(model.matrix.delta.dense() if complete else _filled(model), q)
    elif model.plan.landmark_start and model.thinned is not None:
        z = _from_rows(model, q, random)
        z = _randomised(model, q, random) if signs.lacks_structure(z, model.p) else z
    else:
        z = _randomised(model, q, random) if complete else _from_landmarks(model, q, random)
    # An axis at zero, or two points at one place, is a saddle that descent cannot leave.
    return centred(z + 1e-4 * z[0].std() * random.standard_normal((q, model.n)))


def _axes(gram: Floats, q: int) -> Floats:
    values, vectors = np.linalg.eigh(gram)
    axes: Floats = (vectors * np.sqrt(np.maximum(values, 0)))[:, : -q - 1 : -1].T
    return axes


def _dense(delta: Floats, q: int) -> Floats:
    return _axes(centred(centred(delta**2).T) / -2, q)


def _filled(model: Model) -> Floats:
    delta, known = model.matrix.delta.dense(), model.matrix.weights.dense() > 0
    paths = csgraph.shortest_path(csr_array(_lengths(delta, known)), directed=False)
    return np.where(known, delta, paths)


def _lengths(delta: Floats, known: np.ndarray) -> Floats:
    """Edge lengths for scipy, to which 0 means no edge."""
    return np.where(known, np.maximum(delta, 1e-100), 0)


def _randomised(model: Model, q: int, random: np.random.Generator) -> Floats:
    def gram_times(rows: Floats) -> Floats:
        product = model.matrix.delta.sweep(
            centred(rows).astype(np.float32),
            lambda tile: np.square(tile.values, dtype=np.float32),
            model.pairs.threads,
        )
        return centred(product) / -2

    size = q + 4
    image = gram_times(random.standard_normal((size, model.n)))
    basis = images = np.empty((0, model.n))
    for _ in range(min(policy.KRYLOV_PASSES, model.n // size)):
        for _ in range(2):  # once is not enough when the image lies almost within the basis
            image = np.linalg.qr((image - image @ basis.T @ basis).T).Q.T
        basis = np.concatenate([basis, image])
        images = np.concatenate([images, image := gram_times(image)])
        mix = _axes(basis @ images.T, q)
        z: Floats = mix @ basis
        values = np.vecdot(z, z)[: model.p, None]
        residual = mix[: model.p] @ images - values * z[: model.p]
        if np.linalg.norm(residual) <= policy.KRYLOV_TOLERANCE * np.linalg.norm(
            values * z[: model.p]
        ):
            break
    return z


def _from_rows(model: Model, q: int, random: np.random.Generator) -> Floats:
    rows = model.matrix.some_rows(model.plan.sampled_rows)[1]
    rows = rows[random.permutation(len(rows))[: max(2 * policy.LANDMARKS, 2 * q)]]
    z = _of_rectangle(rows.astype(np.float64), q)
    scaled: Floats = z * np.sqrt(2 / (model.n * np.vdot(z, z)))
    return scaled


def _from_landmarks(model: Model, q: int, random: np.random.Generator) -> Floats:
    n = model.n
    sources, targets, lengths = [], [], []
    for block in np.array_split(np.arange(n), -(-n // 256)):
        known = model.matrix.weights.rows(block[None])[0] > 0
        delta = _lengths(model.matrix.delta.rows(block[None])[0], known)
        chosen = np.zeros_like(known)
        for rank in (delta, random.random(delta.shape, np.float32)):
            first = np.argpartition(np.where(known, rank, np.inf), policy.LANDMARK_EDGES, axis=1)[
                :, : policy.LANDMARK_EDGES
            ]
            np.put_along_axis(chosen, first, True, axis=1)
        i, j = np.nonzero(chosen & known)
        sources.append(block[i])
        targets.append(j)
        lengths.append(delta[i, j])
    edges = np.concatenate(lengths), (np.concatenate(sources), np.concatenate(targets))
    landmarks = random.permutation(n)[: max(policy.LANDMARKS, 2 * q)]
    paths = csgraph.dijkstra(csr_array(edges, shape=(n, n)), directed=False, indices=landmarks)
    paths = np.minimum(paths, paths[np.isfinite(paths)].max())
    known = model.matrix.weights.rows(landmarks[None])[0] > 0
    filled = np.where(known, model.matrix.delta.rows(landmarks[None])[0], paths)
    return _of_rectangle(filled, q)


def _from_pivots(model: Model, pairs: ListedPairs, q: int, random: np.random.Generator) -> Floats:
    """Each pivot is the object farthest from those before it."""
    paths: list[Floats] = []
    nearest = np.full(model.n, np.inf)
    for _ in range(max(policy.PIVOTS, 2 * q)):
        pivot = nearest.argmax() if paths else random.integers(model.n)
        paths.append(csgraph.dijkstra(pairs.graph, indices=pivot))
        nearest = np.minimum(nearest, paths[-1])
    z = _of_rectangle(np.array(paths), q)
    if signs.lies_flat(z, model.p):
        z[model.p :] = 0  # those axes hold only the error of paths, which would curl the map
    z *= pairs.delta.mean() / np.linalg.norm(pairs.differences(z), axis=0).mean()
    # Noise in the extra axes gives points room to pass each other.
    noise = np.where(np.arange(q) < model.p, 1e-3, 0.3)[:, None] * pairs.delta.mean()
    start: Floats = model.at_best_scale(centred(z + noise * random.standard_normal(z.shape))[None])[
        0
    ]
    return start


def _of_rectangle(lengths: Floats, q: int) -> Floats:
    products = centred(centred(lengths.T**2).T)
    z = np.linalg.eigh(products @ products.T)[1][:, : -q - 1 : -1].T @ products
    scaled: Floats = z / np.sqrt(np.linalg.norm(z, axis=1, keepdims=True) + 1e-100)
    return scaled
