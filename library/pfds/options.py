"""The options of a job: one model for HTTP, the command and Python."""

import codecs
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from enum import StrEnum
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import orjson
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictInt,
    StrictStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from pfds.errors import InputError, quoted
from pfds_solver.arrays import Floats
from pfds_solver.problem import Conditionality, Level, SourceModel, Stability, Ties

DATA = {
    "dissimilarities": "A square matrix, a condensed vector in scipy's order, or a list of pairs. "
    "NaN or null is missing.",
    "features": "Instead of dissimilarities: a row of measurements for each object, or named "
    "columns.",
    "sources": "Instead of dissimilarities: several matrices over the same objects, as a list, "
    '{"name": matrix}, repeated files, or the sheets of one workbook.',
    "preferences": "Instead of dissimilarities: a row for each judge and a column for each item, "
    "in which small means near.",
    "fixed": 'Points that stay, as {"label": [coordinates]} or a table as a map is downloaded.',
    "weights": "Non-negative, shaped as dissimilarities may be. Default: all 1.",
    "initial": "A configuration that is also tried as a start. The result is turned to match it.",
    "attributes": 'Groups and variables to read the map by: {"name": [a value for each object]}.',
    "labels": "Unique texts. Default: those in the file, else 1 to n.",
}
"""The fields that are no options, and what each is."""
MATRICES = tuple(name for name in DATA if name != "labels")


class Conversion(StrEnum):
    """How similarities s become dissimilarities."""

    SUBTRACT = "subtract"
    NEGATIVE_LOG = "negative_log"
    CORRELATION = "correlation"
    PROBIT = "probit"


class Layout(StrEnum):
    """How the pairs are arranged. `lower` and `upper` are triangles without the diagonal."""

    SQUARE = "square"
    LOWER = "lower"
    LOWER_DIAGONAL = "lower_diagonal"
    UPPER = "upper"
    UPPER_DIAGONAL = "upper_diagonal"
    CONDENSED = "condensed"
    PAIRS = "pairs"


Metric = Literal[
    "braycurtis", "canberra", "chebyshev", "cityblock", "correlation", "cosine", "dice",
    "euclidean", "gower", "hamming", "jaccard", "jensenshannon", "mahalanobis", "minkowski",
    "rogerstanimoto", "russellrao", "seuclidean", "sokalsneath", "sqeuclidean", "yule",
]  # fmt: skip
_SPELLINGS = {
    "bray": "braycurtis", "manhattan": "cityblock", "l1": "cityblock", "taxicab": "cityblock",
    "euclid": "euclidean", "l2": "euclidean", "squaredeuclidean": "sqeuclidean",
    "maximum": "chebyshev", "chebychev": "chebyshev", "pearson": "correlation",
    "sorensen": "dice", "sørensen": "dice", "js": "jensenshannon",
}  # fmt: skip
Step = Literal[
    "zscore", "range", "sqrt", "log1p", "relative", "hellinger", "wisconsin", "clr", "presence",
    "community",
]  # fmt: skip
Column = StrictStr | StrictInt
"""By its name, or else by its number from 1."""
LISTS = ("columns", "exclude_columns", "exclude_objects", "standardize", "categorical")


def usual_spelling(metric: Any) -> Any:
    if not isinstance(metric, str):
        return metric
    plain = re.sub(r"[\s_–-]", "", metric.lower())
    return _SPELLINGS.get(plain, plain)


class Missing(StrEnum):
    """What to do with an empty cell among features."""

    REFUSE = "refuse"
    DROP = "drop"
    ZERO = "zero"
    PAIRWISE = "pairwise"


class Negative(StrEnum):
    """What to do with a negative dissimilarity."""

    REFUSE = "refuse"
    ZERO = "zero"
    SHIFT = "shift"


class Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any, info: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        wanted = str(cls.model_fields[info.field_name].annotation)
        if isinstance(value, bool) and "bool" not in wanted:
            raise ValueError("it cannot be true or false")
        return value


