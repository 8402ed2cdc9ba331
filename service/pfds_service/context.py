"""What the routes of one app share, and the parameters that most of them take."""

from typing import Annotated, Any

import orjson
from anyio import CapacityLimiter
from fastapi import Depends, Path, Request, Response

from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore
from pfds_service.intake import Intake
from pfds_service.links import with_links
from pfds_service.watcher import Watcher


class Context:
    """Making one connects to nothing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.connection = Connection.of(settings, timeout=5.0)
        self.store = JobStore(self.connection, settings)
        self.watcher = Watcher(self.store)
        self.intake = Intake(settings, self.store)
        self.drawing = CapacityLimiter(1)
        """matplotlib is not thread-safe."""
        self.computing = CapacityLimiter(2)
        """Placements and matching may not take all the threads that wait on Redis."""

    def linked(self, job: dict[str, Any]) -> dict[str, Any]:
        return with_links(job, self.settings.root_path)


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Shared = Annotated[Context, Depends(_context)]
JobId = Annotated[str, Path(alias="id", description="The job's id.")]


def as_json(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_UTC_Z | orjson.OPT_SERIALIZE_NUMPY)


def json_response(document: Any, status: int = 200, headers: Any = None) -> Response:
    """Documents are built from checked, stored parts, so they skip FastAPI's own validation."""
    return Response(as_json(document), status, headers, "application/json")
