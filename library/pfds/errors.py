"""Every error that pfds raises on purpose. Each knows its HTTP status."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class PfdsError(Exception):
    """The base of all of pfds's errors."""

    status = 500


class InputError(PfdsError, ValueError):
    """The input cannot be used. `errors` says, for each fault, which field and why."""

    status = 422

    def __init__(self, detail: str, pointer: str = "") -> None:
        super().__init__(detail)
        self.errors = [{"pointer": pointer, "detail": detail}]

    @classmethod
    def of(cls, errors: list[dict[str, str]]) -> "InputError":
        error = cls(" ".join(fault["detail"] for fault in errors))
        error.errors = errors
        return error


class LimitError(InputError):
    """The input is past a limit that a setting controls."""


class TooLargeError(LimitError):
    """The input has too many bytes."""

    status = 413


class ServiceError(PfdsError):
    """The service refused a request, or could not be reached."""

    retry_after: int | None = None


class UnauthorizedError(ServiceError):
    status = 401


class ForbiddenError(ServiceError):
    status = 403


class UnknownJobError(ServiceError):
    status = 404


class NotFinishedError(ServiceError):
    status = 409


class ExpiredError(ServiceError):
    status = 410


class MediaTypeError(ServiceError):
    status = 415


class QueueFullError(ServiceError):
    status = 429
    retry_after = 5


class UnavailableError(ServiceError):
    status = 503
    retry_after = 2


class JobError(PfdsError):
    """The job failed or was cancelled, so it has no result."""


@contextmanager
def about(field: str) -> Iterator[None]:
    """Attribute the faults found inside to a field."""
    try:
        yield
    except InputError as error:
        detail = f"{field}: {error}"
        raise type(error)(detail, f"/{field}{error.errors[0]['pointer']}") from None


def plain(text: str) -> str:
    """A label must not steer the terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def quoted(text: object) -> str:
    """A user's text, short and on one line, for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else f"{text[:28]}…{text[-28:]}")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(texts: Iterable[object], most: int = 5) -> str:
    items = list(texts)
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(quoted(item) for item in items[:most]) + more


def remedy(field: str, value: object, capital: bool = True) -> str:
    """The phrase "Set FIELD to VALUE", which the command and the page put in their own terms."""
    word = isinstance(value, str) and re.fullmatch("[a-z][a-z0-9_]*", value)
    text = value if word else json.dumps(value, ensure_ascii=False)
    return f"{'Set' if capital else 'set'} {field} to {text}"
