"""Tasks that fit other problems, or the same one in other ways, each by a run of its own."""

from abc import abstractmethod
from dataclasses import dataclass

from pfds_solver.arrays import Floats
from pfds_solver.engine import Run, take_step
from pfds_solver.model import Model
from pfds_solver.sequence import FINDING_THE_MAP
from pfds_solver.stage import Task


@dataclass(kw_only=True)
class Refits(Task):
    first: int
    """The number of its next fit."""
    stop: int
    run: Run | None = None

    def __post_init__(self) -> None:
        self._model: Model | None = None

    @abstractmethod
    def model_for(self, model: Model) -> Model | None:
        """That of fit `first`, the same whenever it is asked for. None if there is none."""

    def new_run(self, own: Model) -> Run:
        return Run.of(FINDING_THE_MAP)

    @abstractmethod
    def keep(self, model: Model, own: Model, x: Floats) -> None:
        """Take what is wanted from fit `first`, whose map is n × p in its own model's units."""

    @property
    def remaining(self) -> int:
        return self.stop - self.first

    def step(self, model: Model) -> None:
        own = self._model = self._model or self.model_for(model)
        if own is not None:
            self.run = self.run or self.new_run(own)
            take_step(self.run, own)
            if not self.run.done:
                return
            assert self.run.found.x is not None
            self.keep(model, own, self.run.found.x.T)
        self.first, self.run, self._model = self.first + 1, None, None
