"""Scripts about one job, batch or data set, which only its owner may know of."""

from typing import Any, Literal

from pfds.errors import ExpiredError, UnknownJobError
from pfds.notices import notice
from pfds_jobs.store.connection import Connection

Subject = Literal["job", "batch", "dataset"]


def ask(
    connection: Connection, script: str, owner: str, own_id: str, kind: Subject, *arguments: Any
) -> list[Any]:
    answer = connection.run(script, owner, own_id, kind, *arguments) if is_id(own_id) else b""
    if answer == b"expired":
        raise ExpiredError(notice(f"{kind}_expired"))
    if isinstance(answer, bytes):
        raise UnknownJobError(notice(f"unknown_{kind}"))
    return list(answer)


def is_id(text: str) -> bool:
    return text.isascii() and text.isalnum() and len(text) <= 64
