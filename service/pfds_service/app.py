"""The application, and the server that runs it."""

import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from threadpoolctl import threadpool_limits

from pfds_jobs import logs
from pfds_jobs.settings import Settings
from pfds_jobs.sweeper import Sweeper
from pfds_service import api_schema, page_rules, problems, spool
from pfds_service.context import Context
from pfds_service.methods import HeadAsGet, route_path
from pfds_service.routes import (
    batches,
    bundle,
    datasets,
    events,
    exports,
    inspections,
    jobs,
    operations,
    outputs,
    plots,
)

PAGE = Path(__file__).parent / "page"
DESCRIPTION = """\
Multidimensional scaling by de Leeuw's penalized full-dimensional method, with a search for the
global minimum. Submit a matrix as a job, poll or wait for it, and read the map.
"""
_POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; style-src 'self' 'unsafe-inline'; "
    "object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
)


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="pfds",
        version=version("pfds"),
        description=DESCRIPTION,
        redoc_url=None,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.context = Context(settings)
    modules = jobs, inspections, events, outputs, exports, plots, datasets, batches, operations
    for module in (*modules, bundle, page_rules):
        app.include_router(module.router)
    app.add_api_route("/", lambda: FileResponse(PAGE / "index.html"), include_in_schema=False)
    app.mount("/page", StaticFiles(directory=PAGE))
    app.add_middleware(HeadAsGet)
    app.add_middleware(_Headers)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=[
                "Authorization",
                "Content-Encoding",
                "Idempotency-Key",
                "Last-Event-ID",
                "Prefer",
            ],
            expose_headers=["Content-Disposition", "Location", "Retry-After"],
        )
    if settings.root_path:
        app.add_middleware(_UnderPrefix, settings.root_path)
    problems.install(app)
    app.openapi = cache(lambda: api_schema.document(app))  # type: ignore[method-assign]
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    context: Context = app.state.context
    sweeper = Sweeper(context.settings, context.connection)
    sweeper.start()
    stops = [sweeper.stopping]
    if context.settings.sends_webhooks:
        from pfds_service.courier import Courier  # its HTTP client is slow to load

        courier = Courier(context.settings, context.connection)
        courier.start()
        stops.append(courier.stopping)
    spool.remove_abandoned()
    context.watcher.start()
    context.intake.readers.start_one()
    yield
    for stop in stops:
        stop.set()
    context.watcher.close()
    context.intake.readers.close()


class _UnderPrefix:
    """A proxy may pass its prefix on or strip it. The routes always see it, as their root."""

    def __init__(self, app: ASGIApp, root: str) -> None:
        self.app, self.root = app, root

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            path = scope["path"]
            path = path if f"{path}/".startswith(f"{self.root}/") else self.root + path
            # A redirect to the address without the slash would get the prefix twice from nginx.
            path = path if path == f"{self.root}/" else path.removesuffix("/")
            scope = {**scope, "path": path, "root_path": self.root}
        await self.app(scope, receive, send)


class _Headers:
    """Whatever a label holds, a browser runs no script but the service's own files."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Cache-Control"] = "no-cache"
                # The API documentation's page starts from an inline script, and shows no job.
                inline = "; script-src 'self' 'unsafe-inline'" * (route_path(scope) == "/docs")
                headers["Content-Security-Policy"] = _POLICY + inline
            await send(message)

        await self.app(scope, receive, send_with_headers)


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.config.app.state.context.watcher.close()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def serve(settings: Settings, listener: socket.socket) -> None:
    logs.configure(settings.log_level)
    threadpool_limits(1)
    config = uvicorn.Config(
        create_app(settings),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=3,
    )
    _Server(config).run([listener])
