"""HEAD wherever there is GET, and the methods that an address allows (RFC 9110, 9.3.2, 10.2.1)."""

from fastapi import Request
from fastapi.routing import iter_route_contexts
from starlette.types import ASGIApp, Receive, Scope, Send

_HEAD = "pfds.head"


class HeadAsGet:
    """The routes see GET. The server, whose own scope still says HEAD, leaves out the body."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "HEAD":
            scope = {**scope, "method": "GET", _HEAD: True}
        await self.app(scope, receive, send)


def is_head(request: Request) -> bool:
    """For a route whose body may never end."""
    return _HEAD in request.scope


def route_path(scope: Scope) -> str:
    """Without a proxy's prefix."""
    path: str = scope["path"]
    return path.removeprefix(scope["app"].state.context.settings.root_path)


def allowed(request: Request) -> str:
    """The `Allow` header. The router's own names the methods of the first route alone."""
    methods = {
        method
        for route in iter_route_contexts(request.app.routes)
        if route.methods and route.path_regex.match(route_path(request.scope))
        for method in route.methods
    } or {"GET"}  # what no route matches is a static file
    return ", ".join(sorted(methods | {"HEAD"} if "GET" in methods else methods))
