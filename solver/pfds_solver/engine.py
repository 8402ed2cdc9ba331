"""The one loop: it takes the stages' steps, and owns the time limit and the check for NaN.

Every step is short, so a driver can pause between any two. It knows nothing of queues.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pfds_solver.arrays import TAGGED, Floats, tagged
from pfds_solver.model import Model
from pfds_solver.stage import Findings, Phase, SpreadStage, Stage, Task
from pfds_solver.threads import computing_seconds


class NonFiniteError(ArithmeticError):
    """A stage gave NaN or infinity, so there is no map to trust."""


@tagged("run")
@dataclass
class Run:
    stages: list[str]
    """Their tags."""
    position: int = -1
    """Of the present stage among them."""
    stage: Stage | None = None
    found: Findings = field(default_factory=Findings)
    seconds: float = 0.0
    """Computing time so far, on all workers together."""
    finish: bool = False
    """Whether the user has asked for the best map so far, which is as if time were up."""

    @classmethod
    def of(cls, stages: Iterable[type[Stage]], found: Findings | None = None) -> "Run":
        tags = {kind: tag for tag, kind in TAGGED.items()}
        return cls([tags[kind] for kind in stages], found=found or Findings())

    @property
    def kinds(self) -> list[Any]:
        return [TAGGED[tag] for tag in self.stages]

    @property
    def done(self) -> bool:
        return self.position == len(self.stages)

    @property
    def phase(self) -> Phase:
        return self.stage.phase if self.stage else Phase.DONE if self.done else Phase.START

    def best_so_far(self, model: Model) -> tuple[float, Floats] | None:
        """The best p × n map so far, after about its stress, or 1 if that is not known yet."""
        if (followed := self.found.followed) is not None:
            return followed.stress, followed.x
        maps = [(each.stress, each.x) for each in self.found.minima[:1]]
        maps += self.stage.maps_in_progress(model) if self.stage else []
        if self.found.candidates is not None:
            maps.append((1.0, self.found.candidates[0]))
        return min(maps, key=lambda each: each[0], default=None)

    def fraction(self, model: Model) -> float:
        """The share of the expected work that is done, or of the time limit if that is more."""
        if self.stage is None:
            return float(self.done)
        shares = self._shares(model)
        before = sum(shares[: self.position])
        of_time = min(self.seconds / (model.options.time_limit or np.inf), 1) * sum(shares)
        return max(before + shares[self.position] * self.stage.progress(model, self.found), of_time)

    @property
    def open_tasks(self) -> dict[int, Task]:
        """Work that anyone may do, by its number: see `hand_out` and `take_back`."""
        tasks = self.stage.tasks if isinstance(self.stage, SpreadStage) else []
        return {number: task for number, task in enumerate(tasks) if not task.done}

    def can_spread(self, model: Model) -> bool:
        """Whether there are several tasks, and time to finish them: one cut off is wasted."""
        if (
            not isinstance(self.stage, SpreadStage)
            or self.finish
            or len(tasks := self.open_tasks) < 2
        ):
            return False
        left = sum(task.remaining for task in tasks.values())
        needed = 2 * self.seconds * left / max(1, self.stage.completed)
        return self.seconds + needed < (model.options.time_limit or np.inf)

    def hand_out(self, model: Model) -> dict[int, Task]:
        """The open tasks, each with its part of the time limit and of the progress bar."""
        assert isinstance(self.stage, SpreadStage)
        tasks, limit = self.open_tasks, model.options.time_limit
        for task in tasks.values():
            task.unit_share = self._shares(model)[self.position] / self.stage.total
            if limit is not None:
                task.allowance = task.seconds + (limit - self.seconds) / len(tasks)
        return tasks

    def take_back(self, number: int, task: Task) -> None:
        assert isinstance(self.stage, SpreadStage)
        self.seconds += task.seconds - self.stage.tasks[number].seconds
        self.stage.tasks[number] = task

    def _shares(self, model: Model) -> list[float]:
        """Of the progress bar, for each stage. The last hundredth is for the report."""
        costs = [kind.cost(model) for kind in self.kinds]
        return [0.99 * cost / (sum(costs) or 1) for cost in costs]


def advance(state: Run | Task, model: Model, pause: Callable[[], bool]) -> None:
    """Take steps, at least one, until the work is done or `pause` says so."""
    while not state.done:
        began = computing_seconds()
        if isinstance(state, Run):
            take_step(state, model)
        else:
            state.step(model)
        state.seconds += computing_seconds() - began
        if pause():
            break
    if isinstance(state, Run):
        _check_finite(state)


def take_step(run: Run, model: Model) -> None:
    if run.stage is not None and _time_is_up(run, run.stage, model):
        _hurry(run, run.stage, model)
        if run.stage.hurries:
            return
    elif run.stage is not None:
        run.stage.step(model, run.found)
        if not run.stage.done:
            return
    _check_finite(run)
    run.stage = None
    while run.stage is None and not run.done:
        run.position += 1
        kind: Any = None if run.done else TAGGED[run.stages[run.position]]
        if kind and (kind.essential or not run.found.timed_out):
            run.stage = kind.start(model, run.found)


def _time_is_up(run: Run, stage: Stage, model: Model) -> bool:
    limit = model.options.time_limit
    if run.found.timed_out or not stage.interruptible:
        return False
    if run.finish or limit is None:
        return run.finish
    tasks: list[Any] = stage.tasks if isinstance(stage, SpreadStage) else []
    cut_off = not run.open_tasks and any(task.remaining for task in tasks)
    return run.seconds >= limit or cut_off


def _hurry(run: Run, stage: Stage, model: Model) -> None:
    """End the stage, and keep what it has found. Of those that follow only the essential run."""
    found, best = run.found, run.best_so_far(model)
    if isinstance(stage, SpreadStage):
        stage.gather(model, found)
    if best is not None and (not found.minima or best[0] < found.stress):
        waiting = [] if found.candidates is None or best[0] == 1 else [*found.candidates]
        found.candidates = np.array([best[1], *waiting])
    found.timed_out, found.finished_early = True, run.finish


def _check_finite(run: Run) -> None:
    found = run.found
    for values in (
        found.start,
        found.candidates,
        found.x,
        found.stress,
        found.trajectory.rows[-1:],
    ):
        if values is not None and not np.isfinite(values).all():
            raise NonFiniteError(f"The {run.phase} phase gave a number that is not finite.")
