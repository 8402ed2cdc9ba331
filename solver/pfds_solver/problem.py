"""What the solver is given. Callers validate; nothing past here doubts its arguments."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol

import numpy as np

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.pairs.features import Metric
from pfds_solver.pairs.given import Given, Rectangle, Stacked


class Level(StrEnum):
    """How much of the dissimilarities is believed."""

    RATIO = "ratio"
    INTERVAL = "interval"
    ORDINAL = "ordinal"
    SPLINE = "spline"


class Ties(StrEnum):
    """Whether equal dissimilarities may get different disparities (primary) or not."""

    PRIMARY = "primary"
    SECONDARY = "secondary"


class SourceModel(StrEnum):
    """How each source's map may differ from the common one."""

    INDSCAL = "indscal"
    IDIOSCAL = "idioscal"
    IDENTITY = "identity"


class Conditionality(StrEnum):
    """Whether preferences can be compared across the whole table, or only within a row."""

    TABLE = "table"
    ROW = "row"


class Stability(StrEnum):
    """How to see what the map owes to chance."""

    JACKKNIFE = "jackknife"
    BOOTSTRAP = "bootstrap"
    PERMUTATION = "permutation"


class Shuffled(StrEnum):
    """Which objects change places in a permutation test."""

    FREELY = "freely"
    WITHIN_STRATA = "within_strata"
    WHOLE_STRATA = "whole_strata"


class Rows(Protocol):
    """A table that may be elsewhere, and is only read a stretch at a time."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice, /) -> Floats: ...


@dataclass(frozen=True)
class Sample:
    """What stands for the objects of a large problem, and for their pairs."""

    anchors: Integers
    """Objects against which all are placed. The first ones are the core."""
    pairs: Integers
    """Objects (i, j), sampled to estimate the fit."""
    pair_delta: Floats
    pair_weights: Floats
    """How many pairs each stands for, times its own weight."""
    rows: Rows = field(metadata={"lazy": True})
    """One for each object."""


@tagged("features")
@dataclass(frozen=True)
class SampledRows(Sample):
    metric: Metric
    anchor_rows: Floats
    anchor_weights: Floats
    """How many objects each stands for."""


@tagged("graph")
@dataclass(frozen=True)
class Graph(Sample):
    """δ comes from shortest paths. A row holds δ to each anchor, as a share of `unit`."""

    unit: float
    ends: Integers
    """The edges' objects, as two rows."""
    edge_delta: Floats
    weight_power: float


@tagged("design")
@dataclass(frozen=True)
class Design:
    """How the study was laid out, and what is to be tested together."""

    terms: list[list[int]] = field(default_factory=list)
    """Each is the attributes, by number, of which it is the interaction."""
    marginal: bool = False
    """Whether a term is tested after all the others, and not only after those before it."""
    strata: Integers | None = None
    """Each object's, from 0; −1 where it is unknown."""


@tagged("study")
@dataclass(frozen=True)
class Study:
    """What is known of the objects apart from their pairs. It never changes the map."""

    attributes: Floats
    """A row of n values for each attribute, NaN where it is unknown. Groups are 0, 1, 2, ..."""
    group_counts: Integers
    """For each attribute; 0 for one that is numeric."""
    design: Design | None = None

    def __bool__(self) -> bool:
        return bool(len(self.group_counts))


NO_STUDY = Study(np.empty((0, 0)), np.empty(0, np.intp))


@tagged("earlier")
@dataclass(frozen=True)
class Earlier:
    """A map that the user already has. The result is turned to match it."""

    places: Floats
    """A row of p coordinates for each object; NaN for one that is new."""
    followed: bool = False
    """Whether the result is the minimum nearest to it. Otherwise it is only tried as a start."""


@tagged("Problem")
@dataclass(frozen=True)
class Problem:
    """Pairs, and any further parts, which combine."""

    pairs: Given
    """Of all objects; or of the core, if there is an extension."""
    fixed: Floats | None = None
    """n × p: the places of the objects that must stay, and NaN for the others."""
    extension: SampledRows | Graph | None = None
    """In a large problem: how the core's map reaches all objects."""
    earlier: Earlier | None = None
    study: Study = NO_STUDY

    @property
    def strata(self) -> Integers | None:
        return None if self.study.design is None else self.study.design.strata

    @property
    def is_one_free_map(self) -> bool:
        """Whether this is the paper's model, for which the proofs and the yardsticks hold."""
        is_plain = self.pairs.senses is None and not isinstance(self.pairs, Stacked | Rectangle)
        return is_plain and self.fixed is None

    @property
    def follows(self) -> bool:
        return self.earlier is not None and self.earlier.followed

    @property
    def n(self) -> int:
        return self.pairs.n

    @property
    def objects(self) -> int:
        """All of them, of which `n` are in the pairs."""
        return self.n if self.extension is None else len(self.extension.rows)

    @property
    def core(self) -> Integers:
        """The objects that are in the pairs."""
        return np.arange(self.n) if self.extension is None else self.extension.anchors[: self.n]


@dataclass(frozen=True)
class SolverOptions:
    """What the user asks for. `policy` settles what they leave open."""

    dimensions: int = 2
    level: Level = Level.RATIO
    ties: Ties = Ties.PRIMARY
    lambdas: Floats | None = None
    """An increasing schedule that starts at 0, or None for the automatic one."""
    normalize: bool = True
    tolerance: float = 1e-10
    cutoff: float = 1e-6
    max_iterations: int = 10_000
    effort: float = 1.0
    """The search's budget, as a multiple of the standard one."""
    search_rounds: int | None = None
    """Exactly this many rounds instead."""
    certify: bool | None = None
    time_limit: float | None = None
    seed: int = 0
    permutations: int | None = None
    """For the attributes' p-values; None to let their cost decide."""
    scree: int | None = None
    holdout: float | None = None
    stability: Stability | None = None
    replicates: int = 200
    knots: int = 2
    model: SourceModel = SourceModel.INDSCAL
    conditionality: Conditionality = Conditionality.TABLE
