"""From a request's body to a stored job, or to an inspection.

Parsing holds the interpreter's lock, so a large body would stall every other request. A body is
therefore first tried in a thread under very small limits. If it meets one, it goes to a helper
process with the real limits, which stores the job itself: no matrix crosses back. A body in
gzip stays packed until then, and the same limits hold for what it unpacks to.
"""

import asyncio
import io
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from pfds.errors import LimitError, MediaTypeError, UnavailableError
from pfds.inputs import forms, json_text
from pfds.inputs.submission import prepare
from pfds.inspection import inspected
from pfds.limits import Limits
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore
from pfds_jobs.store.jobs import new_job_id
from pfds_service.compression import declares_gzip, unpacked, whole
from pfds_service.multipart import parts_of
from pfds_service.spool import spooled

SMALL_BYTES = 256 << 10
SMALL_OBJECTS = 300
SPOOL_BYTES = 2 << 20
"""Written at once: a trip to a thread for each block would take longer than the writing."""
HELPERS = 2
log = logging.getLogger("pfds.api")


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
            yield from unpacked(file, self.declares_gzip, limits, _limit_for(self.content_type))


T = TypeVar("T")
Action = Callable[[Upload, Limits, JobStore], T]


def is_form(content_type: str) -> bool:
    kind = content_type.partition(";")[0].strip().lower()
    if kind != "multipart/form-data" and kind != "application/json" and not kind.endswith("+json"):
        raise MediaTypeError(
            "Send JSON with 'Content-Type: application/json' (curl --json), or files as "
            "multipart/form-data (curl -F dissimilarities=@file)."
        )
    return kind == "multipart/form-data"


def _limit_for(content_type: str) -> str:
    return "max_binary_bytes" if is_form(content_type) else "max_text_bytes"


async def limited_body(request: Request, limits: Limits, limit: str) -> AsyncIterator[bytes]:
    """The body, refused at once if it announces too much, or as soon as it has sent too much."""
    limits.check(limit, int(request.headers.get("content-length") or 0), "bytes in the body")
    size = 0
    async for block in request.stream():
        limits.check(limit, size := size + len(block), "or more bytes in the body")
        yield block


class Intake:
    def __init__(self, settings: Settings, store: JobStore) -> None:
        self.settings, self.store = settings, store
        small = {
            "max_objects": min(settings.max_objects, SMALL_OBJECTS),
            "max_listed_objects": min(settings.for_lists().most_objects, SMALL_OBJECTS),
            "max_feature_objects": min(settings.for_features().most_objects, SMALL_OBJECTS),
            "max_text_bytes": min(settings.max_text_bytes, SMALL_BYTES),
            "max_binary_bytes": min(settings.max_binary_bytes, SMALL_BYTES),
        }
        self.small_limits = settings.model_copy(update=small)
        self._pool: ProcessPoolExecutor | None = None

    async def accept(self, request: Request, owner: str, idempotency_key: str | None) -> str:
        job_id, new, objects = await self._handle(_store, request, owner, idempotency_key)
        if new:
            log.info("job accepted", extra={"job": job_id, "objects": objects})
        return job_id

    async def inspect(self, request: Request, owner: str) -> str:
        """The inspection, as JSON."""
        return await self._handle(_inspect, request, owner, None)

    async def _handle(
        self, action: Action[T], request: Request, owner: str, idempotency_key: str | None
    ) -> T:
        content_type = request.headers.get("content-type", "")
        limit, packed = _limit_for(content_type), declares_gzip(request)
        blocks, start = limited_body(request, self.settings, limit), bytearray()
        async for block in blocks:
            start += block
            if len(start) > SMALL_BYTES:
                break
        upload = Upload(new_job_id(), owner, idempotency_key, content_type, packed, bytes(start))
        if len(start) <= SMALL_BYTES:
            with suppress(LimitError):
                return await run_in_threadpool(action, upload, self.small_limits, self.store)
            return await self._in_helper(action, upload)
        if self._pool is None:
            # A helper's imports take about as long as a large body takes to arrive.
            await run_in_threadpool(self._helpers().submit, os.getpid)
        with spooled() as file:
            async for block in blocks:
                start += block
                if len(start) > SPOOL_BYTES:
                    await run_in_threadpool(file.write, start)
                    start = bytearray()
            file.write(start)
            file.flush()
            return await self._in_helper(action, replace(upload, body=Path(file.name)))

    def close(self) -> None:
        for helper in multiprocessing.active_children():
            helper.kill()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _helpers(self) -> ProcessPoolExecutor:
        self._pool = self._pool or ProcessPoolExecutor(
            HELPERS, multiprocessing.get_context("spawn"), _begin_helper
        )
        return self._pool

    async def _in_helper(self, action: Action[T], upload: Upload) -> T:
        # A helper that died while idle shows only at the next call, so a second try is due.
        for _ in range(2):
            pool = self._helpers()
            try:
                future = await run_in_threadpool(pool.submit, _act, action, upload, self.settings)
                return await asyncio.wrap_future(future)
            except BrokenProcessPool:
                self._pool = None if self._pool is pool else self._pool
        raise UnavailableError("The process reading the upload died, perhaps for lack of memory.")


def _fields(upload: Upload, limits: Limits) -> dict[str, Any]:
    blocks = upload.blocks(limits)
    if is_form(upload.content_type):
        return forms.fields_of(parts_of(blocks, upload.content_type, limits), limits)
    return json_text.request(whole(blocks), limits)


def _store(upload: Upload, limits: Limits, store: JobStore) -> tuple[str, bool, int]:
    submission = prepare(_fields(upload, limits), limits)
    job_id, new = store.submit(upload.owner, submission, upload.idempotency_key, upload.job_id)
    return job_id, new, submission.problem.objects


def _inspect(upload: Upload, limits: Limits, _: JobStore) -> str:
    return inspected(_fields(upload, limits), limits).model_dump_json()


def _act(action: Action[T], upload: Upload, settings: Settings) -> T:
    return action(upload, settings, _helper_store(settings))


@cache
def _helper_store(settings: Settings) -> JobStore:
    return JobStore(Connection.of(settings, timeout=30.0), settings)


def _begin_helper() -> None:
    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
