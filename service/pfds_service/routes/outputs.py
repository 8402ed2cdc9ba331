"""What a job produces: the map, the table, the configurations and placements."""

import io
from enum import StrEnum
from typing import Annotated, Any

import numpy as np
from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response

from pfds.errors import MediaTypeError, refusal
from pfds.inputs import json_text
from pfds.notices import notice
from pfds.reporting.placing import placements
from pfds.reporting.report import frames_of
from pfds.results.csv_text import configuration_csv, table_csv
from pfds.schema.result import PlacementsDocument, rows_of
from pfds_service.access import Owner
from pfds_service.bodies import is_form
from pfds_service.compression import declares_gzip, unpacked, whole
from pfds_service.context import JobId, Shared, json_response
from pfds_service.intake import limited_body
from pfds_service.problems import documented
from pfds_service.schemas import (
    AttributeValues,
    Configuration,
    Configurations,
    PlacementRequest,
    PointStress,
    Rivals,
    TableDocument,
)

router = APIRouter(
    prefix="/v1/jobs/{id}", tags=["results"], responses=documented(401, 403, 404, 410, 422, 503)
)
BYTES = "application/octet-stream"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
CSV: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}}}
}
CSV_OR_BYTES: dict[int | str, dict[str, Any]] = {
    200: {"content": CSV[200]["content"] | {BYTES: _BINARY}}
}


class Format(StrEnum):
    JSON = "json"
    CSV = "csv"


class MapFormat(StrEnum):
    JSON = "json"
    CSV = "csv"
    NPY = "npy"


MapFormatQuery = Annotated[
    MapFormat, Query(alias="format", description="JSON, CSV, or the coordinates alone as .npy.")
]
FormatQuery = Annotated[Format, Query(alias="format", description="JSON, or CSV to download.")]


def attachment(job_id: str, name: str) -> dict[str, str]:
    """The header that names a CSV download."""
    return {"Content-Disposition": f'attachment; filename="{name}-{job_id}.csv"'}


def _download(content: bytes, job_id: str, name: str) -> Response:
    return Response(content, headers=attachment(job_id, name), media_type="text/csv")


@router.get(
    "/configuration",
    response_model=Configuration,
    response_description="The map.",
    responses=CSV_OR_BYTES | documented(409),
)
def get_configuration(
    context: Shared,
    owner: Owner,
    job_id: JobId,
    form: MapFormatQuery = MapFormat.JSON,
    partial: Annotated[
        bool, Query(description="Take a running job's best map so far, with its stress.")
    ] = False,
) -> Response:
    """The labels and coordinates of a job that has succeeded, or of one that goes on."""
    if partial:
        document = dict(context.store.map_so_far(owner, job_id))
    else:
        result = context.store.outcome(owner, job_id).result
        document = {"labels": result.labels, "configuration": result.configuration}
    x = np.ascontiguousarray(document["configuration"])
    if form is MapFormat.NPY:
        np.save(file := io.BytesIO(), x)
        return Response(file.getvalue(), media_type=BYTES)
    if form is MapFormat.CSV:
        return _download(configuration_csv(document["labels"], x.tolist()), job_id, "map")
    return json_response(document | {"configuration": x})


@router.get(
    "/point_stress",
    response_model=PointStress,
    response_description="The shares.",
    responses=documented(409),
)
def get_point_stress(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """Each object's share of the stress, which a large job's own document leaves out."""
    return json_response({"point_stress": context.store.outcome(owner, job_id).result.point_stress})


@router.get(
    "/trajectory", response_model=TableDocument, response_description="The table.", responses=CSV
)
def get_trajectory(
    context: Shared,
    owner: Owner,
    job_id: JobId,
    after: Annotated[int, Query(ge=0, le=10**9, description="Skip this many rows.")] = 0,
    form: FormatQuery = Format.JSON,
) -> Response:
    """Stress and penalty for each λ. The table grows while the job runs."""
    table = context.store.table(owner, job_id, after)
    if form is Format.CSV:
        return _download(table_csv(table), job_id, "trajectory")
    return json_response({"rows": rows_of(table)})


@router.get(
    "/trajectory/configurations",
    response_model=Configurations,
    response_description="The configurations so far.",
)
async def get_trajectory_configurations(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """The first p dimensions at each λ, turned to match each other and the result.

    Past a million coordinates in all they are thinned evenly; the first and last are kept.
    """

    def work() -> Response:
        (trajectory, result), everyone = context.store.trajectory(owner, job_id), None
        if result is not None and not result.labels:
            outcome = context.store.outcome(owner, job_id)
            result, everyone = outcome.of_core().result, outcome.details.everyone
        lambdas, frames = frames_of(trajectory, result)
        document = {"lambdas": lambdas, "configurations": frames}
        return json_response(document | ({"objects": everyone.core.tolist()} if everyone else {}))

    async with context.computing.place(owner):
        return await to_thread.run_sync(work)


@router.get(
    "/rivals", response_model=Rivals, response_description="The rivals.", responses=documented(409)
)
def get_rivals(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """The other local minima that the search met, each with its configuration."""
    outcome = context.store.outcome(owner, job_id)
    maps = [] if outcome.details.rivals is None else outcome.details.rivals.tolist()
    found = zip(outcome.result.rivals, maps, strict=True)
    return json_response({"rivals": [r.model_dump() | {"configuration": x} for r, x in found]})


@router.get(
    "/attributes",
    response_model=AttributeValues,
    response_description="The values.",
    responses=documented(409),
)
def get_attributes(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """Each attribute's value for each object, as they were matched."""
    outcome = context.store.outcome(owner, job_id)
    return json_response(
        {"labels": outcome.result.labels, "attributes": outcome.attribute_values()}
    )


@router.get(
    "/archive",
    response_class=Response,
    responses={200: {"description": "The archive.", "content": {BYTES: _BINARY}}} | documented(409),
)
def get_archive(context: Shared, owner: Owner, job_id: JobId) -> Response:
    """All that a job leaves, as the .npz file from which `pfds.Client` makes its results."""
    return Response(context.store.archive(owner, job_id), media_type=BYTES)


@router.post(
    "/placements",
    response_model=PlacementsDocument,
    response_description="The places of the new objects.",
    responses=documented(409, 413, 415),
)
async def place_objects(request: Request, context: Shared, owner: Owner, job_id: JobId) -> Response:
    """Find the best place in a finished map for each new object, leaving the old points fixed.

    The job's standardizing, metric, conversion, power, weight_power and fitted curve apply.
    Nothing is stored.
    """
    if is_form(request.headers.get("content-type", "")):
        raise MediaTypeError(notice("wrong_media_type.placements"))
    settings, packed = context.settings, declares_gzip(request.headers)
    # Generous for a number with its indentation, yet small enough to parse without stalling.
    most = min(settings.max_text_bytes, 64 * settings.max_placement_cells + 1000)
    widest = max(settings.max_objects, settings.max_placement_cells)
    limits = settings.model_copy(update={"max_text_bytes": most, "max_objects": widest})
    body = b"".join([block async for block in limited_body(request, limits, "max_text_bytes")])

    def work() -> PlacementsDocument:
        outcome = context.store.outcome(owner, job_id)
        text = whole(unpacked(io.BytesIO(body), packed, limits, "max_text_bytes"))
        fields = json_text.request(text, limits)
        for name in sorted(fields.keys() - PlacementRequest.model_fields.keys()):
            raise refusal("unknown_field.placement", name=name)
        return placements(outcome, limits, **fields)

    async with context.computing.place(owner):
        return json_response((await to_thread.run_sync(work)).model_dump())
