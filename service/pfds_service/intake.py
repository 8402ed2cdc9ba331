"""From a request's body to a stored job, batch or data set, or to an inspection.

Parsing holds the interpreter's lock, and a tiny file can unpack to a great deal. So a body is read
in a process of its own, which stores the job itself: no matrix crosses back. Only a small body of
JSON, which holds no file, is read in a thread. A small body is first tried under very small limits,
and if it meets one it waits its turn among the large. A body in gzip stays packed until it is read,
and the same limits hold for what it unpacks to.
"""

import asyncio
import logging
import signal
from collections.abc import AsyncIterator, Coroutine
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from pfds.errors import InputError, TooLargeError, UnavailableError, refusal
from pfds.limits import Limits
from pfds.notices import notice
from pfds_jobs.settings import Settings
from pfds_jobs.store import JobStore
from pfds_jobs.store.jobs import new_job_id
from pfds_service import readers, uploads
from pfds_service.bodies import Upload, is_form, limit_for_body
from pfds_service.compression import declares_gzip
from pfds_service.drawing import PlotOrder, drawn
from pfds_service.resolving import NeedsReaderError
from pfds_service.shares import Shares
from pfds_service.spool import spooled
from pfds_service.uploads import Action, T

SMALL_BYTES = 256 << 10
SMALL_OBJECTS = 300
SPOOL_BYTES = 2 << 20
"""Written at once: a trip to a thread for each block would take longer than the writing."""
LARGE_AT_ONCE = PLOTS_AT_ONCE = 3
"""Of which one key gets two. The other readers stay free for small bodies."""
_OUT_OF_MEMORY = (-signal.SIGABRT, 1)
"""How a process ends when Rust, or OpenBLAS, cannot allocate."""
log = logging.getLogger("pfds.api")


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
            "max_columns": min(settings.max_columns, SMALL_BYTES // 32),
            "max_text_bytes": min(settings.max_text_bytes, SMALL_BYTES),
            "max_binary_bytes": min(settings.max_binary_bytes, SMALL_BYTES),
        }
        self.small_limits = settings.model_copy(update=small)
        self.readers = readers.Readers(settings)
        self._any = Shares(readers.MOST)
        self._large, self._drawing = Shares(LARGE_AT_ONCE), Shares(PLOTS_AT_ONCE)

    async def accept(self, request: Request, owner: str, idempotency_key: str | None) -> str:
        job_id, new, objects = await self._handle(
            uploads.store_job, request, owner, idempotency_key
        )
        if new:
            log.info("job accepted", extra={"job": job_id, "objects": objects})
        return job_id

    async def accept_batch(self, request: Request, owner: str, idempotency_key: str | None) -> str:
        action = uploads.store_batch
        batch_id, new, jobs = await self._handle(action, request, owner, idempotency_key, False)
        if new:
            log.info("batch of %d jobs accepted", jobs, extra={"job": batch_id})
        return batch_id

    async def keep(self, request: Request, owner: str) -> str:
        """The id of the data set."""
        return await self._handle(uploads.store_dataset, request, owner, None)

    async def draw(self, order: PlotOrder) -> bytes:
        async with self._drawing.place(order.owner):
            return await self._read(drawn, order, self.settings)

    async def inspect(self, request: Request, owner: str) -> str:
        """The inspection, as JSON."""
        return await self._handle(uploads.inspect, request, owner, None)

    async def sheets(self, request: Request, owner: str) -> list[str]:
        return await self._handle(uploads.sheets, request, owner, None)

    async def _handle(
        self,
        action: Action[T],
        request: Request,
        owner: str,
        idempotency_key: str | None,
        may_be_small: bool = True,
    ) -> T:
        content_type = request.headers.get("content-type", "")
        limit, packed = limit_for_body(content_type), declares_gzip(request.headers)
        blocks, start = limited_body(request, self.settings, limit), bytearray()
        async for block in blocks:
            start += block
            if len(start) > SMALL_BYTES:
                break
        upload = Upload(new_job_id(), owner, idempotency_key, content_type, packed, bytes(start))
        if len(start) <= SMALL_BYTES:
            way = self._small if may_be_small else self._read_large
            return await _while_wanted(request, way(action, upload))
        with spooled() as file:
            async for block in blocks:
                start += block
                if len(start) > SPOOL_BYTES:
                    await run_in_threadpool(file.write, start)
                    start = bytearray()
            file.write(start)
            file.flush()
            large = self._read_large(action, replace(upload, body=Path(file.name)))
            return await _while_wanted(request, large)

    async def _small(self, action: Action[T], upload: Upload) -> T:
        try:
            if not is_form(upload.content_type):
                with suppress(NeedsReaderError):
                    here = replace(upload, in_the_api=True)
                    return await run_in_threadpool(action, here, self.small_limits, self.store)
            return await self._read(action, upload, self.small_limits)
        except InputError as error:
            if not error.met_limit:
                raise
        return await self._read_large(action, upload)

    async def _read_large(self, action: Action[T], upload: Upload) -> T:
        async with self._large.place(upload.owner):
            return await self._read(action, upload, self.settings)

    async def _read(self, action: Action[T], upload: Upload | PlotOrder, limits: Limits) -> T:
        seconds, memory = self.settings.reading_seconds, self.settings.reading_bytes
        # A reader that died while idle shows only when it is asked, so further tries are due.
        for _ in range(readers.MOST + 1):
            try:
                async with (
                    self._any.place(upload.owner),
                    self.readers.lent() as reader,
                    asyncio.timeout(seconds),
                ):
                    succeeded, answer = await reader.ask(action, upload, limits)
                    if isinstance(answer, MemoryError):
                        raise answer
            except TimeoutError:
                raise refusal("too_large.time", most=seconds) from None
            except (MemoryError, EOFError, OSError) as error:
                # Compiled code aborts where Python would raise.
                if isinstance(error, MemoryError) or reader.process.exitcode in _OUT_OF_MEMORY:
                    raise TooLargeError(notice("too_large.memory", most=memory)) from None
            else:
                if not succeeded:
                    raise answer
                value: T = answer
                return value
        raise UnavailableError(notice("unavailable.helper"))


async def _while_wanted(request: Request, work: Coroutine[Any, Any, T]) -> T:
    """The result of work on a body that has arrived whole, unless its client goes first."""
    reading, going = asyncio.ensure_future(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([reading, going], return_when=asyncio.FIRST_COMPLETED)
        if not reading.done():
            raise ClientDisconnect
        return reading.result()
    finally:
        reading.cancel()
        going.cancel()
