"""The plain loss σ, whose targets are the dissimilarities as they stand."""

from functools import partial

import numpy as np

from pfds_solver import signs, work
from pfds_solver.arrays import Floats
from pfds_solver.geometry import in_parts, inner
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Given
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.pairs.tiles import Tiles
from pfds_solver.problem import Level, SolverOptions
from pfds_solver.targets import kernels

CACHED_CELLS = 80_000


class Targets:
    """Other kinds of targets override what differs."""

    relocates = True
    """Whether relocation's gains are true ones, not only good guesses for a search round."""
    resolution = 2e-6
    """Two minima count as one when their losses agree to this share."""
    has_units = True
    """Whether the loss tells a map from a larger copy of it."""

    def __init__(self, pairs: Pairs, options: SolverOptions) -> None:
        self.pairs, self.options = pairs, options
        self.fitted = options.level is not Level.RATIO
        """Whether disparities are fitted, and take δ's place."""

    @property
    def matrix(self) -> TiledPairs:
        """The pairs, for a method that only applies to a whole matrix."""
        assert isinstance(self.pairs, TiledPairs)
        return self.pairs

    @property
    def listed(self) -> ListedPairs:
        """The pairs, for a method that only applies to a list."""
        assert isinstance(self.pairs, ListedPairs)
        return self.pairs

    def price(self, single_precision: bool) -> work.Price:
        """The work of an evaluation."""
        pairs = self.pairs
        if isinstance(pairs, ListedPairs):
            return work.Price(60_000, pairs.cells * (12 + 30 * self.fitted) + 60 * pairs.n)
        return work.Price(0, pairs.cells * ((1 if single_precision else 3) + pairs.weighted))

    def evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        """σ and (V − B(Z)) Z for each centred configuration of a stack."""
        if isinstance(pairs := self.pairs, ListedPairs):
            kernel = partial(kernels.listed, pairs, self.nearest)
            return in_parts(kernel, z, CACHED_CELLS * pairs.n**2 // (4 * pairs.known))
        return in_parts(self._evaluate_matrix, z, CACHED_CELLS)

    def _evaluate_matrix(self, z: Floats) -> tuple[Floats, Floats]:
        return kernels.double_precision(self.matrix, z)

    def evaluate_roughly(self, z: Floats) -> tuple[Floats, Floats]:
        """The same in single precision."""
        # Bins hold the disparities of one configuration at a time.
        cells = 1 if self.fitted else 2 * CACHED_CELLS
        return in_parts(
            lambda y: kernels.single_precision(self.matrix, self.single(y), y), z, cells
        )

    @property
    def has_single_precision(self) -> bool:
        return isinstance(self.pairs, TiledPairs)

    def single_precision_suffices(self, z: Floats, stress: float) -> bool:
        return self.has_single_precision and signs.single_precision_suffices(
            z, stress, self.pairs.degrees, self.fitted
        )

    def nearest(self, d: Floats) -> Floats:
        """Of listed pairs: δ, or d̂ for each row of distances."""
        return self.listed.delta

    def listed_lengths(self, x: Floats) -> tuple[Floats, Floats]:
        """d, and δ or d̂, of the listed pairs in one configuration."""
        d = np.linalg.norm(self.listed.differences(x), axis=0)
        return d, self.nearest(d[None]).reshape(-1)

    def square(self, z: Floats) -> Floats:
        """Of a matrix: w δ as a square; or w d̂, as a square for each configuration."""
        return self.matrix.weighted_delta

    def single(self, z: Floats) -> Tiles:
        """The same in single precision."""
        return self.matrix.single_weighted_delta

    def for_paths(self) -> Given:
        """The pairs along which a start takes its shortest paths."""
        return self.pairs.given

    def at_best_scale(self, x: Floats) -> Floats:
        factors = 1 - inner(x, self.evaluate(x)[1]) / inner(x, self.pairs.v_times(x))
        scaled: Floats = x * factors[:, None, None]
        return scaled
