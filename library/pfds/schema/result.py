"""A result as users see it."""

from typing import Literal

from pydantic import Field

from pfds.analysis.scree import ScreeRow
from pfds.analysis.stability import StabilityReport
from pfds.notices.base import Line, Record
from pfds.options import Layout
from pfds.schema.inspection import Input
from pfds.schema.noticed import Noticed
from pfds_solver.analysis.solution import Proof, StopReason
from pfds_solver.arrays import Floats
from pfds_solver.problem import Shuffled


class Row(Line):
    """The end of the iterations at one λ."""

    lambda_: float = Field(alias="lambda")
    stress: float
    penalty: float
    """¼ tr Y′VY, as in the paper's tables."""
    iterations: int


def rows_of(table: Floats) -> list[dict[str, float]]:
    return [
        {"lambda": lam, "stress": stress, "penalty": penalty, "iterations": int(iterations)}
        for lam, stress, penalty, iterations in table.tolist()
    ]


class Pair(Line):
    labels: list[str]
    dissimilarity: float
    distance: float
    disparity: float
    """What the distance should be: at the ratio level, a multiple of the dissimilarity."""
    share: float
    """Of the stress."""


class Optimality(Record):
    proven: bool
    """No map has lower stress, to one part in ten million."""
    method: Proof | None
    lower_bound: float | None
    """No map has stress below this. A wide gap does not mean a poor map."""


class SearchSummary(Record):
    rounds: int
    """How many maps the search proposed."""
    times_best_found: int
    """How many independent starts reached this map's arrangement."""
    starts: int | None = None
    """How many there were, the trajectory included. Results of earlier releases lack it."""


class FullDimensional(Record):
    stress: float
    singular_values: list[float]
    """In the table's units."""
    gower_rank: int
    """How many singular values exceed a thousandth of the largest."""


class Group(Line):
    name: str
    count: int
    centre: list[float]
    covariance: list[list[float]] | None
    """Of its members' coordinates, with divisor count − 1. Null for a group of one."""
    mean_distance: float | None = None
    """From its members to their centroid, in the dissimilarities. Null without a PERMANOVA."""


class Permanova(Record):
    """Whether the groups differ in the dissimilarities themselves, whatever the map shows."""

    f: float | None
    """Null if no two members of a group differ."""
    r_squared: float
    p_value: float | None
    permutations: int | None = None
    """Results of earlier releases lack it, and had as many as the attribute."""


class Dispersion(Record):
    """Whether the groups differ in spread. With small or unequal groups its p-value is too low."""

    f: float | None
    p_value: float | None
    permutations: int


class PairwiseRow(Line):
    """The PERMANOVA of two groups alone."""

    groups: list[str]
    count: int
    f: float | None
    r_squared: float
    p_value: float | None
    p_adjusted: float | None
    """By Holm's method, for all of this attribute's pairs."""
    permutations: int
    shuffled: Shuffled


class TermRow(Line):
    term: str
    df: int
    sum_of_squares: float | None
    """Null if it is too large for a double."""
    r_squared: float
    f: float | None
    """Against the whole model's residual mean square; null if that is 0."""
    p_value: float | None
    permutations: int
    shuffled: Shuffled


class Residual(Record):
    df: int
    sum_of_squares: float | None
    r_squared: float


class DesignTable(Record):
    """The PERMANOVA of several terms together."""

    rows: list[TermRow]
    residual: Residual
    count: int
    """The objects that have a value for every term."""


class Attribute(Line):
    name: str
    kind: Literal["numeric", "categorical"]
    count: int
    """The objects that have a value, and a stratum if there are strata."""
    r_squared: float
    """Of its regression on the axes; or the share of the map's spread that is between groups."""
    p_value: float | None
    permutations: int
    shuffled: Shuffled | None = None
    """How, for all its p-values. Results of earlier releases lack it, and were shuffled freely."""
    direction: list[float] | None = None
    """The unit vector along which a numeric attribute rises fastest."""
    groups: list[Group] | None = None
    permanova: Permanova | None = None
    """Null for a numeric attribute, and where pairs are missing."""
    dispersion: Dispersion | None = None
    pairwise: list[PairwiseRow] | None = None
    """For up to 12 groups."""


class FeatureScore(Line):
    name: str
    direction: list[float] | None
    """Null for a constant feature."""
    r_squared: float
    weighted_average: list[float] | None
    """Its centre in the map, expanded. Null if any value of the table is negative."""
    abundance: bool
    """Whether the metric or standardization is one for abundances, so that plots show the weighted
    average. A measurement's would mislead, and it gets an arrow."""


