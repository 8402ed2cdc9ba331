"""A request's body, and what is done with it: in the API, or in a reader that loads no FastAPI."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pfds.errors import MediaTypeError, ServiceError, about, refusal
from pfds.inputs import forms, json_text
from pfds.inputs.submission import prepare
from pfds.inspection import inspected
from pfds.limits import Limits
from pfds.notices import notice, remedies
from pfds.options.data import EARLIER, job_id_in
from pfds.schema.result import ResultDocument
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore
from pfds_service.compression import unpacked, whole
from pfds_service.multipart import parts_of


@dataclass(frozen=True)
class Upload:
    job_id: str
    owner: str
    idempotency_key: str | None
    content_type: str
    declares_gzip: bool
    body: bytes | Path

    def blocks(self, limits: Limits) -> Iterator[bytes]:
        body = self.body
        with io.BytesIO(body) if isinstance(body, bytes) else body.open("rb") as file:
            yield from unpacked(file, self.declares_gzip, limits, limit_for_body(self.content_type))


T = TypeVar("T")
Action = Callable[[Upload, Limits, JobStore], T]


def is_form(content_type: str) -> bool:
    kind = content_type.partition(";")[0].strip().lower()
    if kind != "multipart/form-data" and kind != "application/json" and not kind.endswith("+json"):
        raise MediaTypeError(notice("wrong_media_type"))
    return kind == "multipart/form-data"


def limit_for_body(content_type: str) -> str:
    return "max_binary_bytes" if is_form(content_type) else "max_text_bytes"


def _fields(upload: Upload, limits: Limits, store: JobStore) -> dict[str, Any]:
    blocks = upload.blocks(limits)
    if is_form(upload.content_type):
        fields = forms.fields_of(parts_of(blocks, upload.content_type, limits), limits)
    else:
        fields = json_text.request(whole(blocks), limits)
    for name in EARLIER:
        if job_id := job_id_in(fields.get(name)):
            fields[name] = _map_of(job_id, name, upload.owner, store)
    return fields


def _map_of(job_id: str, field: str, owner: str, store: JobStore) -> ResultDocument:
    try:
        return store.outcome(owner, job_id).result
    except ServiceError as error:
        if error.status >= 500:
            raise
        with about(field):
            raise refusal(
                "cannot_follow.job", remedies.without(field), cause=error.notices[0]
            ) from None


def stored(upload: Upload, limits: Limits, store: JobStore) -> tuple[str, bool, int]:
    submission = prepare(_fields(upload, limits, store), limits)
    job_id, new = store.submit(upload.owner, submission, upload.idempotency_key, upload.job_id)
    return job_id, new, submission.problem.objects


def inspection_of(upload: Upload, limits: Limits, store: JobStore) -> str:
    return inspected(_fields(upload, limits, store), limits).model_dump_json()


def act(action: Action[T], upload: Upload, limits: Limits, settings: Settings) -> T:
    return action(upload, limits, _own_store(settings))


@cache
def _own_store(settings: Settings) -> JobStore:
    return JobStore(Connection.of(settings, timeout=30.0), settings)
