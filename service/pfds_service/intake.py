"""From a request's body to a stored job, or to an inspection.

Parsing holds the interpreter's lock, so a large body would stall every other request. A body is
therefore first tried in a thread under very small limits. If it meets one, it goes to a helper
process with the real limits, which stores the job itself: no matrix crosses back. A body in
gzip stays packed until then, and the same limits hold for what it unpacks to.
"""

import asyncio
import logging
import multiprocessing
import os
from collections.abc import AsyncIterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from pathlib import Path

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from pfds.errors import InputError, UnavailableError
from pfds.limits import Limits
from pfds.notices import notice
from pfds_jobs.settings import Settings
from pfds_jobs.store import JobStore
from pfds_jobs.store.jobs import new_job_id
from pfds_service import helper
from pfds_service.compression import declares_gzip
from pfds_service.spool import spooled
from pfds_service.uploads import Action, T, Upload, act, inspection_of, limit_for_body, stored

SMALL_BYTES = 256 << 10
SMALL_OBJECTS = 300
SPOOL_BYTES = 2 << 20
"""Written at once: a trip to a thread for each block would take longer than the writing."""
HELPERS = 2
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
            "max_text_bytes": min(settings.max_text_bytes, SMALL_BYTES),
            "max_binary_bytes": min(settings.max_binary_bytes, SMALL_BYTES),
        }
        self.small_limits = settings.model_copy(update=small)
        self._pool: ProcessPoolExecutor | None = None

    async def accept(self, request: Request, owner: str, idempotency_key: str | None) -> str:
        job_id, new, objects = await self._handle(stored, request, owner, idempotency_key)
        if new:
            log.info("job accepted", extra={"job": job_id, "objects": objects})
        return job_id

    async def inspect(self, request: Request, owner: str) -> str:
        """The inspection, as JSON."""
        return await self._handle(inspection_of, request, owner, None)

    async def _handle(
        self, action: Action[T], request: Request, owner: str, idempotency_key: str | None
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
            try:
                return await run_in_threadpool(action, upload, self.small_limits, self.store)
            except InputError as error:
                if not error.met_limit:
                    raise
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
        for process in multiprocessing.active_children():
            process.kill()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _helpers(self) -> ProcessPoolExecutor:
        self._pool = self._pool or ProcessPoolExecutor(
            HELPERS, multiprocessing.get_context("spawn"), helper.begin
        )
        return self._pool

    async def _in_helper(self, action: Action[T], upload: Upload) -> T:
        # A helper that died while idle shows only at the next call, so a second try is due.
        for _ in range(2):
            pool = self._helpers()
            try:
                future = await run_in_threadpool(pool.submit, act, action, upload, self.settings)
                return await asyncio.wrap_future(future)
            except BrokenProcessPool:
                self._pool = None if self._pool is pool else self._pool
        raise UnavailableError(notice("unavailable.helper"))
