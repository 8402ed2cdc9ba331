"""The plots of a job, in each format."""

import inspect
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from pfds.options import validated
from pfds.plots import MEDIA_TYPES, Kind
from pfds.plots.parameters import Parameters
from pfds_service.access import Owner
from pfds_service.context import JobId, Shared
from pfds_service.drawing import PlotOrder
from pfds_service.problems import documented
from pfds_service.routes.outputs import BYTES

router = APIRouter(
    prefix="/v1/jobs/{id}/plots",
    tags=["results"],
    responses=documented(401, 403, 404, 409, 410, 422, 503),
)


async def _asked(**texts: str | None) -> Parameters:
    return validated(Parameters, texts)


# Each field is taken as text, so that the model reads it and words its faults as it does in Python.
_asked.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, Query(description=field.description)],
        )
        for name, field in Parameters.model_fields.items()
    ]
)
Asked = Annotated[Parameters, Depends(_asked)]


async def _plot(request: Request, context: Shared, order: PlotOrder) -> Response:
    kind = BYTES if request.headers.get("accept") == BYTES else MEDIA_TYPES[order.form]
    return Response(await context.intake.draw(order), media_type=kind)


def _picture(form: str) -> dict[str, Any]:
    """Some generators of clients leave out a route unless it can give plain bytes."""
    binary = {"schema": {"type": "string", "format": "binary"}}
    content = {MEDIA_TYPES[form]: binary, BYTES: binary}
    responses = {200: {"description": "The plot.", "content": content}}
    return {"response_class": Response, "responses": responses}


@router.get("/{kind}.svg", **_picture("svg"))
async def get_plot_svg(
    request: Request, context: Shared, owner: Owner, job_id: JobId, kind: Kind, asked: Asked
) -> Response:
    """A plot of a job that has succeeded, in which labels stay text."""
    return await _plot(request, context, PlotOrder(owner, job_id, kind, asked, "svg"))


@router.get("/{kind}.png", **_picture("png"))
async def get_plot_png(
    request: Request, context: Shared, owner: Owner, job_id: JobId, kind: Kind, asked: Asked
) -> Response:
    """A plot of a job that has succeeded, by default at 200 dots an inch."""
    return await _plot(request, context, PlotOrder(owner, job_id, kind, asked, "png"))


@router.get("/{kind}.pdf", **_picture("pdf"))
async def get_plot_pdf(
    request: Request, context: Shared, owner: Owner, job_id: JobId, kind: Kind, asked: Asked
) -> Response:
    """A plot of a job that has succeeded, with its fonts embedded."""
    return await _plot(request, context, PlotOrder(owner, job_id, kind, asked, "pdf"))
