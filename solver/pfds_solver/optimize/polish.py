"""Descent in double precision, until a map is fit to be the result."""

from dataclasses import dataclass, replace

import numpy as np

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions, memory_for
from pfds_solver.proofs import bound
from pfds_solver.search.population import Minimum, best_of
from pfds_solver.stage import Findings, Phase, Stage

LONGEST = 4_000_000_000
"""The most work for one descent. A map that few pairs hold can bend for thousands of steps."""
TO_THE_LAST_DIGITS = 200_000
"""The result is taken as far as rounding allows if one evaluation is no more work than this, which
at the ratio level is up to about 300 objects."""


def descent(model: Model, x: Floats, steps: int | None = None) -> Lbfgs:
    """The descent that each new best map gets, which ends at the model's tolerance."""
    if steps is None:
        steps = min(max(LONGEST // model.price(False).each, 50), 30_000)
    return Lbfgs.start(x, LbfgsOptions(0.0, False, model.tolerance, steps, memory_for(model)))


def is_cheap(model: Model) -> bool:
    """Whether a result is taken to the last digits."""
    return max(model.price(False).each, 2 * model.n**2) <= TO_THE_LAST_DIGITS or bound.applies(
        model
    )


def to_the_last_digits(model: Model, x: Floats) -> Lbfgs:
    return Lbfgs.start(x, LbfgsOptions(0.0, False, 1e-19, 3000, memory_for(model)))


def minimum_of(ended: Lbfgs, k: int = 0) -> Minimum:
    """Where the k-th map of such a descent came to rest."""
    stress, converged, residual = (
        a[k].item() for a in (ended.stress, ended.converged, ended.residual)
    )
    return Minimum(ended.z[k], stress, converged, True, residual, ended.evaluations)


@tagged("polish")
@dataclass
class Polish(Stage):
    """Take a small problem's best map to the last digits, and its rivals if they cost little."""

    phase = Phase.POLISH
    descent: Lbfgs

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if found.x is None or not is_cheap(model) or found.minima[0].exact:
            return None
        minima = found.minima[: 1 + min(model.stack_size // 8, 5)]
        return cls(to_the_last_digits(model, np.array([each.x for each in minima])))

    @property
    def done(self) -> bool:
        return self.descent.done

    def step(self, model: Model, found: Findings) -> None:
        self.descent.step(model)
        if self.done:
            count = len(self.descent.z)
            exact = [replace(minimum_of(self.descent, k), exact=True) for k in range(count)]
            found.minima = best_of(exact + found.minima[count:], model.targets.resolution)
            bound.tighten(model, found)


@tagged("polish_candidate")
@dataclass
class PolishCandidate(Polish):
    """Take the one candidate, such as a given schedule's end, to the minimum that is nearest."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (x := found.candidates) is None:
            return None
        extra = min(2_500_000_000 // model.n**2, 30_000)
        options = LbfgsOptions(0.0, False, 1e-19, 3000, memory_for(model), extra_steps=extra)
        return cls(Lbfgs.start(x, options))

    def step(self, model: Model, found: Findings) -> None:
        super().step(model, found)
        if self.done:
            found.candidates = None


@tagged("salvage")
@dataclass
class Salvage(Polish):
    """When time is up, take the best of the maps that were on their way to a minimum.

    It gets no descent, since that could take it lower than what a longer run would have returned.
    Only a given schedule's does, whose first axes alone say little.
    """

    essential = True

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (x := found.candidates) is None:
            return None
        x, initial = (
            model.constraint.admissible(x),
            None if model.problem.follows else model.initial(),
        )
        x = model.constraint.at_best_scale(x if initial is None else np.concatenate([x, initial]))
        if len(x) > 1:
            x = x[None, model.evaluate(x)[0].argmin()]
        steps = 0 if model.options.lambdas is None else min(2 + 10_000_000 // model.n**2, 300)
        return cls(Lbfgs.start(x, LbfgsOptions(0.0, False, 1e-19, steps, memory_for(model))))

    def step(self, model: Model, found: Findings) -> None:
        self.descent.step(model)
        if self.done:
            salvaged = replace(minimum_of(self.descent), converged=False, polished=False)
            found.minima = best_of([*found.minima, salvaged], model.targets.resolution)
            found.candidates = None
