"""A problem made ready to solve: its pairs, its targets and its constraint, which combine.

The targets give the loss and its gradient, and the constraint says where a step may go.
"""

from collections.abc import Callable
from functools import cached_property
from math import sqrt
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from pfds_solver import work
from pfds_solver.analysis.procrustes import shifted_to
from pfds_solver.arrays import Floats
from pfds_solver.constraints import constraint_for
from pfds_solver.geometry import centred
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Dense, Rectangle
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.newcomers import completed
from pfds_solver.pairs.thinned import ThinnedPairs
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.targets import kernels, targets_for
from pfds_solver.targets.ratio import Targets

CONVERGED = 1e-10
"""With g′Pg below this times the loss, even an ill-conditioned descent has under 10⁻⁵ to gain."""
Part = TypeVar("Part")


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
        self.problem, self.options, given = problem, options, problem.pairs
        self.n, self.p = problem.n, options.dimensions
        pairs = pairs or (TiledPairs(given) if isinstance(given, Dense) else ListedPairs(given))
        self.pairs = pairs
        self.targets = targets_for(pairs, options)
        self.constraint = constraint_for(self.targets, problem.fixed)
        self.work = 0
        """All that has been computed with this model. Only its growth has a meaning."""
        self.table_scale = 1.0 if options.normalize else pairs.raw_scale
        """From σ to the stress that the table shows."""
        self.table_unit = sqrt(pairs.weight_scale) if options.normalize else pairs.unit

    @property
    def has_matrix(self) -> bool:
        return isinstance(self.pairs, TiledPairs)

    @property
    def matrix(self) -> TiledPairs:
        """The pairs, for a method that only applies to a whole matrix."""
        return self.targets.matrix

    @property
    def is_provable(self) -> bool:
        """Whether this is the problem for which the proofs hold."""
        return self.has_matrix and type(self.targets) is Targets and self.problem.fixed is None

    @property
    def has_given_units(self) -> bool:
        """Whether distances are judged by δ itself, and not by its best multiple."""
        return self.constraint.sets_frame or self.problem.pairs.senses is not None

    @property
    def is_unfolding(self) -> bool:
        return isinstance(self.problem.pairs, Rectangle)

    @property
    def is_network(self) -> bool:
        """Whether the few known pairs are a list that is no table of preferences."""
        return not (self.has_matrix or self.is_unfolding)

    @cached_property
    def measured(self) -> "Model | None":
        """Where there are least distances: the model without them, from which starts are made."""
        if (given := self.targets.for_paths()) is self.problem.pairs or not given.delta.any():
            return None
        return Model(Problem(given), self.options)

    @property
    def rank(self) -> int:
        """The axes with which the automatic trajectory begins."""
        return min(self.n - 1, self.p + (5 if self.has_matrix else 3))

    @cached_property
    def tolerance(self) -> float:
        """A descent has converged when g′Pg is below this times the loss. The fewer pairs hold
        each object, the longer the descent that a small slope can hide."""
        return min(max(CONVERGED, 3e-12 * self.n * self.pairs.neighbours), 3e-6)

    def price(self, single_precision: bool, thinned: bool = False) -> work.Price:
        """The work of an evaluation."""
        if single_precision and thinned and self.thinned is not None:
            return work.Price(60_000, 3 * self.thinned.delta.size // 2)
        return self.targets.price(single_precision)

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

    def derived(self, make: Callable[["Model"], Part]) -> Part:
        """What a stage makes from the model alone, kept for as long as the model is."""
        if make not in self._derived:
            self._derived[make] = make(self)
        part: Part = self._derived[make]
        return part

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream that depends on the seed and the purpose alone, never on earlier draws."""
        return np.random.default_rng([self.options.seed, *purpose])

    def evaluate(self, z: Floats, single_precision: bool = False) -> tuple[Floats, Floats]:
        """The loss and its gradient for each centred configuration of a stack."""
        if single_precision and self.targets.has_single_precision:
            return self.targets.evaluate_roughly(z)
        return self.targets.evaluate(z)

    def evaluate_roughly(self, z: Floats, thinned: bool) -> tuple[Floats, Floats]:
        """The same in single precision, and perhaps on a sample of the pairs."""
        if thinned and self.thinned is not None:
            return kernels.thinned(self.thinned, z)
        return self.targets.evaluate_roughly(z)

    @cached_property
    def thinned(self) -> ThinnedPairs | None:
        """A sample of the pairs for rough steps, where one would be both cheaper and fair."""
        if not self.is_provable or self.pairs.weighted:
            return None
        return ThinnedPairs.of(self.pairs, self.random(0, 7))

    def guttman_residual(self, z: Floats) -> Floats:
        """Z − V⁺B(Z)Z for one configuration, to three digits or better."""
        gradient = self.evaluate(z[None])[1][0]
        v, m = (
            LinearOperator(
                (z.size, z.size), lambda x, f=f: f(x.reshape(z.shape)).ravel(), dtype=float
            )
            for f in (self.pairs.v_times, self.constraint.precondition)
        )
        step: Floats = cg(v, centred(gradient).ravel(), M=m, rtol=1e-4, maxiter=200)[0]
        return step.reshape(z.shape)

    @cached_property
    def earlier(self) -> Floats | None:
        """The user's own places of the objects that are in the pairs."""
        earlier = self.problem.earlier
        return None if earlier is None else earlier.places[self.problem.core]

    def initial(self) -> Floats | None:
        """The user's map as a stack of one, with places for any new objects."""
        if self.earlier is None:
            return None
        places = completed(self.pairs, self.earlier, self.random(0, 3))
        return self.constraint.entered(places, self.random(0, 2))

    def finished(self, x: Floats) -> Floats:
        """A minimum with a row for each point, turned as users see it, in the solver's units."""
        return self.constraint.finished(x, self.earlier)

    def in_users_frame(self, x: Floats) -> Floats:
        """The points of a finished map, in the input's units."""
        x = self.constraint.in_users_frame(x)
        if self.earlier is None or not self.problem.follows or self.constraint.sets_frame:
            return x
        return shifted_to(x, self.earlier)