class LambdaRange(Strict):
    """Evenly spaced values of λ."""

    start: float = Field(0, ge=0)
    stop: float = Field(gt=0, le=1e100)
    count: int = Field(ge=2)
    spacing: Literal["linear", "geometric"] = "linear"


Lambda = Annotated[float, Field(ge=0, le=1e100, strict=True)]


def loss_name(guarded: bool, normalized: bool) -> str:
    return "guarded loss" if guarded else "normalized stress" if normalized else "raw stress"


class Options(Strict):
    """Everything about a job except its data."""

    dimensions: int = Field(2, ge=1)
    """Dimensions of the map, from 1 to n − 1."""
    level: Level = Level.RATIO
    """Fit the dissimilarities themselves (ratio), a line or a curve in them, or their order."""
    ties: Ties = Ties.PRIMARY
    """At the ordinal level: equal dissimilarities may differ (primary) or not (secondary)."""
    knots: int = Field(2, ge=0, le=20)
    """At the spline level: its inner knots."""
    model: SourceModel = SourceModel.INDSCAL
    """Each source stretches the map's axes (indscal), or any directions (idioscal), or neither."""
    conditionality: Conditionality = Conditionality.TABLE
    """Compare preferences across the table, or within a row; level then defaults to ordinal."""
    lambdas: Literal["auto"] | list[Lambda] | LambdaRange = "auto"
    """auto, or a schedule for the paper's method: an increasing list, or start, stop and count."""
    search_rounds: int | None = Field(None, ge=0)
    """Attempts to improve on the trajectory's end. Default: by size; 0 after a given schedule."""
    certify: bool | None = None
    """Insist on (or skip) the lower bound and the exact order. Default: by size."""
    time_limit: float | None = Field(None, gt=0)
    """Seconds of computing, after which the best map so far is the result."""
    seed: int = Field(0, ge=0, le=2**53)
    """The same input and seed give the same result."""
    weight_power: float | None = Field(None, ge=-10, le=10)
    """Multiply the weights by δ to this power: −1 is Sammon's map, −2 the usual graph layout."""
    metric: Metric = "euclidean"
    """How features become dissimilarities: a name from scipy's pdist, or gower."""
    conversion: Conversion | None = None
    """The matrix holds similarities s: use ceiling − s, −log s, √(1 − s) or |Φ⁻¹(s)|."""
    ceiling: float | None = None
    """What the subtract conversion subtracts from. Default: the largest entry."""
    power: float = Field(1, gt=0, le=100)
    """Raise the dissimilarities to this power, after any conversion."""
    symmetrize: bool = False
    """Average the two triangles of a matrix instead of refusing it when they differ."""
    normalize: bool = True
    """Scale the table so that ½ Σ w δ² = 1. If false, it is in the input's units."""
    tolerance: float = Field(1e-10, ge=0)
    """With a given schedule, a λ ends when the loss falls by less than this."""
    cutoff: float = Field(1e-6, ge=0)
    """A given schedule ends after the first λ whose penalty is under this."""
    max_iterations: int = Field(10_000, ge=1, le=10**9)
    """With a given schedule, the most iterations for one λ."""
    layout: Layout | None = None
    """The layout of the dissimilarities file. Default: told from its content."""
    weights_layout: Layout | None = None
    """The layout of the weights file. Default: told from its content."""
    header: bool | None = None
    """Whether the main file has a row of column names. Default: told from its content."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark in files. Default: told from their content."""
    encoding: str | None = Field(None, max_length=40)
    """The character encoding of files, such as cp1250. Default: told from their content."""
    sheet: Column | None = None
    """A workbook's sheet, or a variable of a .mat file. Default: the first visible table."""
    transpose: bool = False
    """The objects are the columns of the features, not the rows."""
    label_column: Column | None = None
    """The column that names the objects. Default: told from the content."""
    columns: list[Column] | None = None
    """The features to use; for a pair list, its two label columns and then its value."""
    exclude_columns: list[Column] | None = None
    """Columns of the features to leave out."""
    exclude_objects: list[Column] | None = None
    """The labels of objects to leave out."""
    missing: Missing = Missing.REFUSE
    """Empty feature cells: drop the object, take them as zero, or compare what a pair shares."""
    standardize: list[Step] | None = None
    """Steps applied to the features, in order; community is the usual rule for species counts."""
    pseudocount: float | None = Field(None, gt=0)
    """What the clr step adds to every value, since 0 has no logarithm."""
    negative: Negative = Negative.REFUSE
    """Negative dissimilarities: set them to zero, or shift all up until the least is 0."""
    paths: bool = False
    """The pairs are a graph's edges: fill the missing ones with shortest paths."""
    categorical: list[Column] | None = None
    """Attributes, or columns of the features, whose numbers are only the names of groups."""
    permutations: int | None = Field(None, ge=0)
    """For the attributes' p-values; 0 for none. Default: 999, and fewer in large problems."""
    scree: int | None = Field(None, ge=1)
    """Also find the best map in each of 1 to this many dimensions."""
    stability: Stability | None = None
    """Refit without each object, on resampled features or sources, or on shuffled pairs."""
    replicates: int = Field(200, ge=2)
    """For the bootstrap and the permutation test."""

    @field_validator(*LISTS, mode="before")
    @classmethod
    def _listed(cls, value: Any, info: ValidationInfo) -> Any:
        """One item, a list, or text that is a JSON list or has commas between the items."""
        if value is None:
            return None
        if isinstance(value, str):
            is_json = value.lstrip().startswith("[")
            value = orjson.loads(value) if is_json else [part.strip() for part in value.split(",")]
        items = list(value) if isinstance(value, Iterable) else [value]
        items = [item.item() if isinstance(item, np.generic) else item for item in items]
        if isinstance(value, Mapping) or any(type(item) not in (str, int) for item in items):
            kinds = (
                "steps, such as zscore"
                if info.field_name == "standardize"
                else "names or whole numbers"
            )
            raise ValueError(f"it must be a list of {kinds}")
        if re.search("[\ud800-\udfff]", "".join(map(str, items))):
            raise ValueError("it is not valid Unicode")
        return items or None

    @field_validator("metric", mode="before")
    @classmethod
    def _usual_spelling(cls, name: Any) -> Any:
        return usual_spelling(name)

    @field_validator("lambdas", mode="wrap")
    @classmethod
    def _schedule(cls, value: Any, handler: Any) -> Any:
        # Choosing the union's member first gives one clear error instead of three vague ones.
        if isinstance(value, Mapping):
            return LambdaRange.model_validate(value)
        if isinstance(value, tuple | range | np.ndarray):
            value = np.asarray(value).tolist()
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(
                'it must be "auto", a list of non-negative numbers, or an object with start, '
                "stop and count"
            ) from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None and "escape" in codecs.lookup(name).name:
                raise LookupError
            if name is not None and "0,1".encode(name).decode(name) != "0,1":
                raise LookupError
        except (LookupError, ValueError):
            raise ValueError("it is not a known character encoding") from None
        if name is not None and codecs.lookup(name).name in ("idna", "punycode"):
            raise ValueError("it is not an encoding for files")
        return name

    @property
    def table_stress(self) -> str:
        """What the stress in the table and the progress is called, to tell it from Stress-1."""
        return loss_name(False, self.normalize)

    def table_loss(self, unfolding: bool) -> str:
        return loss_name(unfolding and not self.is_plain, self.normalize)

    @property
    def is_plain(self) -> bool:
        """Whether all dissimilarities are fitted as they stand."""
        return self.level is Level.RATIO and self.conditionality is Conditionality.TABLE

    @property
    def needs_a_matrix(self) -> bool:
        """Whether something is asked that cannot be done on a list of few pairs."""
        return self.lambdas != "auto" or bool(self.certify) or self.stability is not None

    def filled(self, **values: Any) -> "Options":
        """Unlike `model_copy`, this does not count the values among the fields that were given."""
        return Options.model_construct(self.model_fields_set, **(dict(self) | values))

    def lambda_count(self) -> int:
        given = self.lambdas
        return 0 if given == "auto" else len(given) if isinstance(given, list) else given.count

    def schedule(self) -> Floats | None:
        """The given values of λ, with 0 in front."""
        given = self.lambdas
        if given == "auto":
            return None
        if isinstance(given, list):
            values = np.array(given, float)
        elif given.spacing == "linear":
            values = np.linspace(given.start, given.stop, given.count)
        elif given.start > 0:
            values = np.geomspace(given.start, given.stop, given.count)
        else:
            raise InputError("Geometric lambdas need a start above 0.", "/lambdas/start")
        if not len(values):
            raise InputError('lambdas is empty. Give at least one value, or "auto".', "/lambdas")
        if len(falls := np.flatnonzero(np.diff(values) <= 0)):
            k = int(falls[0])
            raise InputError(
                f"lambdas must increase, but {values[k + 1]:g} follows {values[k]:g}.",
                f"/lambdas/{k + 1}" if isinstance(given, list) else "/lambdas",
            )
        return values if values[0] == 0 else np.append(0.0, values)


