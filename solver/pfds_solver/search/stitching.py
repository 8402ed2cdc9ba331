"""A start for a map of near pairs, stitched together from small overlapping pieces.

Long shortest paths bend around bays and arms, and a start from them leaves creases that no descent
takes out. Within a small piece they are nearly straight. So each piece gets its own classical
scaling, the pieces are turned and mirrored to agree where they overlap, and the objects are placed
by least squares on the offsets between partners.

Shang and Ruml (2004), "Improved MDS-based localization".
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import bsr_array, csr_array, diags_array, vstack

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.pairs.listed import ListedPairs

SIZE, STEPS = 64, 6
"""A piece has so many objects: those that a random walk of so many steps most often reaches."""
APART = 8
"""An object is a piece's centre if it draws a lower number than so many of its nearest partners.
So there are more pieces where the pairs are few."""
AT_ONCE, WORK = 200, 300_000
"""The pieces in a step, and the work of one. Joining it to the others takes as much again."""


def applies(model: Model) -> bool:
    """Where there are bounds the pieces are of the measured pairs alone, which cost far less."""
    has_list = model.is_network if model.measured is None else not model.measured.has_matrix
    return has_list and model.p <= SIZE // 8


@tagged("stitching")
@dataclass
class Stitching:
    lengths: Floats
    """δ, or the disparities of the best map."""
    centres: Integers
    """Of the pieces that are still to be mapped."""
    seed: int
    pieces: list[Integers] = field(default_factory=list)
    maps: list[Floats] = field(default_factory=list)
    """Both have an array for each step, with a row for each piece."""
    settling: Continuation | None = None
    """Some steps of descent close the seams, without which the map would lose its race at once."""
    x: Floats | None = None

    @classmethod
    def start(cls, model: Model, maps: Floats, most: int, seed: int) -> "Stitching":
        model = model.measured or model
        lots, near = model.random(9, seed).random(model.n), _largest(model.derived(_walk), APART)
        lowest = lots < np.minimum.reduceat(lots[near.indices], near.indptr[:-1])
        return cls(model.targets.listed_lengths(maps[0])[1].clip(0), np.flatnonzero(lowest), seed)

    def step(self, model: Model) -> None:
        own = model.measured or model
        before, work = own.work, model.work
        self._step(own)
        model.work = work + own.work - before
        if self.x is not None:
            self.x = self.x * (own.pairs.unit / model.pairs.unit)

    def _step(self, model: Model) -> None:
        random = model.random(9, self.seed, len(self.centres))
        if len(self.centres):
            self.pieces.append(pieces := _pieces(model.derived(_walk), self.centres[:AT_ONCE]))
            paths = _paths(model, pieces, self.lengths / self.lengths.mean())
            self.maps.append(_classical(paths, model.p, random))
            self.centres = self.centres[AT_ONCE:]
            model.work += WORK * len(pieces)
        elif self.settling is None:
            x = model.constraint.admissible(self._joined(model, random)[None])
            self.settling = Continuation.start(x, [0.0], 15, False)
            model.work += WORK * sum(map(len, self.pieces))
        else:
            self.settling.step(model)
            self.x = self.settling.x

    def _joined(self, model: Model, random: np.random.Generator) -> Floats:
        pairs = _listed(model)
        offsets = vstack(
            [_offsets(model, *each) for each in zip(self.pieces, self.maps, strict=True)]
        )
        agreed = (offsets.T @ _turns(offsets, model.p, random)).T
        agreed *= self.lengths / (np.linalg.norm(agreed, axis=0) + 1e-100)
        x = pairs.v_solve(pairs.gathered(agreed * pairs.weights))
        return centred(x + 1e-3 * self.lengths.mean() * random.standard_normal(x.shape))


def _listed(model: Model) -> ListedPairs:
    assert isinstance(model.pairs, ListedPairs)
    return model.pairs


def _walk(model: Model) -> csr_array:
    """The chances of a step from each object to its nearest partners."""
    pairs = _listed(model)
    near = _largest(pairs.graph_of(1 / (pairs.delta + pairs.delta.mean())), SIZE // 2)
    walk: csr_array = diags_array(1 / near.sum(axis=1)) @ near
    return walk


def _numbers(model: Model) -> csr_array:
    """At each pair's cell above the diagonal, its place in the list, from 1."""
    pairs = _listed(model)
    return csr_array((np.arange(1, pairs.known + 1), (pairs.i, pairs.j)), (model.n, model.n))


