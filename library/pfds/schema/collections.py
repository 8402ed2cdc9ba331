"""Data sets and batches as users see them."""

from datetime import datetime
from typing import Any

from pfds.notices.base import Line, Record
from pfds.schema.inspection import Inspection
from pfds.schema.job import Delivery, Status

MOST_JOBS = 1000
"""In one batch."""


class DatasetFile(Line):
    field: str
    name: str | None
    """The file's own, or a source's. Null for what was sent as JSON."""
    bytes: int


class Dataset(Record):
    """Files, and how to read them."""

    id: str
    name: str | None
    posted: bool
    """If not, it was made for a job, and goes with the last job that uses it."""
    files: list[DatasetFile]
    given_options: dict[str, Any]
    """The reading options that were sent and differ from the defaults."""
    inspection: Inspection | None
    """Null in lists."""
    created_at: datetime
    expires_at: datetime | None
    """Null while a job that uses it has no such time."""
    links: dict[str, str]


class Batch(Record):
    id: str
    name: str | None
    status: Status
    """Once all its jobs have ended: failed if any has, or else cancelled if any was."""
    jobs: list[str]
    """Their ids, in the order of the request."""
    counts: dict[str, int]
    """How many jobs have each status. Those that were deleted since still count."""
    created_at: datetime
    finished_at: datetime | None
    expires_at: datetime | None
    webhook: Delivery | None
    links: dict[str, str]
