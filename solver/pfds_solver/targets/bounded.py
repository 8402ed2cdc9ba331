"""Pairs of which only a bound b is known.

One that is at least b adds w max(0, b − d)² to the loss, and one that is at most b adds
w max(0, d − b)². That is σ with the disparity max(b, d) or min(b, d), which is not rescaled. So
majorisation and the penalty carry over, and the bounds set the map's units.

Smith and others (2004), "Mapping the antigenic and genetic evolution of influenza virus".
"""

from functools import cached_property

import numpy as np
from scipy.spatial.distance import squareform

from pfds_solver import work
from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import Distances, unmet
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Dense, Given, Rectangle, connecting, known, listed
from pfds_solver.pairs.tiles import Tiles
from pfds_solver.problem import SolverOptions
from pfds_solver.targets import kernels
from pfds_solver.targets.ratio import Targets


class BoundedTargets(Targets):
    has_single_precision = False

    def __init__(self, pairs: Pairs, options: SolverOptions, senses: Integers) -> None:
        super().__init__(pairs, options)
        self.senses = senses

    @cached_property
    def _tiles(self) -> Tiles:
        return Tiles.of(self.senses.astype(np.float32), 1, np.float32)

    def price(self, single_precision: bool) -> work.Price:
        call, each = super().price(False)
        return work.Price(call, each + 2 * self.pairs.cells)

    def _evaluate_matrix(self, z: Floats) -> tuple[Floats, Floats]:
        return kernels.double_precision(self.matrix, z, self._tiles)

    def nearest(self, d: Floats) -> Floats:
        return d - unmet(d - self.listed.delta, self.senses)

    def square(self, z: Floats) -> Floats:
        pairs, everyone = self.matrix, slice(0, self.pairs.n)
        d = Distances(z).accurate(everyone, everyone)
        d -= unmet(d - pairs.delta.dense(), squareform(self.senses))
        return d * pairs.weights.dense() if pairs.weighted else d

    def single(self, z: Floats) -> Tiles:
        return Tiles.whole(self.square(z).astype(np.float32))

    def for_paths(self) -> Given:
        """A least distance says nothing of a path's length, and stays only as a last link."""
        given, spare = self.pairs.given, np.flatnonzero(self.senses > 0)
        spare = spare[np.argsort(-given.delta[spare], kind="stable")]
        kept = np.flatnonzero(connecting(given, known(given) & (self.senses <= 0), spare))
        each = Dense(given.delta, given.weights)
        if isinstance(given, Dense) and 2 * len(kept) > len(given.delta):
            return each.keeping(np.isin(np.arange(len(given.delta)), kept))
        rows = given.row_count if isinstance(given, Rectangle) else None
        return listed(each, kept, np.array(given.ends_of(kept)), given.n, rows)
