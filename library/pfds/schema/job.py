"""A job as users see it: its status, its progress and its result."""

from datetime import datetime
from enum import StrEnum
from typing import Any, Literal, Self

from pydantic import Field

from pfds.notices.base import Record
from pfds.schema.result import (
    ResultDocument,
)


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def final(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


class Progress(Record):
    phase: str = "queued"
    """queued, start, full_dimensional, trajectory, settle, polish, exact_order, search,
    extend, attributes, scree, holdout, stability, finishing or done."""
    fraction: float = 0.0
    """The share of the expected work that is done, or of the time limit if that is larger."""
    remaining_seconds: float | None = None
    """An estimate, from the pace since the job started. Null unless the job is running."""
    lambda_: float | None = Field(None, alias="lambda")
    stress: float | None = None
    """Of the table's last row, then of the best map so far."""
    penalty: float | None = None
    stress_name: str | None = None
    """What `stress` is here: normalized stress, raw stress or guarded loss."""

    def after(self, seconds: float) -> Self:
        """The same with its remaining time, given how long it took to get this far."""
        left = round(seconds * (1 / self.fraction - 1), 1) if self.fraction > 0 else None
        return self.model_copy(update={"remaining_seconds": left})


class MapSoFar(Record):
    """The best map that a job has found."""

    labels: list[str]
    configuration: list[list[float]]
    stress: float
    """The normalized stress of these coordinates."""
    stress_1: float
    partial: bool
    """Whether the job is still running. A large one then has only the sample that it maps first."""


class Failure(Record):
    code: str
    """workers_lost, out_of_memory or internal_error."""
    detail: str


class Delivery(Record):
    """The state of a webhook."""

    url: str
    status: Literal["waiting", "pending", "delivered", "failed"]
    """waiting until the job ends; then pending until a POST succeeds or the last one fails."""
    attempts: int
    error: str | None
    """Why the last attempt failed."""
    next_attempt_at: datetime | None


class Job(Record):
    id: str
    name: str | None = None
    metadata: dict[str, str] = {}
    status: Status
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """When the job and its data will be removed. Null until it has ended, and any batch has."""
    options: dict[str, Any]
    """With defaults filled in. A search on a budget gets its `search_rounds` once it has ended."""
    given_options: dict[str, Any] | None = None
    """Those that were sent and differ from the defaults: send these to repeat the job. Null if an
    earlier release stored the job."""
    objects: int | None = None
    """How many. Null if an earlier release stored the job and it has no result."""
    stress_1: float | None = None
    """The result's, also in lists."""
    dataset: str | None = None
    """The id of its data: send that with `given_options` to repeat the job. Null if its upload was
    too large to keep, if the data set was deleted, or if an earlier release stored the job."""
    batch: str | None = None
    computing_seconds: float | None = None
    """The time that slots have spent on it, without any waiting. Null until they have."""
    finishing: bool = False
    """Whether it has been asked to finish early, and has not ended yet."""
    webhook: Delivery | None = None
    progress: Progress
    error: Failure | None
    links: dict[str, str]
    result: ResultDocument | None
    """Null until the job succeeds, and in lists."""
