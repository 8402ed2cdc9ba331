"""The pairs of a whole matrix, as tiles."""

from functools import cached_property

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.laplacians import laplacian_inverse
from pfds_solver.pairs.tiles import ONE_TILE, Tile, Tiles

KEPT_UP_TO, PASSES_UNKEPT = 3000, 4
"""Most large problems need δ in double precision for so few passes that a second copy of it would
cost more than it saves."""


class TiledPairs(Pairs):
    _passes = 0

    def delta_for_a_pass(self) -> Tiles:
        self._passes += 1
        if self.n <= KEPT_UP_TO or self._passes > PASSES_UNKEPT:
            return self.delta
        return Tiles.passing(self.given.delta, 1 / self.unit)

    @cached_property
    def delta(self) -> Tiles:
        return Tiles.of(self.given.delta, 1 / self.unit, np.float64)

    @cached_property
    def weights(self) -> Tiles:
        assert self.given.weights is not None
        return Tiles.of(self.given.weights, self.weight_scale, np.float64)

    @cached_property
    def single_weights(self) -> Tiles:
        return self.weights.in_single_precision()

    @cached_property
    def single_weighted_delta(self) -> Tiles:
        """w δ in single precision."""
        if not self.weighted:
            return Tiles.of(self.given.delta, 1 / self.unit, np.float32)
        return self.delta_for_a_pass().in_single_precision(self.weights)

    @cached_property
    def weighted_delta(self) -> Floats:
        """w δ as a square."""
        return self.delta.dense() * self.weights.dense() if self.weighted else self.delta.dense()

    @property
    def cells(self) -> int:
        return self.n * (self.n if self.n <= ONE_TILE else self.n // 2 + 128)

    def weight_sums(self, power: float) -> Floats:
        if not self.weighted:
            return np.full(self.n, self.n - 1.0)

        def powers(tile: Tile) -> Floats:
            return tile.values**power if power else np.sign(tile.values)

        sums: Floats = self.weights.sweep(np.ones((1, self.n)), powers)[0]
        return sums

    @cached_property
    def v(self) -> Floats:
        off_diagonal = self.weights.dense() if self.weighted else 1 - np.eye(self.n)
        return np.diag(self.degrees) - off_diagonal

    @cached_property
    def v_inverse(self) -> Floats:
        return laplacian_inverse(self.v)

    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        if not self.weighted:
            return z * self.n
        weights = self.single_weights if single_precision else self.weights
        return self.degrees * z - weights.times(z, self.threads)

    def v_inverse_times(self, z: Floats) -> Floats:
        if not self.weighted:
            return z / self.n
        return (z.reshape(-1, self.n) @ self.v_inverse).reshape(z.shape)
