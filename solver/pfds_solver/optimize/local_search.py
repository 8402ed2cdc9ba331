"""Take a stack of p-dimensional maps down to minima that no simple move improves.

In one dimension that is the search over orders. Otherwise descent and relocation alternate, as in
variable neighbourhood descent: Hansen and Mladenović (2001), "Variable neighborhood search".
"""

from dataclasses import dataclass, replace

import numpy as np

from pfds_solver import policy, signs
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.models.one_map import Model
from pfds_solver.optimize import orders, relocation
from pfds_solver.optimize.curvature import Curvatures
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions, memory_for
from pfds_solver.stage import Findings, Phase, Stage


@tagged("local_search")
@dataclass
class LocalSearch:
    x: Floats
    single_precision: bool
    descents: list[tuple[float, int, float, bool]]
    """Each `policy.Descent` to come. Relocation lies between them."""
    survivors: list[int]
    """When only the best map matters: how many go on after each descent."""
    seed: int
    active: Integers
    threshold: float | None = None
    """When only good maps matter: the stress to beat in the last descent, which is a race."""
    steps: int = 0
    descent: Lbfgs | None = None
    stress: Floats | None = None
    """In double precision, for each map that survived, once all are at their minima."""
    relocate: bool = True
    least_gain: float = 0.0
    """A relocation that saves less than this share of the stress is the last."""
    newton: bool = False
    """For large maps: precondition with each point's own curvature."""

    @classmethod
    def start(
        cls,
        x: Floats,
        single_precision: bool,
        descents: policy.Descents,
        seed: int = 0,
        survivors: tuple[int, ...] = (),
        threshold: float | None = None,
    ) -> "LocalSearch":
        x, active = np.array(x, order="C"), np.arange(len(x))
        return cls(x, single_precision, [*descents], [*survivors], seed, active, threshold)

    def step(self, model: Model) -> None:
        self.steps += 1
        if not len(self.active):
            self.stress = model.evaluate(self.x)[0]
        elif model.plan.order_search:
            self.x[self.active], changed = orders.improve(model, self.x[self.active])
            self.active = self.active[changed & (self.steps < policy.ORDER_PASSES)]
        elif self.descent is None or not self.descent.done:
            self._descend(model)
        else:
            self._relocate(model)

    def _descend(self, model: Model) -> None:
        if self.descent is None:
            tolerance, steps, blur, self.relocate = self.descents.pop(0)
            blur *= blur * float(np.median(np.square(self.x[0]).sum(axis=0))) if blur else 0.0
            threshold = None if self.descents else self.threshold
            options = LbfgsOptions(
                0.0, self.single_precision, tolerance, steps, memory_for(model), threshold, 0, blur
            )
            curvatures = Curvatures.of(model, self.x) if self.newton else None
            self.descent = Lbfgs.start(self.x, replace(options, leap=self.newton), curvatures)
            if self.newton and self.steps > 1:
                self.descent.gamma[:] = policy.LATER_NEWTON_STEP
        self.descent.step(model)
        self.x = self.descent.z
        if self.descent.done and self.survivors:
            self.x = self.x[np.argsort(self.descent.stress)[: self.survivors.pop(0)]]
        if self.descent.done and not self.descents:
            self.active = self.active[:0]
        if self.descent.done and not (self.relocate and model.relocates):
            self.descent = None

    def _relocate(self, model: Model) -> None:
        random = model.random(2, self.seed, len(self.descents))
        points, places, gains = relocation.alternatives(model, self.x, random)
        gaining = gains > 1e-7 / model.n
        self.x = relocation.with_moves(self.x, points, places, gaining)
        assert self.descent is not None
        if gains[gaining].sum() < self.least_gain * self.descent.stress.min():
            self.descents = self.descents[-1:]
        elif not gaining.any():
            blurred = [descent for descent in self.descents if descent[2]]
            self.descents = blurred + self.descents[-1:]
        self.descent = None