def _largest(matrix: csr_array, count: int) -> csr_array:
    """Only so many largest entries of each row, largest first."""
    lengths = np.diff(matrix.indptr)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    order = np.argsort(rows - matrix.data / (2 * matrix.data.max()))
    kept = order[np.arange(len(rows)) - matrix.indptr[rows] < count]
    starts = np.append(0, np.minimum(lengths, count).cumsum())
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def _pieces(walk: csr_array, centres: Integers) -> Integers:
    """A row of objects for each centre, which itself fills any places that are left."""
    reach = walk[centres]
    for _ in range(STEPS):
        reach = _largest(reach + reach @ walk, SIZE)
    pieces = np.repeat(centres[:, None], SIZE, axis=1)
    pieces[np.arange(SIZE) < np.diff(reach.indptr)[:, None]] = reach.indices
    return pieces


def _known(model: Model, pieces: Integers) -> tuple[Integers, ...]:
    """The pairs within pieces: each one's piece, two places there, and place in the list."""
    i, j = np.broadcast_arrays(pieces[:, :, None], pieces[:, None, :])
    numbers = model.derived(_numbers)[i.ravel(), j.ravel()].reshape(i.shape)
    return *np.nonzero(numbers), numbers[numbers > 0] - 1


def _paths(model: Model, pieces: Integers, lengths: Floats) -> Floats:
    """The shortest paths within each piece, by Floyd and Warshall's method."""
    piece, a, b, pair = _known(model, pieces)
    paths = np.where(pieces[:, :, None] == pieces[:, None], np.float32(0), np.float32(np.inf))
    paths[piece, a, b] = paths[piece, b, a] = lengths[pair]
    for k in range(SIZE):
        np.minimum(paths, paths[:, :, k, None] + paths[:, None, k], out=paths)
    longest = paths.max(axis=(1, 2), keepdims=True, where=np.isfinite(paths), initial=0)
    return np.asarray(np.minimum(paths, longest))


def _classical(distances: Floats, p: int, random: np.random.Generator) -> Floats:
    """Classical scaling of each matrix of a stack, within the span of a few power steps."""
    products = centred(centred(distances.astype(np.float64) ** 2).swapaxes(1, 2)) / -2
    basis = np.linalg.qr(
        products @ (products @ (products @ random.standard_normal((SIZE, p + 3))))
    ).Q
    values, vectors = np.linalg.eigh(basis.swapaxes(1, 2) @ products @ basis)
    maps: Floats = basis @ vectors[..., -p:] * np.sqrt(values[:, None, -p:].clip(0))
    return maps


def _offsets(model: Model, pieces: Integers, maps: Floats) -> csr_array:
    """A row for each piece and axis, and a column for each pair: its offset in that piece's map."""
    (piece, a, b, pair), p = _known(model, pieces), model.p
    cells = np.array([(p * piece[:, None] + np.arange(p)).ravel(), pair.repeat(p)], np.int32)
    offsets = (maps[piece, a] - maps[piece, b]).ravel()
    return csr_array((offsets, cells), (p * len(pieces), model.pairs.known))


def _turns(offsets: csr_array, p: int, random: np.random.Generator) -> Floats:
    """An orthogonal matrix for each piece, one above another, under which overlaps agree.

    Groups of pieces are joined along their firmest overlaps, as in Borůvka's spanning tree. An
    overlap is as firm as its least singular value, since a flat one could be mirrored.
    """
    overlaps, joins = offsets @ offsets.T, []
    while True:
        blocks = bsr_array(overlaps, blocksize=(p, p))
        groups = np.arange(len(blocks.indptr) - 1)
        own, other = groups.repeat(np.diff(blocks.indptr)), blocks.indices
        if (own == other).all():
            break
        u, spans, vt = np.linalg.svd(blocks.data)
        order = np.lexsort([-spans[:, -1], own == other, own])
        firmest = order[np.unique(own[order], return_index=True)[1]]
        # Only half may move, so that none joins a group that is itself turning.
        moves = random.random(len(groups)) < 0.5
        joined = firmest[moves[own[firmest]] & ~moves[other[firmest]]]
        turns = np.tile(np.eye(p), (len(groups), 1, 1))
        groups[own[joined]], turns[own[joined]] = other[joined], u[joined] @ vt[joined]
        merged = np.unique(groups, return_inverse=True)[1]
        joins.append(join := bsr_array((turns, merged, np.arange(len(groups) + 1))).tocsr())
        overlaps = join.T @ overlaps @ join
    all_turns: Floats = np.tile(np.eye(p), (len(groups), 1))
    for join in reversed(joins):
        all_turns = join @ all_turns
    return all_turns
