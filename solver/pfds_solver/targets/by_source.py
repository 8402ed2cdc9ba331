"""Several sources, each of which sees the common map X through a transform of its own, as X Bₖ.

Bₖ is diagonal (INDSCAL), free (IDIOSCAL) or the identity. Each source has its own disparities, all
with the same ½ Σ w d̂² = 1, and the loss is the mean of their σ. The Bₖ ride along as further
columns of a configuration, p for each source, so every stage optimises them with the points. Extra
axes are the same for all sources, and cannot be turned into the first p.

Carroll and Chang (1970), "Analysis of individual differences in multidimensional scaling via an
N-way generalization of Eckart-Young decomposition"; de Leeuw and Mair (2009), section 4.
"""

from functools import cached_property

import numpy as np
from scipy.spatial.distance import squareform

from pfds_solver import work
from pfds_solver.arrays import Floats
from pfds_solver.geometry import centred, in_parts, inner
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Listed, Sources, Stacked
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.tiles import Tiles
from pfds_solver.problem import SolverOptions, SourceModel
from pfds_solver.targets.ratio import CACHED_CELLS, Targets
from pfds_solver.transforms.separate import Separately


def pooled(delta: Floats, weights: Floats) -> Stacked:
    """From a condensed row for each source, in any units. A source that lacks objects has another
    mean square than the rest, so the sizes are matched on the pairs that each one has."""
    sizes = delta.max(axis=1, keepdims=True)
    squares, shares = np.square(delta / sizes), weights / weights.sum(axis=1, keepdims=True)
    factors, totals = 1 / np.vecdot(shares, squares), np.maximum(shares.sum(axis=0), 1e-300)
    for _ in range(0 if weights.all() else 50):
        mean = factors @ (shares * squares) / totals
        factors = shares @ mean / np.vecdot(shares, squares)
    unit = np.mean(sizes[:, 0] / np.sqrt(factors))
    shares /= (factors * np.vecdot(shares, squares))[:, None]
    shares /= shares.mean(axis=0).max()
    delta = np.sqrt(squares * factors[:, None]) * unit
    w = shares.mean(axis=0)
    mean = np.sqrt((shares * np.square(delta / unit)).mean(axis=0) / np.maximum(w, 1e-300)) * unit
    return Stacked(mean, None if w.min() > 1 - 1e-12 else w, sources=Sources(delta, shares))


class SourceTargets(Targets):
    has_single_precision = False

    def __init__(self, pairs: Pairs, options: SolverOptions) -> None:
        super().__init__(pairs, options)
        assert isinstance(pairs.given, Stacked)
        self.n, self.p, sources = pairs.n, options.dimensions, pairs.given.sources
        self.relocates = options.model is SourceModel.IDENTITY
        self.separately = Separately(sources.delta / pairs.unit, sources.weights, options)

    @cached_property
    def _every_pair(self) -> ListedPairs:
        ends = np.array(np.triu_indices(self.n, 1))
        return ListedPairs(Listed(np.ones(ends.shape[1]), None, ends, n=self.n))

    @cached_property
    def _free(self) -> Floats:
        """1 for each entry of the columns [B₁ B₂ …] that may change."""
        p, kind = self.p, self.options.model
        one = (
            np.ones((p, p))
            if kind is SourceModel.IDIOSCAL
            else np.eye(p) * (kind is SourceModel.INDSCAL)
        )
        return np.tile(one, len(self.separately.delta))

    def price(self, single_precision: bool) -> work.Price:
        sources, pairs = self.separately.delta.shape
        return work.Price(150_000, pairs * (20 + sources * (5 + 40 * self.fitted)) + 300 * sources)

    def transforms(self, z: Floats) -> Floats:
        """(stack, sources, p, p)."""
        return z[:, : self.p, self.n :].reshape(len(z), self.p, -1, self.p).swapaxes(1, 2)

    def lengths(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The pairs' differences; their outer products in the first p axes; each source's d."""
        differences, b = self._every_pair.differences(z[..., : self.n]), self.transforms(z)
        x, y = differences[:, : self.p], differences[:, self.p :]
        outer = (x[:, :, None] * x[:, None]).reshape(len(z), self.p**2, -1)
        squares = (b @ b.swapaxes(2, 3)).reshape(len(z), -1, self.p**2) @ outer
        squares += np.einsum("kqm,kqm->km", y, y)[:, None]
        return differences, outer, np.sqrt(np.maximum(squares, 1e-200, out=squares), out=squares)

    def disparities(self, d: Floats) -> Floats:
        if not self.fitted:
            return self.separately.delta
        fitted = self.separately.fit(d)
        sizes = np.vecdot(self.separately.weights * fitted, fitted)
        fitted *= np.sqrt(2 / np.maximum(sizes, 1e-300))[..., None]
        return fitted

    def evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        return in_parts(
            self._evaluate, z, CACHED_CELLS * z.shape[2] ** 2 // self.separately.delta.size
        )

    def _evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        (differences, outer, d), b, p = self.lengths(z), self.transforms(z), self.p
        residual = d - self.disparities(d)
        slopes = residual * (self.separately.weights / d.shape[1])
        stress = inner(slopes, residual) / 2
        slopes /= d
        metrics = (b @ b.swapaxes(2, 3)).reshape(len(z), -1, p * p)
        pulls = (metrics.swapaxes(1, 2) @ slopes).reshape(len(z), p, p, -1)
        differences[:, :p] = np.einsum("kabm,kbm->kam", pulls, differences[:, :p])
        differences[:, p:] *= slopes.sum(axis=1)[:, None]
        gradient = np.zeros_like(z)
        gradient[..., : self.n] = self._every_pair.gathered(differences)
        of_b = (slopes @ outer.swapaxes(1, 2)).reshape(b.shape) @ b
        gradient[:, :p, self.n :] = of_b.swapaxes(1, 2).reshape(len(z), p, -1) * self._free
        return stress, gradient

    def with_transforms(self, z: Floats) -> Floats:
        """A stack with its points centred, and with identities for any Bₖ that it lacks."""
        start = np.tile(np.eye(z.shape[1], self.p), (len(z), 1, len(self.separately.delta)))
        rest = start if z.shape[2] == self.n else z[..., self.n :]
        return np.concatenate([centred(z[..., : self.n]), rest], axis=-1)

    def single(self, z: Floats) -> Tiles:
        """The sources' mean w d̂, each brought back to the common map's lengths."""
        differences, _, d = self.lengths(self.with_transforms(z))
        stretch = np.linalg.norm(differences, axis=1)[:, None] / d
        mean = (self.separately.weights * self.disparities(d) * stretch).mean(axis=1)
        return Tiles.whole(np.array([squareform(row) for row in mean], np.float32))

    def at_best_scale(self, x: Floats) -> Floats:
        x = self.with_transforms(x)
        d = self.lengths(x)[2]
        weighted = self.separately.weights * d
        x[..., : self.n] *= (np.sum(weighted * self.disparities(d), (1, 2)) / inner(weighted, d))[
            :, None, None
        ]
        return x
