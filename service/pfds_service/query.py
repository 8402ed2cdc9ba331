"""A query parameter that a route would ignore is refused, as an unknown field of a body is."""

from collections import Counter
from difflib import get_close_matches

from fastapi import Request
from fastapi.dependencies.models import Dependant

from pfds.errors import refusal

_METADATA = "metadata."


def check_query(request: Request) -> None:
    if not request.scope["query_string"]:
        return
    known = _names(request.scope["route"].dependant)
    if request.scope["route"].name == "list_jobs":
        known += [f"{_METADATA}{key}" for key in metadata_in(request) or ["KEY"]]
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if name not in known:
            close = get_close_matches(name[:60].lower(), known, 1)
            raise refusal(
                "unknown_field.query", name=name, close=close or None, known=not close and known
            )
        if count > 1:
            raise refusal("repeated_field.query", name=name)


def metadata_in(request: Request) -> dict[str, str]:
    each = request.query_params.items()
    return {name.removeprefix(_METADATA): v for name, v in each if name.startswith(_METADATA)}


def _names(dependant: Dependant) -> list[str]:
    own = [parameter.alias for parameter in dependant.query_params]
    return own + [name for inner in dependant.dependencies for name in _names(inner)]
