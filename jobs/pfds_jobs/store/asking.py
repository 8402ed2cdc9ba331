"""Scripts about one job, batch or data set, which only its owner may know of."""

from typing import Any, Literal

from pfds.errors import ExpiredError, UnknownJobError
from pfds.notices import notice
from pfds_jobs.store.connection import Connection

Subject = Literal["job", "batch", "dataset"]
_ABSENT = {
    "job": ("unknown_job", "job_expired"),
    "batch": ("unknown_batch", "batch_expired"),
    "dataset": ("unknown_dataset", "dataset_expired"),
}


def ask(
    connection: Connection, script: str, owner: str, own_id: str, kind: Subject, *arguments: Any
) -> list[Any]:
    answer = connection.run(script, owner, own_id, kind, *arguments) if is_id(own_id) else b""
    unknown, expired = _ABSENT[kind]
    if answer == b"expired":
        raise ExpiredError(notice(expired))
    if isinstance(answer, bytes):
        raise UnknownJobError(notice(unknown))
    return list(answer)


def is_id(text: str) -> bool:
    return text.isascii() and text.isalnum() and len(text) <= 64
