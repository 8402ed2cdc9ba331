"""Every error that pfds raises on purpose. Each knows its HTTP status, and carries notices."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Self

from pfds.notices import Notice, collecting, note, notice
from pfds.notices.record import Part, uncoded
from pfds.notices.sentences import Offer
from pfds.notices.text import counted, listed, plain, quoted  # noqa: F401  (their released path)
from pfds.notices.wording import MAIN_FIELDS, worded

Fault = dict[str, Any]
"""A notice as an entry of `errors`: with a JSON `pointer`, and its message as `detail`."""


def fault(cause: Notice, pointer: str = "") -> Fault:
    """The pointer's first part is the field."""
    entry = cause.model_dump(mode="json")
    entry["field"] = pointer.split("/")[1] if pointer else None
    return {"pointer": pointer, "detail": entry.pop("message"), **entry}


def _in_a_batch(entry: Fault) -> bool:
    return "pointer" in entry and str(entry["pointer"]).startswith("/jobs/")


class PfdsError(Exception):
    """The base of all of pfds's errors. `errors` says, for each fault, which field and why."""

    status = 500

    def __init__(self, detail: Notice | str = "", pointer: str = "") -> None:
        cause = uncoded(detail) if isinstance(detail, str) else detail
        super().__init__(cause.message)
        self.errors = [fault(cause, pointer)]

    @classmethod
    def of(cls, errors: list[Fault]) -> Self:
        """Of a batch's faults, the message has those of the first job."""
        jobs = [entry["pointer"].split("/")[2] for entry in errors if _in_a_batch(entry)]
        shown = errors[: jobs.count(jobs[0])] if jobs else errors
        message = " ".join(entry["detail"] for entry in shown)
        if jobs:
            others = f" Refused in all: {counted(len({*jobs}), 'job')}." * (len({*jobs}) > 1)
            message = f"jobs/{jobs[0]}: {message}{others}"
        error = cls(message)
        error.errors = errors
        return error

    @property
    def notices(self) -> list[Notice]:
        """The same faults as `errors`."""
        return [
            Notice.model_validate({**entry, "message": entry["detail"]})
            if "code" in entry
            else uncoded(entry["detail"])
            for entry in self.errors
        ]

    @property
    def code(self) -> str:
        """That of the first fault."""
        return self.notices[0].code


class InputError(PfdsError, ValueError):
    """The input cannot be used."""

    status = 422
    met_limit = False
    """Whether the answer could be another under higher limits."""


class LimitError(InputError):
    """The input is past a limit that a setting controls."""

    met_limit = True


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

    results: list[Any] | None = None
    """From `Client.solve_many`: a `Result` or an error for each of its jobs."""


class PfdsWarning(UserWarning):
    """A notice that `pfds.MDS` gives as a Python warning. `notice` is the record."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice

    def __str__(self) -> str:
        return self.notice.message


def refusal(key: str, /, *offers: Offer, at: str = "", **values: Any) -> InputError:
    """The error for the notice that the arguments make. `at` points to the field or the cell."""
    return InputError(notice(key, *offers, **values), at)


Change = Callable[[Notice], Notice]


@contextmanager
def amended(
    change: Change, warnings: Change | None = None, pointer: Callable[[str], str] = str
) -> Iterator[None]:
    """Change each refusal given inside the block, and each warning likewise or by `warnings`."""
    try:
        with collecting() as found:
            yield
    except InputError as error:
        each = zip(error.notices, error.errors, strict=True)
        error.errors = [fault(change(cause), pointer(entry["pointer"])) for cause, entry in each]
        error.args = type(error).of(error.errors).args
        raise
    finally:
        note(*map(warnings or change, found))


def about(field: str) -> AbstractContextManager[None]:
    """Attribute the notices given inside the block to a field.

    Each gets it as a heading, except a warning about the job's main table.
    """

    def headed(cause: Notice) -> Notice:
        return worded(cause, field=field, parts=[Part(kind="heading", text=field), *cause.parts])

    def warning(cause: Notice) -> Notice:
        if cause.field is not None:
            return cause
        return cause.model_copy(update={"field": field}) if field in MAIN_FIELDS else headed(cause)

    return amended(headed, warning, lambda pointer: f"/{field}{pointer}")
