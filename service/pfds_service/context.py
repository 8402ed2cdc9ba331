"""What the routes of one app share, and the parameters that most of them take."""

from typing import Annotated, Any

import orjson
from fastapi import Depends, Path, Request, Response

from pfds_jobs.settings import Settings
from pfds_jobs.store import BatchStore, Connection, DatasetStore, JobStore
from pfds_service.intake import Intake
from pfds_service.links import with_links
from pfds_service.shares import Shares
from pfds_service.watcher import Watcher


class Context:
    """Making one connects to nothing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.connection = Connection.of(settings, timeout=5.0)
        self.store = JobStore(self.connection, settings)
        self.batches, self.datasets = BatchStore(self.connection), DatasetStore(self.connection)
        self.watcher = Watcher(self.store)
        self.intake = Intake(settings, self.store)
        self.computing = Shares(3)
        """Placements and matching may not take all the threads that wait on Redis."""

    def linked(self, document: dict[str, Any], kind: str = "job") -> dict[str, Any]:
        return with_links(document, self.settings.root_path, kind)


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
