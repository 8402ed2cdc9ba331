"""Where few pairs are known, a false minimum is local: a flap folded over, or a few points crossed.

A round over the whole map would mend one such fault and make another. So the objects around the
worst-fitted spot are searched as a small problem of their own, with their outer partners fixed.
What that gains, the whole map gains. This is large neighbourhood search: Shaw (1998).
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pfds_solver import work
from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.geometry import centred, unmet
from pfds_solver.model import Model
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions
from pfds_solver.pairs.given import Listed
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.problem import Problem, SolverOptions

PAIRS = (900, 3000)
"""The pairs in a patch, each counted at both its objects. Patches have these sizes in turn."""
MIRRORS, LIFTS = 14, 3
"""How many maps of a patch are tried with a part mirrored, and with a part lifted."""


@tagged("patching")
@dataclass
class Patching:
    """A step is one patch."""

    z: Floats
    """The p × n map so far."""
    targets: Floats
    """δ, or the disparities that the map had at first."""
    misfit: Floats
    """Each object's Σ w (δ − d)²."""
    tried: Integers
    """How often each object has been near the middle of a patch that gained little."""
    seed: int
    left: int
    """The patches still to come."""
    x: Floats | None = None

    @classmethod
    def start(cls, model: Model, maps: Floats, most: int, seed: int) -> "Patching":
        assert isinstance(model.pairs, ListedPairs)
        d, targets = model.targets.listed_lengths(maps[0])
        misfit, tried = model.pairs.misfit(d, targets), np.zeros(model.n, np.int64)
        return cls(maps[0].copy(), targets, misfit, tried, seed, 4 + model.n // 1500)

    def step(self, model: Model) -> None:
        pairs, random = model.pairs, model.random(8, self.seed, self.left)
        assert isinstance(pairs, ListedPairs)
        luck = random.exponential(size=model.n) ** 0.3 / 1.3**self.tried
        spot = int(np.argmax(luck * self.misfit * model.constraint.movable / pairs.degrees**0.5))
        size = PAIRS[self.tried[spot] % len(PAIRS)]
        inner = _around(pairs, spot, size, model.constraint.movable, random)
        worthwhile = self._mend(model, pairs, inner, random) > self.misfit.mean() / 2
        core = inner[: 1 + len(inner) * PAIRS[0] // (3 * size)]
        self.tried[core] = 0 if worthwhile else self.tried[core] + 1
        self.left -= 1
        if not self.left:
            self.x = centred(self.z)[None]

    def _mend(
        self, model: Model, pairs: ListedPairs, inner: Integers, random: np.random.Generator
    ) -> float:
        """Search the patch, keep its best map, and return what that saves of Σ w (δ − d)²."""
        own = np.unique(pairs.of_objects(inner)[0])
        objects, ends = np.unique(pairs.given.ends_of(own), return_inverse=True)
        old, delta, weights = self.z[:, objects], self.targets[own], pairs.weights[own]
        if (senses := pairs.given.senses) is not None:
            delta, senses = pairs.delta[own], senses[own]
        if not delta.any():
            return 0.0
        fixed = old.T.copy()
        fixed[objects.searchsorted(inner)] = np.nan
        given = Listed(delta, weights, ends, n=len(objects), senses=senses)
        patch = Model(Problem(given, fixed), SolverOptions(len(old)))
        start = centred(old) / patch.pairs.unit
        new = _searched(patch, start, objects.searchsorted(inner), random) * patch.pairs.unit
        model.work += patch.work + 5 * work.CALL * (MIRRORS + LIFTS)
        new += (old - new)[:, ~patch.constraint.movable].mean(axis=1, keepdims=True)
        before, after = (
            weights
            * unmet(np.linalg.norm(x[:, ends[0]] - x[:, ends[1]], axis=0) - delta, senses) ** 2
            for x in (old, new)
        )
        if not after.sum() < before.sum():
            return 0.0
        self.z[:, objects[patch.constraint.movable]] = new[:, patch.constraint.movable]
        np.add.at(self.misfit, objects[ends].ravel(), np.tile(after - before, 2))
        return float(before.sum() - after.sum())


def _around(
    pairs: ListedPairs, spot: int, most: int, allowed: Flags, random: np.random.Generator
) -> Integers:
    """The objects that are fewest steps from the spot, nearest first, with about `most` pairs."""
    found = ring = np.array([spot])
    counts, unseen = np.diff(pairs.incidence.indptr), allowed.copy()
    while len(ring) and counts[found].sum() < most:
        partners, unseen[ring] = pairs.of_objects(ring)[1], False
        ring, links = np.unique(partners[unseen[partners]], return_counts=True)
        ring = ring[np.argsort(-(links + random.random(len(ring))) / counts[ring])]
        found = np.append(found, ring)
    size = 1 + np.count_nonzero(np.cumsum(counts[found[1:]]) < most - counts[spot])
    return found[: min(size, len(counts) // 2)]


def _searched(patch: Model, x: Floats, inner: Integers, random: np.random.Generator) -> Floats:
    """The best of some descents: from parts mirrored, and from parts lifted out of the map."""
    pairs, p = patch.pairs, len(x)
    assert isinstance(pairs, ListedPairs)
    strain = pairs.weights * np.subtract(*patch.targets.listed_lengths(x)) ** 2
    mirrored = np.repeat(x[None], MIRRORS, axis=0)
    for y in mirrored:
        part = _part(pairs, patch.constraint.movable, inner, strain, random)
        partners = pairs.of_objects(part)[1]
        hinge = y[:, partners[_all_but(part, pairs.n)[partners]]]
        middle = hinge.mean(axis=1, keepdims=True)
        # Over the hinge undoes a fold, and across it a twist; a short hinge says little.
        axes = np.linalg.eigh((hinge - middle) @ (hinge - middle).T)[1]
        normal = axes[:, [random.choice([0, 0, -1])]]
        if random.random() < 0.4:
            normal = np.linalg.qr(random.standard_normal((p, 1))).Q
        y[:, part] -= 2 * normal * (normal.T @ (y[:, part] - middle))
    lifted = np.zeros((LIFTS, p + 2, patch.n))
    lifted[:, :p] = x
    for y in lifted:
        part, length = (
            _part(pairs, patch.constraint.movable, inner, strain, random),
            pairs.delta.mean(),
        )
        y[:, part] += length * random.standard_normal((p + 2, len(part)))
        y[p:, part] += 2 * length * random.standard_normal((2, 1))
    squeezed = Continuation.start(lifted, (0.01, 0.05, 0.2, 1.0), 8, False)
    while squeezed.x is None:
        squeezed.step(patch)
    options = LbfgsOptions(0.0, False, 1e-4, 25)
    descent = Lbfgs.start(np.concatenate([mirrored, squeezed.x]), options)
    while not descent.done:
        descent.step(patch)
    best: Floats = descent.z[descent.stress.argmin()]
    return best


def _part(
    pairs: ListedPairs, movable: Flags, inner: Integers, strain: Floats, random: np.random.Generator
) -> Integers:
    """Some neighbours, mostly near the spot, with all that only they tie to the fixed objects. Or,
    half of the time, as many neighbours as hang on the others by few and strained pairs."""
    loose = random.random() < 0.5
    spot = inner[int(len(inner) * random.random() ** (2 if loose else 3))]
    size = pairs.known * (0.3 if loose else 0.01) ** random.random()
    part = _around(pairs, spot, int(size), movable, random)
    if loose:
        rank = np.full(pairs.n, len(part))
        rank[part] = np.arange(len(part))
        first, last = np.sort([rank[pairs.i], rank[pairs.j]], axis=0)
        cut, strained = (
            np.cumsum(np.bincount(first, w, pairs.n) - np.bincount(last, w, pairs.n))[: len(part)]
            for w in (None, strain)
        )
        return part[: 1 + np.argmax(strained / cut**1.5 * (1 + np.arange(len(part))) ** 0.3)]
    others, graph = _all_but(part, pairs.n), pairs.graph
    # Without its own links, no path leads through the part.
    counts = np.diff(graph.indptr)
    kept, starts = np.repeat(others, counts), np.append(0, np.cumsum(counts * others))
    links = csr_array((graph.data[kept], graph.indices[kept], starts), graph.shape)
    piece = connected_components(links, connection="strong")[1]
    return np.append(part, np.flatnonzero(others & _all_but(piece[~movable], pairs.n)[piece]))


def _all_but(some: Integers, n: int) -> Flags:
    flags = np.ones(n, bool)
    flags[some] = False
    return flags
