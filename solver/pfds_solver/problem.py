"""What the solver is given. Callers validate; nothing past here doubts its arguments."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Protocol

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.pairs.condensed import objects_for
from pfds_solver.pairs.features import Metric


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


@tagged("sources")
@dataclass(frozen=True)
class Sources:
    """Several matrices, as a condensed row each. They are scaled to agree on the pairs that they
    share, and weighted so that Σ w δ² is the same for all."""

    delta: Floats
    weights: Floats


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


@tagged("Problem")
@dataclass(frozen=True)
class Problem:
    """The data, as condensed vectors: pairs (0,1), (0,2), ..., (1,2), ... as in scipy."""

    delta: Floats
    """Finite, non-negative, not all zero, and 0 wherever the weight is."""
    weights: Floats | None = None
    """Non-negative and connecting all objects. None stands for all 1."""
    initial: Floats | None = None
    """An n × p configuration to try as a start and to rotate the result towards."""
    attributes: Floats | None = None
    """A row of n values for each attribute, NaN where it is unknown. Groups are 0, 1, 2, ..."""
    group_counts: Integers | None = None
    """For each attribute; 0 for one that is numeric."""
    features: SampledRows | None = None
    """In a large problem, where `delta` is that of the core alone."""
    graph: Graph | None = None
    """Likewise."""
    ends: Integers | None = None
    """Where few pairs are known: their objects i and j > i, as two rows, in the condensed order.
    `delta` and `weights` then hold those pairs alone."""
    fixed: Floats | None = None
    """n × p: the places of the objects that must stay, and NaN for the others."""
    sources: Sources | None = None
    """`delta` and `weights` are then their means."""
    row_count: int | None = None
    """Of preferences: the first so many objects are rows, and each listed pair has one of them."""
    design: Design | None = None

    @property
    def strata(self) -> Integers | None:
        return None if self.design is None else self.design.strata

    @property
    def is_one_free_map(self) -> bool:
        """Whether this is the paper's model, for which the proofs and the yardsticks hold."""
        return self.fixed is None and self.sources is None and self.row_count is None

    @property
    def large(self) -> Sample | None:
        return self.features or self.graph

    @property
    def objects(self) -> int:
        """All of them, of which `n` are in the matrix."""
        return self.n if self.large is None else len(self.large.rows)

    @cached_property
    def n(self) -> int:
        if self.fixed is not None:
            return len(self.fixed)
        return objects_for(len(self.delta)) if self.ends is None else int(self.ends[1].max()) + 1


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
    stability: Stability | None = None
    replicates: int = 200
    knots: int = 2
    model: SourceModel = SourceModel.INDSCAL
    conditionality: Conditionality = Conditionality.TABLE
