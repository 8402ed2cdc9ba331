"""The headers that jobs and batches share: Prefer, Idempotency-Key and Location."""

import re
from contextlib import aclosing
from typing import Annotated

from fastapi import Header, Query, Request, Response

from pfds.errors import ExpiredError, UnavailableError, UnknownJobError
from pfds_service.context import Context, json_response
from pfds_service.watcher import Look

LONGEST_WAIT = 60
# Described by hand, because FastAPI would read only the first line of a header of this type.
PREFER = {
    "parameters": [
        {
            "name": "prefer",
            "in": "header",
            "required": False,
            "description": f"`wait=SECONDS` (up to {LONGEST_WAIT}) holds the answer until it ends.",
            "schema": {"type": "string", "examples": ["wait=10"], "default": "", "title": "Prefer"},
        }
    ]
}
LOCATION = {"Location": {"description": "Its address.", "schema": {"type": "string"}}}
IdempotencyKey = Annotated[
    str, Header(max_length=255, description="A retry with the same key returns the first one.")
]
PageSize = Annotated[int, Query(ge=1, le=1000, description="The most on a page.")]
Cursor = Annotated[
    str | None, Query(pattern="^[1-9][0-9]{0,14}$", description="`next` of the page before.")
]


def wait_seconds(request: Request) -> float:
    """Several `Prefer` lines are one list, in which the first `wait` counts (RFC 7240, 2)."""
    prefer = ",".join(request.headers.getlist("prefer"))
    asked = re.search(r'(?i)(?:^|[,;])\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', prefer)
    return min(float(asked[1]), LONGEST_WAIT) if asked else 0.0


async def accepted(
    request: Request, context: Context, owner: str, own_id: str, kind: str, look: Look
) -> Response:
    """The answer to a submission, after any wait that it asked for."""
    seconds, state = wait_seconds(request), None
    try:
        async with aclosing(context.watcher.follow(owner, own_id, seconds, look=look)) as states:
            async for state in states:  # noqa: B007
                pass
    except (UnavailableError, UnknownJobError, ExpiredError):
        # It was accepted, so its sender should hear of it whatever happened next.
        if state is None:
            raise
    assert state is not None
    state = context.linked(state, kind)
    ended = seconds and state["status"].final
    return json_response(state, 200 if ended else 202, {"Location": state["links"]["self"]})
