"""A job's tables of pairs, objects and tests, which are streamed."""

from enum import StrEnum
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from pfds.results import exports
from pfds_service.access import Owner
from pfds_service.context import JobId, Shared
from pfds_service.problems import documented
from pfds_service.routes.outputs import BYTES, CSV, CSV_OR_BYTES, Format, FormatQuery, attachment
from pfds_service.schemas import ObjectTable, PairTable, TestTable

router = APIRouter(
    prefix="/v1/jobs/{id}",
    tags=["results"],
    responses=documented(401, 403, 404, 409, 410, 422, 503),
)


class PairsFormat(StrEnum):
    JSON = "json"
    CSV = "csv"
    BINARY = "binary"


def _streamed(table: exports.Export, form: str, name: str, job_id: str) -> Response:
    if form == Format.JSON:
        return StreamingResponse(table.json(name), media_type="application/json")
    return StreamingResponse(table.csv(), headers=attachment(job_id, name), media_type="text/csv")


@router.get(
    "/pairs",
    response_model=PairTable,
    response_description="The pairs.",
    responses=CSV_OR_BYTES,
)
def get_pairs(
    context: Shared,
    owner: Owner,
    job_id: JobId,
    form: Annotated[
        PairsFormat,
        Query(
            alias="format",
            description="JSON; CSV; or seven little-endian doubles a pair: the objects' numbers "
            "from 0, dissimilarity, weight, disparity, distance, and 1 for a least distance, "
            "-1 for a greatest, or else 0.",
        ),
    ] = PairsFormat.JSON,
) -> Response:
    """Every known pair: the dissimilarity that was mapped, and how the map fits it."""
    outcome = context.store.with_pairs(job_id, context.store.outcome(owner, job_id))
    blocks = outcome.pair_blocks()
    if form is PairsFormat.BINARY:
        return StreamingResponse((b.astype("<f8").tobytes() for b in blocks), media_type=BYTES)
    return _streamed(exports.pairs(outcome.result, blocks), form, "pairs", job_id)


@router.get(
    "/objects",
    response_model=ObjectTable,
    response_description="The objects.",
    responses=CSV,
)
def get_objects(
    context: Shared,
    owner: Owner,
    job_id: JobId,
    form: FormatQuery = Format.JSON,
    rival: Annotated[int | None, Query(ge=1, description="Take this rival's map, from 1.")] = None,
    dimensions: Annotated[
        int | None, Query(ge=1, description="Take the scree's map in so many dimensions.")
    ] = None,
) -> Response:
    """A row for each object: its coordinates, its share of the stress, and its attributes."""
    table = exports.objects(context.store.outcome(owner, job_id), rival, dimensions)
    return _streamed(table, form, "objects", job_id)


@router.get(
    "/tests",
    response_model=TestTable,
    response_description="The tests.",
    responses=CSV,
)
def get_tests(
    context: Shared, owner: Owner, job_id: JobId, form: FormatQuery = Format.JSON
) -> Response:
    """A row for each test of a term, of an attribute, or of two of its groups."""
    table = exports.tests(context.store.outcome(owner, job_id).result)
    return _streamed(table, form, "tests", job_id)
