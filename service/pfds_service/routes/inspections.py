"""What a job would make of its input."""

from fastapi import APIRouter, Request, Response

from pfds.schema.inspection import Inspection
from pfds_service.access import Owner
from pfds_service.context import Shared
from pfds_service.problems import documented

router = APIRouter(tags=["jobs"], responses=documented(401, 403, 413, 415, 422, 503))


@router.post("/v1/inspections", response_model=Inspection, response_description="What was read.")
async def inspect_input(request: Request, context: Shared, owner: Owner) -> Response:
    """Read and check a job's body, and say what would be mapped. Nothing is stored or solved."""
    return Response(await context.intake.inspect(request, owner), media_type="application/json")


@router.post("/v1/inspections/sheets", include_in_schema=False)
async def list_sheets(request: Request, context: Shared, owner: Owner) -> list[str]:
    """For the page, which offers a choice of sheets also when the first is refused."""
    return await context.intake.sheets(request, owner)