@tagged("screen_starts")
@dataclass
class ScreenStarts(Stage):
    """Put the candidates in order after a few steps. The first was the trajectory's: if the search
    on groups, which owes it nothing, has come to much the same map, little is left to find."""

    phase = Phase.SETTLE
    descent: Lbfgs
    structured: bool

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if found.start is None or found.candidates is None or not model.plan.screening_steps:
            return None
        steps, single = model.plan.screening_steps, found.single_precision
        options = LbfgsOptions(0.0, single, 1e-5, steps, thinned=True)
        found.lacks_structure = signs.lacks_structure(found.start, model.p)
        doubtful = found.lacks_structure or signs.heavy_tailed(found.start)
        return cls(Lbfgs.start(found.candidates, options), not doubtful)

    @property
    def done(self) -> bool:
        return self.descent.done

    def step(self, model: Model, found: Findings) -> None:
        self.descent.step(model)
        if not self.done:
            return
        x, stress, thinned = self.descent.z, self.descent.stress, model.thinned is not None
        settles = self.structured and model.plan.settled_descents is not None
        if settles and len(_arrangements(x)) == 1:
            found.candidates, found.starts_agree = x[None, stress.argmin()], True
            return
        if thinned and found.single_precision:
            stress = model.evaluate(x, single_precision=True)[0]
        order = np.argsort(stress)
        close = stress < (1 + policy.AGREEMENT) * stress.min()
        agree = self.structured and bool(close[0])
        if agree and model.plan.rounds:
            agree = close[1:].any() and all(signs.arranged_much_alike(y, x[0]) for y in x[close])
        found.candidates, found.starts_agree = x[order], bool(agree)
        if settles and found.starts_agree:
            found.candidates = _arrangements(x[order[close[order]]])
        elif thinned and self.structured:
            alike = np.array([signs.arranged_much_alike(y, x[order[0]]) for y in x])
            found.starts_look_alike = bool(alike[0] and alike[1:].any() and alike[close].all())


def _arrangements(x: Floats) -> Floats:
    """The first map of each."""
    kept: list[Floats] = []
    for one in x:
        if not any(signs.arranged_alike(one, other) for other in kept):
            kept.append(one)
    return np.stack(kept)


@tagged("compare_starts")
@dataclass
class CompareStarts(Stage):
    """Improve the candidates side by side, dropping the worse ones, until one is left."""

    phase = Phase.SETTLE
    search: LocalSearch

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (start := found.start) is None or (x := found.candidates) is None:
            return None
        found.start, survivors = None, model.plan.survivors
        if model.plan.classical_competes and signs.lacks_structure(start, model.p):
            x, survivors = (
                np.concatenate([x, start[None, : model.p]]),
                tuple(max(k, 2) for k in survivors),
            )
        search = LocalSearch.start(x, found.single_precision, model.plan.descents, 0, survivors)
        if found.starts_agree and (descents := model.plan.settled_descents):
            search = LocalSearch.start(
                x, found.single_precision, descents, 0, policy.SETTLED_SURVIVORS
            )
            search.least_gain = model.plan.settled_gain
            search.newton = found.single_precision and model.plan.sampled_rows > 0
        return cls(search)

    @classmethod
    def effort(cls, model: Model) -> float:
        return 0.2 if model.options.lambdas is None else 0.0

    @property
    def done(self) -> bool:
        return self.search.stress is not None

    def step(self, model: Model, found: Findings) -> None:
        search = self.search
        search.step(model)
        if len(search.x) == 1 and not len(search.active):
            search.stress = np.zeros(1)  # there is nothing to compare it with
        if search.stress is not None:
            found.candidates = search.x[search.stress.argmin()][None]

    def best_map(self, model: Model, found: Findings) -> Floats:
        x: Floats = self.search.x[model.evaluate(self.search.x)[0].argmin()]
        return x


@tagged("try_initial")
@dataclass
class TryInitial(CompareStarts):
    """The same for the user's start, which is thus never dropped before it has been polished."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        x = model.initial()
        return None if x is None else cls(LocalSearch.start(x, False, policy.DESCENTS))

    @classmethod
    def effort(cls, model: Model) -> float:
        return 0.0 if model.problem.initial is None else 0.2
