"""What a stage is, and what stages hand on to each other.

Stages, tasks and findings hold only arrays, numbers and tagged records of them. So a run can be
saved between any two steps, and continued elsewhere with the same result to the last bit.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar, Generic, TypeVar

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.model import Model
from pfds_solver.search.population import Minimum, Tally
from pfds_solver.trajectory import Trajectory

WIDEST_GENERATION = 32
"""The most tasks that a stage offers to the workers at once."""


class Phase(StrEnum):
    """What users are told of the present stage."""

    START = "start"
    FULL_DIMENSIONAL = "full_dimensional"
    TRAJECTORY = "trajectory"
    SETTLE = "settle"
    POLISH = "polish"
    EXACT_ORDER = "exact_order"
    SEARCH = "search"
    EXTEND = "extend"
    ATTRIBUTES = "attributes"
    SCREE = "scree"
    HOLDOUT = "holdout"
    STABILITY = "stability"
    DONE = "done"


@tagged("group_sums")
@dataclass(frozen=True)
class GroupSums:
    """The sums of squares of a categorical attribute, in the solver's units."""

    total: float
    within: Floats
    """Of each group."""
    between: Floats | None
    """Σ δ² from each group to each, if there are few enough for pairwise tests."""
    to_centroid: Floats
    """The distance of each object that has a group."""


@tagged("findings")
@dataclass
class Findings:
    """All that a stage may know of the stages before it."""

    trajectory: Trajectory = field(default_factory=Trajectory)
    start: Floats | None = None
    """The configuration, with extra axes, from which the automatic trajectory begins."""
    candidates: Floats | None = None
    """A stack of maps on their way to a minimum, which stand in for it if time runs out."""
    rough_stress: float = 1.0
    """About what their stress is."""
    minima: list[Minimum] = field(default_factory=list)
    """The best that have been found, best first. The first is the result."""
    followed: Minimum | None = None
    """The minimum that is nearest to a map that is followed."""
    tally: Tally = field(default_factory=Tally)
    rounds: int = 0
    timed_out: bool = False
    finished_early: bool = False
    """Whether it was the user who called time."""
    unconverged_rows: int = 0
    full_stress: float | None = None
    spectrum: Floats | None = None
    """Singular values at λ = 0: of the full-dimensional solution, if that was solved."""
    lower_bound: float | None = None
    best_order_stress: float | None = None
    anchors: Floats | None = None
    """In a large problem: a row of coordinates for each."""
    curve: Floats | None = None
    """In a large problem: the core's disparities, as a table."""
    everyone: Floats | None = None
    """In a large problem: each object's coordinates, and then its mean squared residual."""
    group_sums: list[GroupSums | None] = field(default_factory=list)
    map_tests: Integers | None = None
    """For each attribute, the tallies of its fit to the map and of its dispersion. A tally is the
    number of shuffles, and of those that were as extreme as the data."""
    group_tests: Integers | None = None
    """A tally for each question that takes passes over the pairs."""
    scree: Floats | None = None
    """Rows of dimensions, stress and Stress-1."""
    scree_maps: list[Floats] = field(default_factory=list)
    """For each row, as users see them."""
    holdout: Floats | None = None
    """Rows of dimensions and the error in the pairs that were held out."""
    replicates: list[Floats] = field(default_factory=list)
    """What the resampling method keeps of those that have been fitted."""
    replicates_run: int = 0
    rearranging: list[int] | None = None
    """The objects without which another arrangement is better, once all have been tried."""
    map_is_final: bool = False
    """Whether time, if it ran out, did so only in the analyses."""

    @property
    def x(self) -> Floats | None:
        """The best p × n map."""
        return self.minima[0].x if self.minima else None

    @property
    def stress(self) -> float:
        return self.minima[0].stress if self.minima else self.rough_stress


class Stage(ABC):
    phase: ClassVar[Phase]
    essential: ClassVar[bool] = False
    """Whether it starts even when time is up."""
    interruptible: ClassVar[bool] = True
    """Whether the time limit may end it."""
    hurries: ClassVar[bool] = False
    """Whether it then goes on, to finish quickly by itself."""

    @classmethod
    @abstractmethod
    def start(cls, model: Model, found: Findings) -> "Stage | None":
        """The stage, ready for its first step; None if this run has no use for it."""

    @classmethod
    def cost(cls, model: Model) -> float:
        """The work that it is expected to take, for the progress bar."""
        return 0.0

    @abstractmethod
    def step(self, model: Model, found: Findings) -> None:
        """A short piece of work. The last one leaves the stage's results in `found`."""

    @property
    @abstractmethod
    def done(self) -> bool: ...

    def maps_in_progress(self, model: Model) -> list[tuple[float, Floats]]:
        """The best maps that it has not yet put in the findings, each with about its stress."""
        return []

    def progress(self, model: Model, found: Findings) -> float:
        return 0.0


@dataclass(kw_only=True)
class Task(ABC):
    """Part of a stage that needs only the model, so that any worker may do it."""

    seconds: float = 0.0
    """Computing time used, which the engine keeps."""
    allowance: float | None = None
    """Its part of the time limit."""
    unit_share: float = 0.0
    """What one unit of its work adds to the run's progress."""

    @abstractmethod
    def step(self, model: Model) -> None: ...

    @property
    @abstractmethod
    def remaining(self) -> int:
        """Units of work, such as rounds."""

    @property
    def done(self) -> bool:
        return not self.remaining or (self.allowance is not None and self.seconds >= self.allowance)


Part = TypeVar("Part", bound=Task)


@dataclass(kw_only=True)
class SpreadStage(Stage, Generic[Part]):
    """Work that is split into tasks, a generation at a time, and merged in the tasks' order.

    The split depends on the problem alone, so the result is the same whoever does the tasks.
    """

    total: int
    """Units of work, at most."""
    issued: int = 0
    """Units that have been put into tasks."""
    tasks: list[Part] = field(default_factory=list)

    @abstractmethod
    def split(self, model: Model, found: Findings) -> Sequence[Part]:
        """The next generation, which takes up the units from `issued` on."""

    @abstractmethod
    def merge(self, model: Model, found: Findings) -> None:
        """Take in the tasks' results. If time has run out, some are unfinished."""

    @property
    def completed(self) -> int:
        return self.issued - sum(task.remaining for task in self.tasks)

    def step(self, model: Model, found: Findings) -> None:
        if task := next((task for task in self.tasks if not task.done), None):
            task.step(model)
        elif self.tasks:
            self.gather(model, found)
        else:
            self.tasks = list(self.split(model, found))
            self.issued += sum(task.remaining for task in self.tasks)

    def gather(self, model: Model, found: Findings) -> None:
        self.issued = self.completed
        self.merge(model, found)
        self.tasks = []

    def progress(self, model: Model, found: Findings) -> float:
        return self.completed / self.total
