"""Requests to a service, which are repeated while it is away, and its errors as ours."""

import random
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic, sleep
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel

from pfds import errors
from pfds.errors import InputError, ServiceError, UnavailableError
from pfds.notices import notice

PASSING = (429, 502, 503, 504)
_GONE = ("DELETE", 404)
_KINDS: list[type[errors.PfdsError]] = [
    *ServiceError.__subclasses__(),
    InputError,
    errors.TooLargeError,
]
_BY_STATUS = {kind.status: kind for kind in _KINDS}
Document = TypeVar("Document", bound=BaseModel)


class Transport:
    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        self.url, self.api_key, self.retry_seconds = url, api_key, retry_seconds
        self.http = httpx.Client(
            base_url=self.url,
            headers={b"Authorization": f"Bearer {api_key}".encode()} if api_key else {},
            timeout=httpx.Timeout(600, connect=5),
            # Loading the certificates takes longer than a small job, and plain HTTP needs none.
            verify=url.startswith("https") or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        )

    def ask(
        self, method: str, path: str, patience: float | None = None, **details: Any
    ) -> httpx.Response:
        deadline, pause = None, 0.1
        while True:
            try:
                response = self.http.request(method, path, **details)
            except httpx.TransportError as cause:
                error: Exception = UnavailableError(
                    notice("unavailable.service", url=self.url, reason=cause)
                )
            else:
                # A repeated DELETE finds the job gone, which is what it was for.
                if response.is_success or (deadline and (method, response.status_code) == _GONE):
                    return response
                error = _error(response)
                if response.status_code not in PASSING:
                    raise error
                asked = response.headers.get("retry-after", "")
                pause = float(asked) if asked.isdigit() else pause
            deadline = deadline or monotonic() + (patience or self.retry_seconds)
            if monotonic() + pause > deadline:
                raise error
            sleep(pause * random.uniform(1, 1.3))
            pause = min(2 * pause, 2.0)

    @contextmanager
    def streamed(self, path: str, **query: Any) -> Iterator[httpx.Response]:
        """One try at a GET whose answer is read as it comes."""
        try:
            with self.http.stream("GET", path, params=query) as answer:
                if not answer.is_success:
                    answer.read()
                    raise _error(answer)
                yield answer
        except httpx.TransportError as cause:
            raise UnavailableError(
                notice("unavailable.service", url=self.url, reason=cause)
            ) from None


def path_of(collection: str, item: Any) -> str:
    """That of a job, batch or data set, or of its id."""
    return f"/v1/{collection}/{quote(item if isinstance(item, str) else item.id, safe='') or '-'}"


def parsed(kind: type[Document], response: httpx.Response) -> Document:
    try:
        return kind.model_validate_json(response.content)
    except ValueError:
        what = f"a pfds {kind.__name__.lower()}"
        raise ServiceError(notice("not_pfds", url=response.url, what=what)) from None


def _error(response: httpx.Response) -> Exception:
    """The error that the service raised, raised again here."""
    status = response.status_code
    kind = _BY_STATUS.get(status, ServiceError)
    try:
        problem = response.json()
        error = kind(str(problem["detail"]))
        # A proxy's answer may have `errors` of another form.
        with suppress(KeyError, TypeError):
            error = kind.of(problem["errors"] or error.errors)
    except (ValueError, KeyError, TypeError):
        reason = response.reason_phrase
        error = kind(notice("not_pfds.status", url=response.url, status=status, reason=reason))
    error.status = status
    return error
