"""Every error leaves as an RFC 9457 problem document, made here."""

import logging
from http import HTTPStatus
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from pfds.errors import (
    InputError,
    PfdsError,
    ServiceError,
    TooLargeError,
    UnauthorizedError,
    refusal,
)
from pfds.notices import notice
from pfds_service.compression import ContentEncodingError
from pfds_service.methods import allowed

MEDIA_TYPE = "application/problem+json"
MEANINGS = {
    401: "The service has keys, and none of them was sent.",
    403: "The service has no keys, and the request came from another site's page.",
    404: "There is no such thing, or it belongs to another key.",
    409: "The job has no result.",
    410: "It has expired.",
    413: "The body has too many bytes, as sent or unpacked.",
    415: "The body is neither JSON nor a form, or has a Content-Encoding other than gzip.",
    422: "The input cannot be used; `errors` says where and why.",
    429: "The queue is full. Retry after `Retry-After` seconds.",
    503: "Redis is down or full. Retry after `Retry-After` seconds.",
}
log = logging.getLogger("pfds.api")


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """These error responses, for the OpenAPI document."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    retry = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
    return {
        status: {"description": MEANINGS[status], "content": content}
        | ({"headers": retry} if status in (429, 503) else {})
        for status in statuses
    }


def problem(status: int, error: PfdsError, headers: Any = None) -> Response:
    title = {413: "Content Too Large", 422: "Unprocessable Content"}.get(status)
    document = {"type": "about:blank", "title": title or HTTPStatus(status).phrase}
    body = orjson.dumps(document | {"status": status, "detail": str(error), "errors": error.errors})
    return Response(body, status, headers, MEDIA_TYPE)


async def _respond(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        found = error.errors()[0]
        place, name = found["loc"][0], found["loc"][-1]
        error = refusal("invalid_value.parameter", place=place, name=name, reason=found["msg"])
    elif isinstance(error, MemoryError):
        error = TooLargeError(notice("too_large.memory", most=None))
    match error:
        case InputError():
            return problem(error.status, error)
        case UnauthorizedError():
            return problem(error.status, error, {"WWW-Authenticate": "Bearer"})
        case ContentEncodingError():
            return problem(error.status, error, {"Accept-Encoding": "gzip"})
        case ServiceError():
            retry = error.retry_after and {"Retry-After": str(error.retry_after)}
            return problem(error.status, error, retry)
        case HTTPException(status_code=405):
            methods = allowed(request)
            return problem(
                405, refusal("no_such_route.method", methods=methods), {"Allow": methods}
            )
        case HTTPException():
            cause = refusal("no_such_route", reason=error.detail)
            return problem(error.status_code, cause, error.headers)
        case ClientDisconnect():
            return problem(400, refusal("invalid_body"))
    return problem(500, PfdsError(notice("internal_error")))


def install(app: FastAPI) -> None:
    kinds = (PfdsError, RequestValidationError, HTTPException, ClientDisconnect, MemoryError)
    for kind in (*kinds, Exception):
        app.add_exception_handler(kind, _respond)
