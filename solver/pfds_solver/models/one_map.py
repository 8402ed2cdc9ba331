"""The usual model: one map, whose distances fit one matrix. Every rotation of it is free.

Its loss is σ, and its preconditioner V⁺, with which a gradient step is the Guttman transform of
de Leeuw (1977), "Applications of convex analysis to multidimensional scaling".
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import sqrt
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from pfds_solver import signs, work
from pfds_solver.analysis.procrustes import oriented, rotated_to
from pfds_solver.arrays import Flags, Floats
from pfds_solver.geometry import Distances, centred, in_parts, inner, principal_axes
from pfds_solver.models import kernels
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.ranked import RankedPairs
from pfds_solver.pairs.thinned import ThinnedPairs
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.pairs.tiles import ONE_TILE, Tiles
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.transforms import TRANSFORMATIONS
from pfds_solver.transforms.base import Transformation
from pfds_solver.transforms.bins import Bins

CACHED_CELLS = 80_000
CONVERGED = 1e-10
"""With g′Pg below this times the loss, even an ill-conditioned descent has under 10⁻⁵ to gain."""
Part = TypeVar("Part")


def _pairs_of(problem: Problem) -> Pairs:
    return TiledPairs(problem) if problem.ends is None else ListedPairs(problem)


class Model:
    """All of it follows from the problem and the options, so it is rebuilt instead of saved."""

    def __init__(
        self,
        problem: Problem,
        options: SolverOptions,
        resample: Callable[[np.random.Generator], Problem | None] | None = None,
        pairs: Pairs | None = None,
    ) -> None:
        """`resample` draws a replicate's problem from the data behind this one, which the solver
        never sees. `pairs` are those of another model of the same problem."""
        self.resample = resample
        self._derived: dict[object, Any] = {}
        self.problem, self.options = problem, options
        self.n, self.p = problem.n, options.dimensions
        self.pairs = pairs = pairs or _pairs_of(problem)
        self.work = 0
        """All that has been computed with this model. Only its growth has a meaning."""
        self.fitted = options.level in TRANSFORMATIONS
        """Whether disparities are fitted, and take δ's place."""
        self.table_scale = 1.0 if options.normalize else pairs.raw_scale
        """From σ to the stress that the table shows."""
        self.table_unit = sqrt(pairs.weight_scale) if options.normalize else pairs.unit

    @property
    def matrix(self) -> TiledPairs:
        """The pairs, for a method that only applies to a whole matrix."""
        assert isinstance(self.pairs, TiledPairs)
        return self.pairs

    @property
    def relocates(self) -> bool:
        """Whether relocation's gains are true ones, not only good guesses for a search round."""
        return True

    @property
    def is_provable(self) -> bool:
        """Whether this is the problem for which the proofs hold."""
        return self.problem.is_one_free_map and self.problem.ends is None and not self.fitted

    @property
    def is_network(self) -> bool:
        """Whether the few known pairs are a list that is no table of preferences."""
        return self.problem.ends is not None and self.problem.row_count is None

    @property
    def rank(self) -> int:
        """The axes with which the automatic trajectory begins."""
        return min(self.n - 1, self.p + (5 if self.problem.ends is None else 3))

    @property
    def resolution(self) -> float:
        """Two minima count as one when their losses agree to this share."""
        return 2e-6

    @cached_property
    def tolerance(self) -> float:
        """A descent has converged when g′Pg is below this times the loss. The fewer pairs hold
        each object, the longer the descent that a small slope can hide."""
        return min(max(CONVERGED, 3e-12 * self.n * self.pairs.neighbours), 3e-6)

    def price(self, single_precision: bool, thinned: bool = False) -> work.Price:
        """The work of an evaluation."""
        pairs, cells = self.pairs, self.n * (self.n if self.n <= ONE_TILE else self.n // 2 + 128)
        if isinstance(pairs, ListedPairs):
            return work.Price(60_000, pairs.known * (12 + 30 * self.fitted) + 60 * self.n)
        if single_precision and thinned and self.thinned is not None:
            return work.Price(60_000, 3 * self.thinned.delta.size // 2)
        if self.fitted and not (single_precision and self.bins is not None):
            return work.Price(30_000, 15_000 + 12 * self.n**2)
        each = (1 + 4 * self.fitted if single_precision else 3) + pairs.weighted
        return work.Price(0, cells * each)

    @cached_property
    def step_cost(self) -> int:
        """The work of an ordinary step for one map."""
        return work.of_a_step(self.price(True), (1, self.p, self.n))

    @cached_property
    def stack_size(self) -> int:
        """How many maps share a step of a descent."""
        calls = work.CALL + self.price(True).call
        return work.Price(calls, self.step_cost - calls).stack_size

    @property
    def searches(self) -> bool:
        """Whether there is a search. A given schedule only gets one that is asked for in rounds."""
        rounds = self.options.search_rounds
        return self.options.lambdas is None if rounds is None else rounds > 0

    @cached_property
    def inverts_v(self) -> bool:
        """Whether the preconditioner is V⁺ itself, and not V's diagonal. The inverse costs n³ once
        and n² a step. That pays in small problems, and in middling ones whose diagonal is a poor
        stand-in; the paper's method is defined by it."""
        pairs, n = self.pairs, self.n
        exact = not pairs.weighted or self.problem.ends is not None or n <= 400
        return exact or self.options.lambdas is not None or (n <= 2500 and pairs.neighbours < n / 4)

    def derived(self, make: Callable[["Model"], Part]) -> Part:
        """What a stage makes from the model alone, kept for as long as the model is."""
        if make not in self._derived:
            self._derived[make] = make(self)
        part: Part = self._derived[make]
        return part

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream that depends on the seed and the purpose alone, never on earlier draws."""
        return np.random.default_rng([self.options.seed, *purpose])

    @cached_property
    def ranked(self) -> RankedPairs:
        return RankedPairs(self.problem.delta, self.problem.weights, self.pairs.weight_scale)

    @cached_property
    def transformation(self) -> Transformation:
        return TRANSFORMATIONS[self.options.level](self.ranked, self.options)

    @cached_property
    def bins(self) -> Bins | None:
        binned = self.n > ONE_TILE and self.problem.ends is None and self.transformation.allows_bins
        return Bins.of(self.transformation) if binned else None

    def evaluate(self, z: Floats, single_precision: bool = False) -> tuple[Floats, Floats]:
        """σ and (V − B(Z)) Z for each centred configuration of a stack."""
        if isinstance(pairs := self.pairs, ListedPairs):
            kernel = partial(kernels.listed, pairs, self.transformation if self.fitted else None)
            return in_parts(kernel, z, CACHED_CELLS * self.n**2 // (4 * pairs.known))
        if single_precision:
            return self.evaluate_roughly(z, False)
        if self.fitted:
            return in_parts(partial(kernels.fitted, self.transformation), z, CACHED_CELLS)
        return in_parts(partial(kernels.double_precision, self.matrix), z, CACHED_CELLS)

    def _evaluate_single(self, z: Floats) -> tuple[Floats, Floats]:
        return kernels.single_precision(self.matrix, self.single_targets(z), z)

    def evaluate_roughly(self, z: Floats, thinned: bool) -> tuple[Floats, Floats]:
        """The same in single precision, and perhaps on a sample of the pairs."""
        if thinned and self.thinned is not None:
            return kernels.thinned(self.thinned, z)
        # Bins hold the disparities of one configuration at a time.
        cells = 1 if self.fitted else 2 * CACHED_CELLS
        return in_parts(self._evaluate_single, z, cells)

    @cached_property
    def thinned(self) -> ThinnedPairs | None:
        """A sample of the pairs for rough steps, where one would be both cheaper and fair."""
        if not self.is_provable or self.pairs.weighted:
            return None
        return ThinnedPairs.of(self.pairs, self.random(0, 7))

    def single_precision_suffices(self, z: Floats, stress: float) -> bool:
        if isinstance(self.pairs, ListedPairs) or (self.fitted and self.bins is None):
            return False
        return signs.single_precision_suffices(z, stress, self.pairs.degrees, self.fitted)

    def targets(self, z: Floats) -> Floats:
        """w δ as a square; or w d̂, as a square for each configuration."""
        if not self.fitted:
            return self.matrix.weighted_delta
        ranked = self.transformation.pairs
        disparities = kernels.disparities(self.transformation, Distances(z))[1]
        upper = ranked.upper_triangles(ranked.weighted(disparities))
        return upper + upper.swapaxes(1, 2)

    def single_targets(self, z: Floats) -> Tiles:
        """The same in single precision. With bins, the first configuration's d̂ serves for all."""
        if not self.fitted:
            return self.matrix.single_weighted_delta
        if self.bins is None:
            return Tiles.whole(self.targets(z).astype(np.float32))
        weights = self.matrix.single_weights if self.pairs.weighted else None
        distances = Distances(z[:1], np.float32, kernels.SOFTENING)
        return self.bins.weighted_disparities(distances, weights)

    def listed_lengths(self, x: Floats) -> tuple[Floats, Floats]:
        """d, and δ or d̂, of the listed pairs in one configuration."""
        assert isinstance(self.pairs, ListedPairs)
        d = np.linalg.norm(self.pairs.differences(x), axis=0)
        transformation = self.transformation if self.fitted else None
        return d, kernels.listed_targets(self.pairs, transformation, d[None]).reshape(-1)

    @cached_property
    def movable(self) -> Flags:
        fixed = self.problem.fixed
        return np.ones(self.n, bool) if fixed is None else np.isnan(fixed[:, 0])

    def admissible(self, z: Floats) -> Floats:
        """A stack of points as the model wants it: within its constraints, and with any further
        columns that hold its own parameters."""
        return centred(z)

    def remove_drift(self, z: Floats) -> None:
        """In place. Rounding takes a step a little outside any constraints, where stress is lower;
        a descent would follow it."""

    def centred(self, z: Floats) -> Floats:
        return centred(z)

    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        return self.pairs.v_times(z, single_precision)

    def maps_of(self, x: Floats) -> Floats:
        """The points of a stack, without the model's own parameters."""
        return x

    def finished(self, x: Floats) -> Floats:
        """A minimum as users see it, with a row for each point and then any for parameters; still
        centred, and in the solver's units. Fitted disparities leave its scale open, so its
        distances then get the mean square of δ."""
        y = oriented(x.T)
        if self.problem.initial is not None:
            y = rotated_to(y, self.problem.initial)
        if self.fitted:
            z = np.ascontiguousarray(y.T)
            y = y * np.sqrt(2 / np.vdot(z, self.pairs.v_times(z)))
        return y

    def in_users_frame(self, x: Floats) -> Floats:
        """The points of a finished map, in the input's units."""
        return x[: self.n] * self.pairs.unit

    def turned(self, z: Floats) -> Floats:
        """On principal axes, as far as the model lets it turn."""
        return principal_axes(z)

    def precondition(self, gradient: Floats) -> Floats:
        """V⁺ G; where inverting V would cost more than it saves, G over V's diagonal."""
        if self.inverts_v:
            return self.pairs.v_inverse_times(gradient)
        return centred(gradient / self.pairs.degrees)

    def guttman_residual(self, z: Floats) -> Floats:
        """Z − V⁺B(Z)Z for one configuration, to three digits or better."""
        gradient = self.evaluate(z[None])[1][0]
        v, m = (
            LinearOperator(
                (z.size, z.size), lambda x, f=f: f(x.reshape(z.shape)).ravel(), dtype=float
            )
            for f in (self.pairs.v_times, self.precondition)
        )
        step: Floats = cg(v, centred(gradient).ravel(), M=m, rtol=1e-4, maxiter=200)[0]
        return step.reshape(z.shape)

    def at_best_scale(self, x: Floats) -> Floats:
        factors = 1 - inner(x, self.evaluate(x)[1]) / inner(x, self.pairs.v_times(x))
        scaled: Floats = x * factors[:, None, None]
        return scaled

    def initial(self) -> Floats | None:
        """The user's start as a stack of one, at a sensible size."""
        if (given := self.problem.initial) is None:
            return None
        x = centred(given.T / np.abs(given).max())[None]
        x = centred(x + 1e-7 * x.std() * self.random(0, 2).standard_normal(x.shape))
        return self.at_best_scale(x * np.sqrt(2 / inner(x, self.pairs.v_times(x))))
