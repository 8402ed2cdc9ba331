"""How well a map predicts pairs that it was not given.

A share of the measured pairs is held out, the same for every number of dimensions, and the rest get
a search of their own. A pair without which the map would fall in two is given back. At the ratio
level a pair's prediction is its distance. Where disparities are fitted it is the dissimilarity that
other pairs have at that distance, by monotone regression, so the error is always in δ's units.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads `optimize` on first use

from pfds_solver import policy
from pfds_solver.analysis.refits import Refits
from pfds_solver.analysis.scree import cost_of_a_map
from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.model import Model
from pfds_solver.pairs.given import Rectangle, Stacked, connecting, known, measured
from pfds_solver.problem import Conditionality, Problem
from pfds_solver.stage import Findings, Phase, SpreadStage, Stage


def held_out(model: Model) -> Flags:
    given = model.problem.pairs
    kept = measured(given)
    order = model.random(10).permutation(np.flatnonzero(kept))
    held = order[: max(1, round(len(order) * (model.options.holdout or 0)))]
    kept[held] = False
    return np.asarray(measured(given) & ~connecting(given, kept, held[::-1]))


@tagged("holdout_task")
@dataclass(kw_only=True)
class HoldoutTask(Refits):
    """Its one fit is numbered by its dimensions."""

    row: Floats | None = None

    def model_for(self, model: Model) -> Model | None:
        given, held = model.problem.pairs, model.derived(held_out)
        each = given.sources if isinstance(given, Stacked) else given
        if not held.any() or not each.delta[..., ~held].any(axis=-1).all():
            return None
        problem = Problem(given.keeping(known(given) & ~held), model.problem.fixed)
        return Model(problem, policy.for_scree(model.options, self.first))

    def keep(self, model: Model, own: Model, x: Floats) -> None:
        self.row = np.array([self.first, _error(model, own, own.finished(x.T))])


def _error(model: Model, own: Model, x: Floats) -> float:
    """The weighted root mean square, in the input's units."""
    given, held, unit = model.problem.pairs, model.derived(held_out), own.pairs.unit
    is_plain = own.targets.has_units and not own.targets.fitted
    pairs = np.flatnonzero(held if is_plain else known(given))
    i, j = given.ends_of(pairs)
    if isinstance(given, Stacked):
        d = np.linalg.norm((x[i] - x[j]) @ x[own.n :].reshape(-1, own.p, own.p), axis=2)
        delta, weights = given.sources.delta[:, pairs], given.sources.weights[:, pairs]
        sets: Integers = np.arange(len(d)).repeat(len(pairs))
    else:
        d, delta = np.linalg.norm(x[i] - x[j], axis=1), given.delta[pairs]
        weights = np.ones(len(d)) if given.weights is None else given.weights[pairs]
        by_row = isinstance(given, Rectangle) and own.options.conditionality is Conditionality.ROW
        sets = i * by_row
    tested = np.broadcast_to(held[pairs], d.shape).ravel()
    d, delta, weights = d.ravel(), delta.ravel() / unit, weights.ravel() / weights.max()
    if not is_plain:
        for one in np.split(np.arange(len(d)), 1 + np.flatnonzero(np.diff(sets))):
            used = one[~tested[one] & (weights[one] > 0)]
            used = used[np.argsort(d[used], kind="stable")]
            curve = scipy.optimize.isotonic_regression(delta[used], weights=weights[used]).x
            d[one] = np.interp(d[one], d[used], curve)
    return float(unit * np.sqrt(np.average((d - delta)[tested] ** 2, weights=weights[tested])))


@tagged("holdout")
@dataclass
class Holdout(SpreadStage[HoldoutTask]):
    phase = Phase.HOLDOUT

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls(total=count) if (count := len(_dimensions(model))) else None

    @classmethod
    def cost(cls, model: Model) -> float:
        return len(_dimensions(model)) * cost_of_a_map(model)

    @property
    def done(self) -> bool:
        return self.issued == self.total and not self.tasks

    def split(self, model: Model, found: Findings) -> list[HoldoutTask]:
        return [HoldoutTask(first=p, stop=p + 1) for p in _dimensions(model)]

    def merge(self, model: Model, found: Findings) -> None:
        found.holdout = np.reshape([t.row for t in self.tasks if t.row is not None], (-1, 2))


def _dimensions(model: Model) -> list[int]:
    """The map's own, and then the scree's."""
    every = dict.fromkeys([model.p, *range(1, (model.options.scree or 0) + 1)])
    return [*every] if model.options.holdout else []
