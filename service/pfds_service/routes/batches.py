"""Submit, poll, cancel and delete batches, and stream their results."""

from collections.abc import AsyncIterator
from enum import StrEnum
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from pfds.errors import ExpiredError, UnavailableError, UnknownJobError
from pfds.schema.collections import MOST_JOBS, Batch
from pfds_service.access import Owner
from pfds_service.context import Context, Shared, as_json, json_response
from pfds_service.methods import is_head
from pfds_service.problems import documented
from pfds_service.routes.outputs import BYTES
from pfds_service.routes.waiting import LOCATION, PREFER, IdempotencyKey, accepted, wait_seconds

router = APIRouter(prefix="/v1/batches", tags=["batches"], responses=documented(401, 403, 422, 503))
BatchId = Annotated[str, Path(alias="id", description="The batch's id.")]
ONE = documented(404, 410)
LINES = "application/x-ndjson"
PATIENCE = 5.0
"""Seconds after which a stream that waits sends a space, so that no proxy closes it."""


class ResultsFormat(StrEnum):
    JSON = "json"
    ARCHIVES = "archives"


@router.post(
    "",
    status_code=202,
    response_model=Batch,
    response_description="All its jobs are stored.",
    responses={
        200: {"model": Batch, "description": "All ended within the wait.", "headers": LOCATION},
        202: {"headers": LOCATION},
        **documented(413, 415, 429),
        **ONE,
    },
    openapi_extra=PREFER,
)
async def submit_batch(
    request: Request, context: Shared, owner: Owner, idempotency_key: IdempotencyKey = ""
) -> Response:
    """Check up to 1,000 jobs, and queue all of them or none."""
    batch_id = await context.intake.accept_batch(request, owner, idempotency_key or None)
    return await accepted(request, context, owner, batch_id, "batch", context.batches.batch)


@router.get(
    "/{id}",
    response_model=Batch,
    response_description="The batch.",
    responses=ONE,
    openapi_extra=PREFER,
)
async def get_batch(request: Request, context: Shared, owner: Owner, batch_id: BatchId) -> Response:
    """The batch, with how many of its jobs have each status."""
    seconds = wait_seconds(request)
    found = await context.watcher.last(owner, batch_id, seconds, context.batches.batch)
    return json_response(context.linked(found, "batch"))


@router.post("/{id}/cancel", response_model=Batch, response_description="The batch.", responses=ONE)
def cancel_batch(context: Shared, owner: Owner, batch_id: BatchId) -> Response:
    """Stop those of its jobs that have not ended."""
    context.batches.cancel(owner, batch_id)
    return json_response(context.linked(context.batches.batch(owner, batch_id), "batch"))


@router.delete("/{id}", status_code=204, response_description="Removed.", responses=ONE)
def delete_batch(context: Shared, owner: Owner, batch_id: BatchId) -> None:
    """Delete all its jobs."""
    context.batches.delete(owner, batch_id)


_STREAM = {
    "description": "A line of JSON for each job.",
    "content": {LINES: {}, BYTES: {"schema": {"type": "string", "format": "binary"}}},
}


@router.get("/{id}/results", response_class=Response, responses={200: _STREAM, **ONE})
async def get_batch_results(
    request: Request,
    context: Shared,
    owner: Owner,
    batch_id: BatchId,
    after: Annotated[int, Query(ge=0, le=MOST_JOBS, description="Skip this many jobs.")] = 0,
    wait: Annotated[bool, Query(description="If false, give each job as it is now.")] = True,
    form: Annotated[
        ResultsFormat,
        Query(
            alias="format",
            description="With archives, a line has no result but archive_bytes, and is followed by "
            "so many bytes of the job's archive.",
        ),
    ] = ResultsFormat.JSON,
) -> Response:
    """Each job with its result, in order, as soon as it has ended. Deleted jobs are left out."""
    ids = (await run_in_threadpool(context.batches.batch, owner, batch_id))["jobs"][after:]
    lines = _lines(context, owner, [] if is_head(request) else ids, wait, form)
    kind = LINES if form is ResultsFormat.JSON else BYTES
    return _Stream(lines, media_type=kind, headers={"X-Accel-Buffering": "no"})


class _Stream(StreamingResponse):
    async def stream_response(self, send: Any) -> None:
        """One that cannot go on is left without its end, so that no client takes it for whole."""
        try:
            await super().stream_response(send)
        except UnavailableError:
            return


async def _lines(
    context: Context, owner: str, ids: list[str], wait: bool, form: ResultsFormat
) -> AsyncIterator[bytes]:
    def look(owner: str, job_id: str) -> dict[str, Any]:
        job, archive = context.linked(context.store.job(owner, job_id)), b""
        if form is ResultsFormat.ARCHIVES:
            archive = context.store.archive(owner, job_id) if job["result"] else b""
            job |= {"result": None, "archive_bytes": len(archive)}
        return {"status": job["status"], "bytes": as_json(job) + b"\n" + archive}

    for job_id in ids:
        try:
            while True:
                seen = await context.watcher.last(owner, job_id, PATIENCE * wait, look)
                if seen["status"].final or not wait:
                    break
                if not context.watcher.open:
                    raise UnavailableError
                yield b" "
        except (UnknownJobError, ExpiredError):
            continue
        yield seen["bytes"]
