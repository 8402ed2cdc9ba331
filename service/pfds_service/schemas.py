"""Documents that only HTTP has. The routes build them as plain dictionaries."""

from datetime import datetime
from typing import Any, Literal

from pydantic import ConfigDict, Field

from pfds.notices import Remedy
from pfds.notices.base import Record
from pfds.notices.record import Part
from pfds.options import DATA, Envelope, Options, Strict
from pfds.options.data import Reference
from pfds.options.reading import ReadingOptions
from pfds.schema.collections import MOST_JOBS, Batch, Dataset
from pfds.schema.job import Job, Progress, Status
from pfds.schema.result import Rival, Row

# One list of either kind of item: generated clients cannot tell two kinds of list apart.
Cell = float | str | bool | None
Columns = dict[str, list[Cell]]
Rows = list[list[Cell]] | Columns
Matrix = list[list[Cell] | float | str | None]
Map = list[list[float]] | dict[str, list[float]] | str
_SQUARE: dict[str, Any] = {
    "dissimilarities": [[0, 3, 4, 5], [3, 0, 5, 4], [4, 5, 0, 3], [5, 4, 3, 0]]
}


class DataFields(Reference):
    dissimilarities: Matrix | Columns | None = Field(None, description=DATA["dissimilarities"])
    features: Rows | None = Field(None, description=DATA["features"])
    sources: list[Matrix] | dict[str, Matrix] | None = Field(None, description=DATA["sources"])
    preferences: Rows | None = Field(None, description=DATA["preferences"])
    fixed: dict[str, list[float]] | None = Field(None, description=DATA["fixed"])
    attributes: Rows | None = Field(None, description=DATA["attributes"])
    labels: list[str] | None = Field(None, description=DATA["labels"])
    weights: Matrix | None = Field(None, description=DATA["weights"])
    initial: Map | None = Field(None, description=DATA["initial"])
    follow: Map | None = Field(None, description=DATA["follow"])


class JobRequest(Options, Envelope, DataFields):
    """The data, or a data set's id, and any options."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                _SQUARE | {"labels": ["a", "b", "c", "d"]},
                {
                    "dissimilarities": [1, 1, 1, 1, 1, 1],
                    "lambdas": {"start": 0, "stop": 1, "count": 101},
                },
            ]
        }
    )


class DatasetRequest(ReadingOptions, DataFields):
    """A job's data, and how to read them."""

    model_config = ConfigDict(json_schema_extra={"examples": [_SQUARE | {"name": "Rectangle"}]})

    name: str | None = Field(None, max_length=200)
    """Your own name for it."""


class BatchRequest(Strict):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"jobs": [{"dimensions": 1}, {}], "defaults": _SQUARE}]}
    )

    jobs: list[JobRequest] = Field(min_length=1, max_length=MOST_JOBS)
    defaults: JobRequest | None = None
    """The fields that a job has unless it gives its own."""
    name: str | None = Field(None, max_length=200)
    """Your own name for the batch."""
    webhook: str | None = None
    """A URL that gets one signed POST when the last job has ended."""


class PlacementRequest(Strict):
    dissimilarities: list[list[float | str | None]] | None = Field(
        None, examples=[[[2.5, 2.5, 2.5, None]]]
    )
    """A row for each new object, with a value, bound or null for each of the map's, in order."""
    features: Rows | None = None
    """Instead, for a map of features: the new objects' rows, or named columns."""


class ProgressEvent(Progress):
    """The data of a `progress` event."""

    status: Status


class WebhookEvent(Record):
    type: Literal[
        "job.succeeded", "job.failed", "job.cancelled",
        "batch.succeeded", "batch.failed", "batch.cancelled",
    ]  # fmt: skip
    timestamp: datetime
    """When it ended."""
    data: Job | Batch
    """A job is without its result."""


class DatasetList(Record):
    datasets: list[Dataset]
    next: str | None
    """The cursor for the next page, or null on the last."""


class JobList(Record):
    jobs: list[Job]
    next: str | None
    """The cursor for the next page, or null on the last."""


class Configuration(Record):
    labels: list[str]
    configuration: list[list[float]]
    stress: float = Field(default_factory=float)
    """Only with `partial=true`: the normalized stress of these coordinates."""
    stress_1: float = Field(default_factory=float)
    """Likewise."""
    partial: bool = Field(default_factory=bool)
    """Likewise: whether the job still runs. A large one then has only its first sample."""


class PointStress(Record):
    point_stress: list[float]


class RivalMap(Rival):
    configuration: list[list[float]]
    """Matched to the job's map."""


class Rivals(Record):
    rivals: list[RivalMap]


class AttributeValues(Record):
    labels: list[str]
    attributes: dict[str, list[float | str | None]]


class PairRow(Record):
    label_1: str
    label_2: str
    dissimilarity: float
    """As it was mapped: after any metric, conversion and power."""
    weight: float
    disparity: float | None
    """What the distance should be. Null for several sources, each of which has its own."""
    distance: float
    residual: float | None
    """The disparity less the distance."""
    bound: str | None = Field(default_factory=lambda: None)
    """Only in a job with bounds: > where the dissimilarity is a least distance, < a greatest."""


class PairTable(Record):
    pairs: list[PairRow]


class ObjectTable(Record):
    objects: list[dict[str, float | str | None]]
    """Each has label, dimension_1, dimension_2, ..., point_stress, and the attributes by name."""


class TestTable(Record):
    tests: list[dict[str, float | str | None]]
    """The `test` of each is term, residual, map, permanova, dispersion or pairwise."""


class TableDocument(Record):
    rows: list[Row]


class Configurations(Record):
    lambdas: list[float]
    configurations: list[list[list[float]]]
    """An n × p configuration for each λ, in the input's units."""
    objects: list[int] = Field(default_factory=list)
    """Only for a large job that has ended: the objects, from 0, that the configurations hold."""


class Health(Record):
    status: str
    keys: bool
    """Whether the service needs a key."""


class Readiness(Record):
    status: str
    redis: bool
    workers: int
    """Live worker slots."""


class FaultDocument(Record):
    """A notice that refuses a request."""

    pointer: str
    """A JSON pointer to the field or cell; empty if the fault is in no one field."""
    detail: str
    """The notice's message."""
    code: str
    field: str | None
    remedies: list[Remedy]
    parts: list[Part]


class ProblemDocument(Record):
    """An error, as RFC 9457 lays it out."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[FaultDocument] = Field(default_factory=list)
    """The cause, then any doubts that it may follow from."""
