"""Submit, poll, list, finish, cancel and delete."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from pfds.schema.job import Job, Status
from pfds_service.access import Owner
from pfds_service.context import JobId, Shared, json_response
from pfds_service.problems import documented
from pfds_service.query import metadata_in
from pfds_service.routes.waiting import (
    LOCATION,
    PREFER,
    Cursor,
    IdempotencyKey,
    PageSize,
    accepted,
    wait_seconds,
)
from pfds_service.schemas import JobList

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 403, 422, 503))
ONE_JOB = documented(404, 410)
_ID = "^[0-9A-Za-z]{1,64}$"


@router.post(
    "",
    status_code=202,
    response_model=Job,
    response_description="The job is stored, and will end with a result or a reason.",
    responses={
        200: {"model": Job, "description": "The job ended within the wait.", "headers": LOCATION},
        202: {"headers": LOCATION},
        **documented(413, 415, 429),
        **ONE_JOB,
    },
    openapi_extra=PREFER,
)
async def submit_job(
    request: Request,
    context: Shared,
    owner: Owner,
    idempotency_key: IdempotencyKey = "",
) -> Response:
    """Check the input and queue a job.

    In a form, the matrices are files in any layout, and a list or object is JSON text.
    """
    job_id = await context.intake.accept(request, owner, idempotency_key or None)
    return await accepted(request, context, owner, job_id, "job", context.store.job)


@router.get("", response_model=JobList, response_description="A page of jobs.")
def list_jobs(
    request: Request,
    context: Shared,
    owner: Owner,
    status: Annotated[Status | None, Query(description="Only jobs with this status.")] = None,
    name: Annotated[
        str | None,
        Query(min_length=1, max_length=200, description="Only jobs of exactly this name."),
    ] = None,
    batch: Annotated[str | None, Query(pattern=_ID, description="Only this batch's.")] = None,
    dataset: Annotated[
        str | None, Query(pattern=_ID, description="Only those that use this data set.")
    ] = None,
    one_per_batch: Annotated[
        bool, Query(description="Of each batch, only the last of its jobs.")
    ] = False,
    limit: PageSize = 50,
    cursor: Cursor = None,
) -> Response:
    """Your jobs, newest first, without their results.

    Any parameter `metadata.KEY=VALUE` keeps only the jobs whose metadata have that pair.
    """
    jobs, following = context.store.page(
        owner,
        status,
        cursor,
        limit,
        metadata_in(request),
        one_per_batch,
        name=name,
        batch=batch,
        dataset=dataset,
    )
    return json_response({"jobs": [context.linked(job) for job in jobs], "next": following})


@router.get(
    "/{id}",
    response_model=Job,
    response_description="The job.",
    responses=ONE_JOB,
    openapi_extra=PREFER,
)
async def get_job(request: Request, context: Shared, owner: Owner, job_id: JobId) -> Response:
    """The job with its progress and, once it has succeeded, its result."""
    job = await context.watcher.last(owner, job_id, wait_seconds(request))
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
    """Stop the job if it runs, and remove it with all its data that nothing else keeps."""
    context.store.delete(owner, job_id)
