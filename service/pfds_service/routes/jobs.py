"""Submit, poll, list, finish, cancel and delete."""

import re
from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from pfds.errors import ExpiredError, UnavailableError, UnknownJobError
from pfds.schema.job import Job, Status
from pfds_service.access import Owner
from pfds_service.context import JobId, Shared, json_response
from pfds_service.problems import documented
from pfds_service.schemas import JobList

LONGEST_WAIT = 60
router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 403, 422, 503))
ONE_JOB = documented(404, 410)

# Described by hand, because FastAPI would read only the first line of a header of this type.
_PREFER = {
    "name": "prefer",
    "in": "header",
    "required": False,
    "description": f"`wait=SECONDS` (up to {LONGEST_WAIT}) holds the answer until the job ends.",
    "schema": {"type": "string", "examples": ["wait=10"], "default": "", "title": "Prefer"},
}
_LOCATION = {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}


def _wait_seconds(request: Request) -> float:
    """Several `Prefer` lines are one list, in which the first `wait` counts (RFC 7240, 2)."""
    prefer = ",".join(request.headers.getlist("prefer"))
    asked = re.search(r'(?i)(?:^|[,;])\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', prefer)
    return min(float(asked[1]), LONGEST_WAIT) if asked else 0.0


@router.post(
    "",
    status_code=202,
    response_model=Job,
    response_description="The job is stored, and will end with a result or a reason.",
    responses={
        200: {"model": Job, "description": "The job ended within the wait.", "headers": _LOCATION},
        202: {"headers": _LOCATION},
        **documented(413, 415, 429),
        **ONE_JOB,
    },
    openapi_extra={"parameters": [_PREFER]},
)
async def submit_job(
    request: Request,
    context: Shared,
    owner: Owner,
    idempotency_key: Annotated[
        str,
        Header(max_length=255, description="A retry with the same key returns the first job."),
    ] = "",
) -> Response:
    """Check the input and queue a job.

    In a form, the matrices are files in any layout, and a list or object is JSON text.
    """
    job_id = await context.intake.accept(request, owner, idempotency_key or None)
    seconds, job = _wait_seconds(request), None
    try:
        async with aclosing(context.watcher.follow(owner, job_id, seconds)) as states:
            async for job in states:  # noqa: B007
                pass
    except (UnavailableError, UnknownJobError, ExpiredError):
        # The job was accepted, so its sender should hear of it whatever happened next.
        if job is None:
            raise
    assert job is not None
    job = context.linked(job)
    ended = seconds and job["status"].final
    return json_response(job, 200 if ended else 202, {"Location": job["links"]["self"]})


@router.get("", response_model=JobList, response_description="A page of jobs.")
def list_jobs(
    context: Shared,
    owner: Owner,
    status: Annotated[Status | None, Query(description="Only jobs with this status.")] = None,
    name: Annotated[
        str | None,
        Query(min_length=1, max_length=200, description="Only jobs of exactly this name."),
    ] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="The most jobs on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern="^[1-9][0-9]{0,14}$", description="`next` of the page before.")
    ] = None,
) -> Response:
    """Your jobs, newest first, without their results."""
    jobs, following = context.store.page(owner, status, cursor, limit, name or "")
    return json_response({"jobs": [context.linked(job) for job in jobs], "next": following})


@router.get(
    "/{id}",
    response_model=Job,
    response_description="The job.",
    responses=ONE_JOB,
    openapi_extra={"parameters": [_PREFER]},
)
async def get_job(request: Request, context: Shared, owner: Owner, job_id: JobId) -> Response:
    """The job with its progress and, once it has succeeded, its result."""
    async with aclosing(context.watcher.follow(owner, job_id, _wait_seconds(request))) as states:
        async for job in states:  # noqa: B007
            pass
    return json_response(context.linked(job))


@router.post("/{id}/cancel", response_model=Job, response_description="The job.", responses=ONE_JOB)
def cancel_job(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """Stop a job. Its table so far stays readable. A job that has ended is left as it is."""
    context.store.cancel(owner, job_id)
    return json_response(context.linked(context.store.job(owner, job_id)))


@router.post("/{id}/finish", response_model=Job, response_description="The job.", responses=ONE_JOB)
def finish_job(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """Stop searching: the job soon succeeds, with the best map so far as its result.

    A job that has ended is left as it is.
    """
    context.store.finish(owner, job_id)
    return json_response(context.linked(context.store.job(owner, job_id)))


@router.delete("/{id}", status_code=204, response_description="Removed.", responses=ONE_JOB)
def delete_job(context: Shared, owner: Owner, job_id: JobId) -> None:
    """Stop the job if it runs, and remove it with all its data."""
    context.store.delete(owner, job_id)
