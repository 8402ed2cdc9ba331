"""Following an earlier map: the result is the minimum that descent reaches from it.

Nearly equal minima trade places as data change, so the best map can jump from one day to the next.
The free search still runs, between these two stages, to tell what following has cost.
"""

from dataclasses import dataclass

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.optimize import polish
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions, memory_for
from pfds_solver.stage import Findings, Phase, Stage

ROUGH_STEPS = 500


@tagged("follow")
@dataclass
class Follow(Stage):
    phase = Phase.SETTLE
    hurries = True
    descent: Lbfgs | None = None
    ended: bool = False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls() if model.problem.follows else None

    @classmethod
    def cost(cls, model: Model) -> float:
        return 100 * model.step_cost * model.problem.follows

    @property
    def done(self) -> bool:
        return self.ended

    def step(self, model: Model, found: Findings) -> None:
        if self.descent is None:
            x = model.initial()
            assert x is not None
            self.descent = _descent(model, x, model.targets.single_precision_suffices(x[0], 0.01))
        self.descent.step(model)
        if not (self.descent.done or found.timed_out):
            return
        if self.descent.options.single_precision:
            self.descent = _descent(model, self.descent.z, False)
        else:
            found.followed, self.ended = polish.minimum_of(self.descent), True


def _descent(model: Model, x: Floats, roughly: bool) -> Lbfgs:
    if roughly:
        tolerance = max(3e-8, model.tolerance / 2)
        return Lbfgs.start(x, LbfgsOptions(0.0, True, tolerance, ROUGH_STEPS, memory_for(model)))
    return (polish.to_the_last_digits if polish.is_cheap(model) else polish.descent)(model, x)


@tagged("take_followed")
@dataclass
class TakeFollowed(Stage):
    """The followed minimum becomes the result, and those of the free search its rivals."""

    phase = Phase.POLISH
    essential, interruptible = True, False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls() if model.problem.follows else None

    @property
    def done(self) -> bool:
        return True

    def step(self, model: Model, found: Findings) -> None:
        assert found.followed is not None
        found.minima = [found.followed, *found.minima]
