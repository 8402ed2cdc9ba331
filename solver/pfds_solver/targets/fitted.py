"""Disparities: the rising function of δ that fits the distances best, with ½ Σ w d̂² = 1."""

from functools import cached_property

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Floats
from pfds_solver.geometry import Distances
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.tiles import ONE_TILE, Tiles
from pfds_solver.targets import kernels
from pfds_solver.targets.ratio import Targets
from pfds_solver.transforms import TRANSFORMATIONS
from pfds_solver.transforms.base import Transformation
from pfds_solver.transforms.bins import Bins


class FittedTargets(Targets):
    has_units = False

    @cached_property
    def transformation(self) -> Transformation:
        return TRANSFORMATIONS[self.options.level](self.pairs.ranked, self.options)

    @cached_property
    def bins(self) -> Bins | None:
        is_large = self.pairs.n > ONE_TILE and super().has_single_precision
        return (
            Bins.of(self.transformation) if is_large and self.transformation.allows_bins else None
        )

    @property
    def has_single_precision(self) -> bool:
        return self.bins is not None

    def price(self, single_precision: bool) -> work.Price:
        if isinstance(pairs := self.pairs, ListedPairs):
            return super().price(single_precision)
        if single_precision and self.bins is not None:
            return work.Price(0, pairs.cells * (5 + pairs.weighted))
        return work.Price(30_000, 15_000 + 12 * pairs.n**2)

    def _evaluate_matrix(self, z: Floats) -> tuple[Floats, Floats]:
        return kernels.fitted(self.transformation, z)

    def nearest(self, d: Floats) -> Floats:
        targets, order = np.empty_like(d), self.pairs.ranked.positions
        targets[:, order] = kernels.normalised_fit(self.transformation, d.take(order, axis=1))
        return targets

    def square(self, z: Floats) -> Floats:
        ranked = self.pairs.ranked
        disparities = kernels.disparities(self.transformation, Distances(z))[1]
        upper = ranked.upper_triangles(ranked.weighted(disparities))
        return upper + upper.swapaxes(1, 2)

    def single(self, z: Floats) -> Tiles:
        """With bins, the first configuration's d̂ serves for all."""
        if self.bins is None:
            return Tiles.whole(self.square(z).astype(np.float32))
        weights = self.matrix.single_weights if self.pairs.weighted else None
        distances = Distances(z[:1], np.float32, kernels.SOFTENING)
        return self.bins.weighted_disparities(distances, weights)
