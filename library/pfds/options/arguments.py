"""The keyword arguments of `solve` and `submit`. `make generated` writes this file."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict


class Arguments(TypedDict, total=False):
    """A matrix is an array, a list, a data frame or the path of a file."""

    features: Any
    """Instead of dissimilarities: a row of measurements for each object, or named columns."""
    sources: Any
    """Instead of dissimilarities: several matrices over the same objects, as a list, {"name":
    matrix}, repeated files, or the sheets of one workbook."""
    preferences: Any
    """Instead of dissimilarities: a row for each judge and a column for each item, in which small
    means near."""
    fixed: Any
    """Points that stay, as {"label": [coordinates]} or a table as a map is downloaded."""
    weights: Any
    """Non-negative, shaped as dissimilarities may be. Default: all 1."""
    initial: Any
    """A map that is also tried as a start, in any form that follow takes. The result is turned to
    match it."""
    follow: Any
    """An earlier map to stay close to, in any form that fixed takes, or a job's id. Objects may
    have come and gone."""
    attributes: Any
    """Groups and variables to read the map by: {"name": [a value for each object]}."""
    labels: Any
    """Unique texts. Default: those in the file, else 1 to n."""
    dataset: Any
    """On a service only. A data set, by its id, instead of the data. Other fields override its
    own."""
    send_as: Any
    """On a service only. Take the data set's main table as this field."""
    dimensions: int
    """Dimensions of the map, from 1 to n − 1."""
    level: Literal["ratio", "interval", "ordinal", "spline"]
    """Fit the dissimilarities themselves (ratio), a line or a curve in them, or their order."""
    ties: Literal["primary", "secondary"]
    """At the ordinal level: equal dissimilarities may differ (primary) or not (secondary)."""
    knots: int
    """At the spline level: its inner knots."""
    model: Literal["indscal", "idioscal", "identity"]
    """Each source stretches the map's axes (indscal), or any directions (idioscal), or neither."""
    conditionality: Literal["table", "row"]
    """Compare preferences across the table, or within a row; level then defaults to ordinal."""
    weight_power: float | None
    """Multiply the weights by δ to this power: −1 is Sammon's map, −2 the usual graph layout."""
    normalize: bool
    """Scale the table so that ½ Σ w δ² = 1. If false, it is in the input's units."""
    lambdas: Literal["auto"] | Iterable[float] | Mapping[str, Any]
    """auto, or a schedule for the paper's method: an increasing list, or start, stop and count."""
    effort: Literal["quick", "standard", "thorough"] | float
    """How long to search: quick (0.25), standard (1), thorough (10), or any such multiple."""
    search_rounds: int | None
    """Try exactly this many maps instead. A given schedule is only searched on with this."""
    certify: bool | None
    """Insist on (or skip) the lower bound and the exact order. Default: by size."""
    time_limit: float | None
    """Seconds of computing, after which the best map so far is the result."""
    seed: int
    """The same input and seed give the same result."""
    tolerance: float
    """With a given schedule, a λ ends when the loss falls by less than this."""
    cutoff: float
    """A given schedule ends after the first λ whose penalty is under this."""
    max_iterations: int
    """With a given schedule, the most iterations for one λ."""
    metric: (
        Literal[
            "braycurtis",
            "canberra",
            "chebyshev",
            "cityblock",
            "correlation",
            "cosine",
            "dice",
            "euclidean",
            "gower",
            "hamming",
            "horn",
            "jaccard",
            "jensenshannon",
            "mahalanobis",
            "minkowski",
            "rogerstanimoto",
            "russellrao",
            "ruzicka",
            "seuclidean",
            "sokalsneath",
            "sqeuclidean",
            "yule",
        ]
        | str
    )
    """How features become dissimilarities: a name from scipy's pdist, gower, horn or ruzicka."""
    conversion: (
        Literal["subtract", "negative_log", "correlation", "probit", "pattern", "titre"] | None
    )
    """For similarities s: ceiling − s, −log s, √(1 − s), |Φ⁻¹(s)|; a graph's pattern; titres."""
    ceiling: float | None
    """What the subtract conversion subtracts from. Default: the largest entry."""
    minimum_titre: float | None
    """The least that a serum's highest titre counts as, such as 1280."""
    power: float
    """Raise the dissimilarities to this power, after any conversion."""
    symmetrize: bool
    """Average the two triangles of a matrix instead of refusing it when they differ."""
    layout: (
        Literal[
            "square",
            "lower",
            "lower_diagonal",
            "upper",
            "upper_diagonal",
            "condensed",
            "pairs",
            "long",
        ]
        | None
    )
    """The layout of the main file. Default: told from its content, but never long for features."""
    weights_layout: (
        Literal[
            "square",
            "lower",
            "lower_diagonal",
            "upper",
            "upper_diagonal",
            "condensed",
            "pairs",
            "long",
        ]
        | None
    )
    """The layout of the weights file. Default: told from its content."""
    header: bool | None
    """Whether the main file has a row of column names. Default: told from its content."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark in files. Default: told from their content."""
    encoding: str | None
    """The character encoding of files, such as cp1250. Default: told from their content."""
    sheet: str | int | None
    """A workbook's sheet, or a variable of a .mat file. Default: the first visible table."""
    attributes_sheet: str | int | None
    """The attributes' sheet; without a file of attributes, that of the data's workbook."""
    transpose: bool
    """The objects are the columns of the features, not the rows."""
    label_column: str | int | None
    """The column that names the objects. Default: told from the content."""
    columns: str | Iterable[str | int] | None
    """The features to use; for a list of pairs or a long list, its labels and then its value."""
    exclude_columns: str | Iterable[str | int] | None
    """Columns of the features to leave out. A few columns of numbers become attributes."""
    exclude_objects: str | Iterable[str | int] | None
    """The labels of objects to leave out."""
    missing: Literal["refuse", "drop", "zero", "pairwise"]
    """Empty feature cells: drop the object, take them as zero, or compare what a pair shares."""
    missing_values: str | Iterable[str | int] | None
    """Further words, or codes such as -999, that mean an empty cell in the data or attributes."""
    standardize: (
        str
        | Iterable[
            Literal[
                "zscore",
                "range",
                "sqrt",
                "log1p",
                "relative",
                "hellinger",
                "wisconsin",
                "clr",
                "presence",
                "community",
            ]
        ]
        | None
    )
    """Steps applied to the features, in order; community is the usual rule for species counts."""
    pseudocount: float | None
    """What the clr step adds to every value, since 0 has no logarithm."""
    negative: Literal["refuse", "zero", "shift"]
    """Negative dissimilarities: set them to zero, or shift all up until the least is 0."""
    paths: bool
    """The pairs are a graph's edges: fill the missing ones with shortest paths."""
    categorical: str | Iterable[str | int] | None
    """Attributes, or columns of the features, whose numbers are only the names of groups."""
    scree: int | None
    """Also find the best map in each of 1 to this many dimensions."""
    holdout: float | None
    """Also predict this share of the measured pairs from the rest, such as 0.1."""
    stability: Literal["jackknife", "bootstrap", "permutation"] | None
    """Refit without each object, on resampled features or sources, or on shuffled data."""
    replicates: int
    """For the bootstrap and the permutation test."""
    permutations: int | None
    """For the attributes' p-values; 0 for none. Default: 999, and fewer in large problems."""
    terms: str | Iterable[str] | None
    """Attributes to test together by PERMANOVA. a:b is an interaction, and a*b all three terms."""
    term_tests: Literal["sequential", "marginal"]
    """Test each term after those before it, or after all the others."""
    strata: str | None
    """The attribute that names a subject, plot or block. Every p-value respects it."""
    name: str | None
    """Your own name for the job, by which it can be listed."""
    metadata: Mapping[str, str]
    """Your own pairs of texts, returned with the job."""
    webhook: str | None
    """A URL that gets a signed POST when the job ends, if the service allows its host."""
