"""Post, read, list and delete data sets."""

from typing import Annotated

from fastapi import APIRouter, Path, Request, Response
from starlette.concurrency import run_in_threadpool

from pfds.schema.collections import Dataset
from pfds_service.access import Owner
from pfds_service.context import Shared, json_response
from pfds_service.problems import documented
from pfds_service.routes.waiting import LOCATION, Cursor, PageSize
from pfds_service.schemas import DatasetList

router = APIRouter(
    prefix="/v1/datasets", tags=["datasets"], responses=documented(401, 403, 422, 503)
)
DatasetId = Annotated[str, Path(alias="id", description="The data set's id.")]
ONE = documented(404, 410)


@router.post(
    "",
    status_code=201,
    response_model=Dataset,
    response_description="The data set is stored.",
    responses={201: {"headers": LOCATION}, **documented(413, 415), **ONE},
)
async def create_dataset(request: Request, context: Shared, owner: Owner) -> Response:
    """Check and keep a job's data, with how to read them. An equal one is stored once."""
    dataset_id = await context.intake.keep(request, owner)
    found = await run_in_threadpool(context.datasets.dataset, owner, dataset_id)
    found = context.linked(found, "dataset")
    return json_response(found, 201, {"Location": found["links"]["self"]})


@router.get("", response_model=DatasetList, response_description="A page of data sets.")
def list_datasets(
    context: Shared, owner: Owner, limit: PageSize = 50, cursor: Cursor = None
) -> Response:
    """Those that you have posted, newest first, without their inspections."""
    found, following = context.datasets.page(owner, cursor, limit)
    linked = [context.linked(each, "dataset") for each in found]
    return json_response({"datasets": linked, "next": following})


@router.get("/{id}", response_model=Dataset, response_description="The data set.", responses=ONE)
def get_dataset(context: Shared, owner: Owner, dataset_id: DatasetId) -> Response:
    """A data set that was posted, or made for a job."""
    return json_response(context.linked(context.datasets.dataset(owner, dataset_id), "dataset"))


@router.delete("/{id}", status_code=204, response_description="Removed.", responses=ONE)
def delete_dataset(context: Shared, owner: Owner, dataset_id: DatasetId) -> None:
    """Remove its files. Its jobs go on and keep their results."""
    context.datasets.delete(owner, dataset_id)