Text = Annotated[StrictStr, Field(max_length=500)]


class Envelope(Strict):
    """What a job carries for its sender. None of it changes the map."""

    name: Annotated[StrictStr, Field(max_length=200)] | None = None
    """Your own name for the job, by which it can be listed."""
    metadata: dict[Annotated[StrictStr, Field(min_length=1, max_length=100)], Text] = Field(
        {}, max_length=50
    )
    """Your own pairs of texts, returned with the job."""
    webhook: Annotated[StrictStr, Field(max_length=2000)] | None = None
    """A URL that gets a signed POST when the job ends, if the service allows its host."""

    @field_validator("name", "webhook")
    @classmethod
    def _trimmed(cls, text: str | None) -> str | None:
        return (text and text.strip()) or None


ENVELOPE = tuple(Envelope.model_fields)


def options_in(fields: Mapping[str, Any]) -> tuple[Options, Envelope]:
    own = {name: v for name, v in fields.items() if name not in DATA and name not in ENVELOPE}
    envelope = {name: fields[name] for name in ENVELOPE if name in fields}
    return validated(Options, own), validated(Envelope, envelope)


Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], fields: Mapping[str, Any]) -> Model:
    """The one place where pydantic's errors become ours. A field that is None is left out."""
    try:
        known = model.model_fields
        return model.model_validate(
            {
                name: value
                for name, value in fields.items()
                if value is not None or name not in known
            }
        )
    except ValidationError as error:
        raise InputError.of([_fault(model, fault) for fault in error.errors()[:10]]) from None


def _fault(model: type[BaseModel], fault: Mapping[str, Any]) -> dict[str, str]:
    path = [str(part)[:60] for part in fault["loc"]]
    pointer = "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in path)
    if fault["type"] == "extra_forbidden":
        close = get_close_matches(path[-1], [*model.model_fields, *DATA, *ENVELOPE], 1)
        hint = f" Did you mean {quoted(close[0])}?" if close and len(path) == 1 else ""
        return {"pointer": pointer, "detail": f"{quoted('.'.join(path))} is not a field.{hint}"}
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(given := fault["input"], list) and len(given) == 1 and "list" not in reason:
        reason += ", not a list of one (in R, pass auto_unbox = TRUE)"
    if path[-1:] == ["[key]"]:
        return {"pointer": f"/{path[0]}", "detail": f"A key of {path[0]} is not valid: {reason}."}
    return {"pointer": pointer, "detail": f"{'.'.join(path)} is not valid: {reason}."}
