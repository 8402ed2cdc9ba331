"""Who may ask.

With keys, a job belongs to the key that made it. Without, anyone who can reach the port may use
the service, except a page from another site acting through a user's browser: it is known by its
Origin, or, if it has pointed its own host name at this machine, by the Host it asks for.
"""

import hashlib
import hmac
import ipaddress
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from pfds.errors import ForbiddenError, UnauthorizedError
from pfds.notices import notice
from pfds_jobs.settings import Settings
from pfds_service.query import check_query

_bearer = HTTPBearer(
    auto_error=False, scheme_name="key", description="One of the service's PFDS_API_KEYS, if any."
)


async def _admit(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> str:
    """The door of every route under /v1. It is one dependency because each more costs time."""
    owner = _owner(request, credentials)
    check_query(request)
    return owner


def _owner(request: Request, credentials: HTTPAuthorizationCredentials | None) -> str:
    settings: Settings = request.app.state.context.settings
    if not settings.api_keys:
        _refuse_other_sites(request, settings)
        return "anonymous"
    sent = credentials.credentials.encode("latin-1") if credentials else b""
    if not sum(hmac.compare_digest(sent, key.encode()) for key in settings.api_keys):
        raise UnauthorizedError(notice("key_needed"))
    return hashlib.sha256(sent).hexdigest()[:32]


Owner = Annotated[str, Depends(_admit)]


def _refuse_other_sites(request: Request, settings: Settings) -> None:
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
    site, allowed = request.headers.get("sec-fetch-site"), [*map(str.lower, settings.allowed_hosts)]
    foreign = site not in (None, "same-origin", "none")
    # Over plain HTTP a browser sends Sec-Fetch-Site only to loopback's own names.
    if site is None and origin is not None and (page := origin.lower().partition("://")[2]) != host:
        # A proxy may have rewritten Host. If it has the same name, the page is at another port.
        foreign = _name(page) not in allowed or _name(page) == _name(host)
    if foreign and origin not in settings.cors_origins:
        raise ForbiddenError(notice("other_site.origin"))
    if not _beyond_other_sites(_name(host)) and _name(host) not in allowed:
        raise ForbiddenError(notice("other_site.host"))


def _name(host: str) -> str:
    """Without any port."""
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]


def _beyond_other_sites(name: str) -> bool:
    """Whether no public DNS record can claim this name."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return "." not in name or name.endswith(".localhost")
    return True