class Rival(Line):
    """Another local minimum."""

    stress: float
    stress_1: float
    moved: list[str]
    """The objects that are over a quarter of the map's root-mean-square radius from their place."""


class Source(Line):
    name: str
    stress_1: float
    """Of its own map, at its best scale."""
    transform: list[list[float]]
    """Its map is `configuration @ transform`."""
    weights: list[float]
    """How much it stretches each of the map's axes. Their squares average 1 over the sources."""


class Bounds(Record):
    count: int
    """The pairs of which only a bound is known."""
    violated: int
    """Those of them whose distance in the map is on the wrong side."""
    loosely_pinned: list[str]
    """The points with too few measured pairs to settle their places."""
    second_place: list[str]
    """The other points that have a second place, which fits about as well."""


class Movement(Record):
    """How the map differs from the one that was given as `follow` or `initial`."""

    added: list[str]
    removed: list[str]
    moved: list[str]
    """The objects that are over a quarter of the map's root-mean-square radius from their place."""
    rms_shift: float
    """Over the objects that both maps have."""
    best_stress_1: float
    """The lowest that a free search reached."""


class ResultFields(Noticed):
    """A result apart from its coordinates, which JSON and Python hold differently."""

    labels: list[str] = []
    stress: float
    """Σ w (δ − d)² / Σ w δ²; at the interval and ordinal levels, Σ w (d̂ − d)² / Σ w d²."""
    stress_1: float
    """Kruskal's Stress-1, √(Σ w (d̂ − d)² / Σ w d²), where d̂ is the nearest that the level
    allows. At the ratio level it is the best multiple of δ, or δ with fixed points or bounds."""
    raw_stress: float | None
    """½ Σ w (d̂ − d)² over pairs; null if it is too large for a double."""
    stress_standard_error: float | None = None
    """Where the stress is estimated from sampled pairs."""
    point_stress: list[float] = []
    """Each object's share of the stress. The shares sum to 1, unless the stress is 0."""
    worst_pairs: list[Pair]
    """The ten pairs that add most to the stress."""
    order: list[str] | None = None
    """In one dimension, the labels along the line."""
    stationarity: float | None
    """‖X − V⁺B(X)X‖ / ‖X‖, which is 0 at a minimum. Null where the stress is estimated."""
    optimality: Optimality
    search: SearchSummary
    full_dimensional: FullDimensional | None
    """Null where it was not solved."""
    lambda_plus: float | None
    """The first λ that ran and left the penalty under the cutoff; null if none did."""
    missing_pairs: int
    layout: Layout | Literal["features", "sources", "preferences"]
    """How the input was read."""
    weights_layout: Layout | None
    input: Input | None = None
    """Null if an earlier release solved the job."""
    interpretation: str | None = None
    """What this Stress-1 means for so many objects. Null if an earlier release solved the job."""
    attributes: list[Attribute] = []
    design: DesignTable | None = None
    feature_scores: list[FeatureScore] = []
    scree: list[ScreeRow] = []
    rivals: list[Rival] = []
    """Up to five, best first. Only a search meets any."""
    stability: StabilityReport | None = None
    sources: list[Source] = []
    row_count: int | None = None
    """Of preferences: the first so many objects are the rows, and the others the columns."""
    distinctness: float | None = None
    """Of preferences: the share of a row's pairs of distances that clearly differ."""
    fixed: list[str] = []
    """The labels of the points whose places were given."""
    bounds: Bounds | None = None
    movement: Movement | None = None
    holdout_error: float | None = None
    """The root-mean-square error in the pairs that were held out, in the dissimilarities' units."""
    stop_reason: StopReason


PER_OBJECT = {"labels", "configuration", "point_stress", "order"}


class ResultDocument(ResultFields):
    """The map, how well it fits, and how sure it is.

    Past 10,000 objects, or where the stress is estimated, a job leaves out `labels`,
    `configuration`, `point_stress` and `order`; its links lead to them.
    """

    configuration: list[list[float]] = []
    """n rows of p coordinates in the input's units."""


class PlacementsDocument(Record):
    configuration: list[list[float]]
    """A row of coordinates for each new object."""
    stress: list[float]
    """Σ w (δ − d)² / Σ w δ² over each new object's own pairs."""
