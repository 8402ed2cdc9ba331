"""A request's body, and the fields that it holds: of one job, or of each job of a batch."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from pfds.errors import MediaTypeError, amended, refusal
from pfds.inputs import forms, json_text
from pfds.limits import Limits
from pfds.notices import notice
from pfds.options import Envelope, validated
from pfds.schema.collections import MOST_JOBS
from pfds_service.compression import unpacked, whole
from pfds_service.multipart import parts_of

_PART = re.compile(r"(?:jobs/(0|[1-9][0-9]{0,8})|defaults)/(.+)", re.DOTALL)
_OWN = ("name", "webhook")


@dataclass(frozen=True)
class Upload:
    new_id: str
    """For what it makes, so that a second try makes nothing more."""
    owner: str
    idempotency_key: str | None
    content_type: str
    declares_gzip: bool
    body: bytes | Path
    in_the_api: bool = False
    """Whether it is read in the API's own process, which must parse no file."""

    def blocks(self, limits: Limits) -> Iterator[bytes]:
        body = self.body
        with io.BytesIO(body) if isinstance(body, bytes) else body.open("rb") as file:
            yield from unpacked(file, self.declares_gzip, limits, limit_for_body(self.content_type))


@dataclass(frozen=True)
class Sent:
    fields: dict[str, Any]
    filenames: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SentBatch:
    jobs: list[Callable[[], Sent]]
    """Each is parsed when it is wanted, so that few are in memory at once."""
    defaults: Sent
    envelope: Envelope


def is_form(content_type: str) -> bool:
    kind = content_type.partition(";")[0].strip().lower()
    if kind != "multipart/form-data" and kind != "application/json" and not kind.endswith("+json"):
        raise MediaTypeError(notice("wrong_media_type"))
    return kind == "multipart/form-data"


def limit_for_body(content_type: str) -> str:
    return "max_binary_bytes" if is_form(content_type) else "max_text_bytes"


def one_job(upload: Upload, limits: Limits) -> Sent:
    blocks = upload.blocks(limits)
    if is_form(upload.content_type):
        return _of_parts(*parts_of(blocks, upload.content_type, limits), limits)
    return _of_json(whole(blocks), limits)


def _of_parts(parts: dict[str, bytearray], filenames: dict[str, str], limits: Limits) -> Sent:
    return Sent(forms.fields_of(parts, limits), filenames)


def _of_json(text: bytes | bytearray, limits: Limits) -> Sent:
    return Sent(json_text.request(text, limits))


def batch(upload: Upload, limits: Limits) -> SentBatch:
    jobs, defaults, own = (_batch_form if is_form(upload.content_type) else _batch_json)(
        upload, limits
    )
    for name in own.keys() - {*_OWN}:
        raise refusal("invalid_batch.field", name=name)
    _check_count(len(jobs))
    with amended(lambda cause: cause, pointer=lambda pointer: f"/defaults{pointer}"):
        shared = defaults()
    envelope = validated(Envelope, own)
    if envelope.webhook is not None:
        with amended(lambda cause: cause, pointer=lambda _: "/webhook"):
            limits.check_webhook(envelope.webhook)
    return SentBatch(jobs, shared, envelope)


Parsed = tuple[list[Callable[[], Sent]], Callable[[], Sent], dict[str, Any]]


def _check_count(count: int) -> None:
    if not 1 <= count <= MOST_JOBS:
        raise refusal("invalid_batch.count", at="/jobs", most=MOST_JOBS, count=count)


def _batch_json(upload: Upload, limits: Limits) -> Parsed:
    found: dict[str, bytes | bytearray] = {}
    for name, text in json_text.members(whole(upload.blocks(limits))):
        if name is None:
            raise refusal("invalid_batch")
        if name not in (*_OWN, "jobs", "defaults"):
            raise refusal("invalid_batch.field", name=name)
        if name in found:
            raise refusal("repeated_field", name=name)
        found[name] = text
    if found.get("jobs", b"")[:1] != b"[":
        raise refusal("invalid_batch", at="/jobs")
    texts = [text for _, text in json_text.members(found.pop("jobs"))]
    defaults = found.pop("defaults", b"null")
    return (
        [partial(_of_json, text, limits) for text in texts],
        partial(_of_json, b"{}" if defaults == b"null" else defaults, limits),
        {name: json_text.value(name, text, limits) for name, text in found.items()},
    )


def _batch_form(upload: Upload, limits: Limits) -> Parsed:
    """Its parts are called jobs/K/FIELD, defaults/FIELD, name and webhook."""
    parts, names = parts_of(upload.blocks(limits), upload.content_type, limits, 50 * MOST_JOBS)
    groups: defaultdict[int | None, tuple[dict[str, bytearray], dict[str, str]]]
    groups, own = defaultdict(lambda: ({}, {})), {}
    for name, data in parts.items():
        if found := _PART.fullmatch(name):
            contents, filenames = groups[int(found[1]) if found[1] else None]
            contents[found[2]] = data
            filenames.update({found[2]: names[name]} if name in names else {})
        else:
            own[name] = data
    defaults = groups.pop(None, ({}, {}))
    if lacking := set(range(len(groups))) - groups.keys():
        raise refusal("invalid_batch.numbers", at="/jobs", number=min(lacking))
    jobs: list[Callable[[], Sent]] = [
        partial(_of_parts, *groups[k], limits) for k in range(len(groups))
    ]
    return jobs, partial(_of_parts, *defaults, limits), forms.fields_of(own, limits)
