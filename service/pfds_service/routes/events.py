"""A job's progress as server-sent events.

FastAPI writes the events, but the route is no generator: as one it would answer 200 before it
had looked at the job, and could not answer 204.
"""

import zlib
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from math import inf
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response
from fastapi.sse import EventSourceResponse, format_sse_event
from starlette.concurrency import run_in_threadpool

from pfds.errors import ServiceError
from pfds_service.access import Owner
from pfds_service.context import Context, JobId, Shared, as_json
from pfds_service.methods import is_head
from pfds_service.problems import documented

router = APIRouter(tags=["jobs"], responses=documented(401, 403, 404, 410, 422, 503))
FINAL_ID = "end"
_KEEP_ALIVE = format_sse_event(comment="waiting")


@router.get(
    "/v1/jobs/{id}/events",
    response_class=Response,
    responses={
        200: {"description": "The stream.", "content": {"text/event-stream": {}}},
        204: {"description": "The client has had the final event, and should not reconnect."},
    },
)
async def follow_job(
    request: Request,
    context: Shared,
    owner: Owner,
    job_id: JobId,
    last_event_id: Annotated[str, Header(description="The id of the last event received.")] = "",
) -> Response:
    """`progress` events, then one named `succeeded`, `failed` or `cancelled` with the job.

    Each `progress` event holds the whole state, so a client that reconnects misses nothing: it
    gets the present state, unless it has had that one. A comment every five seconds keeps the
    connection alive.
    """
    await run_in_threadpool(context.store.job, owner, job_id)
    if last_event_id == FINAL_ID:
        return Response(status_code=204)
    return EventSourceResponse(
        () if is_head(request) else _events(context, owner, job_id, last_event_id),
        headers={"X-Accel-Buffering": "no"},
    )


async def _events(context: Context, owner: str, job_id: str, sent: str) -> AsyncIterator[bytes]:
    yield format_sse_event(retry=1000)
    # If Redis goes down or the job is deleted, the stream ends and reconnecting tells why.
    with suppress(ServiceError):
        async with aclosing(
            context.watcher.follow(owner, job_id, inf, every_change=True)
        ) as states:
            async for job in states:
                data = as_json(job["progress"] | {"status": job["status"]})
                name = f"{zlib.crc32(data):08x}"
                yield _KEEP_ALIVE if name == sent else _event("progress", name, data)
                sent = name
                if job["status"].final:
                    yield _event(job["status"], FINAL_ID, as_json(context.linked(job)))


def _event(kind: str, name: str, data: bytes) -> bytes:
    return format_sse_event(event=kind, id=name, data_str=data.decode())
