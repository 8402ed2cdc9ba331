"""The HTTP client, which repeats a call while the service is away."""

import builtins
import random
import secrets
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from io import BytesIO
from json import JSONDecodeError
from time import monotonic, sleep
from typing import Any, Self, Unpack
from urllib.parse import quote

import httpx
import numpy as np
from pydantic import ValidationError

from pfds import errors
from pfds.client.request import form_of
from pfds.errors import InputError, JobError, ServiceError, UnavailableError, refusal
from pfds.notices import notice
from pfds.options.arguments import Arguments
from pfds.options.signatures import with_options
from pfds.reporting.outcome import from_archive
from pfds.reporting.pairs import BLOCK, WIDTH
from pfds.results import Job, Result
from pfds.results.frames import Origin
from pfds.results.progress import OnProgress, progress_bar
from pfds.schema.inspection import Inspection
from pfds.schema.job import MapSoFar
from pfds_solver.arrays import Floats

REMEMBERED = 200
"""The results of so many latest jobs get the index of their data frame."""
_PASSING = (429, 502, 503, 504)
_KINDS: list[type[errors.PfdsError]] = [
    *ServiceError.__subclasses__(),
    InputError,
    errors.TooLargeError,
]
_BY_STATUS = {kind.status: kind for kind in _KINDS}


class Client:
    """A connection to a pfds service.

    While the service is unreachable, busy or restarting, a call is repeated for up to
    `retry_seconds`. A submission carries an idempotency key, so repeating it makes no second job.
    """

    def __init__(self, url: str, api_key: str | None = None, *, retry_seconds: float = 60) -> None:
        if not url.startswith(("http://", "https://")):
            raise refusal("invalid_value.url")
        self.url, self.retry_seconds = url.rstrip("/"), retry_seconds
        self._api_key = api_key
        self._origins: dict[str, Origin] = {}
        self._http = httpx.Client(
            base_url=self.url,
            headers={b"Authorization": f"Bearer {api_key}".encode()} if api_key else {},
            timeout=httpx.Timeout(600, connect=5),
            # Loading the certificates takes longer than a small job, and plain HTTP needs none.
            verify=url.startswith("https") or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        )

    @with_options
    def solve(
        self,
        dissimilarities: Any = None,
        *,
        progress: bool | None = None,
        **options: Unpack[Arguments],
    ) -> Result:
        """As `pfds.solve`, on the service. Ctrl-C cancels the job."""
        with progress_bar(progress) as on_progress:
            return self.solve_fields({"dissimilarities": dissimilarities, **options}, on_progress)

    @with_options
    def submit(
        self,
        dissimilarities: Any = None,
        *,
        idempotency_key: str | None = None,
        **options: Unpack[Arguments],
    ) -> Job:
        """Queue a job and return at once."""
        return self._submit({"dissimilarities": dissimilarities, **options}, idempotency_key)

    @with_options
    def inspect(self, dissimilarities: Any = None, **options: Unpack[Arguments]) -> Inspection:
        """As `pfds.inspect`, on the service, which stores nothing."""
        files = _files({"dissimilarities": dissimilarities, **options})
        return Inspection.model_validate_json(
            self._ask("POST", "/v1/inspections", files=files).content
        )

    def get(self, job: Job | str) -> Job:
        return _job(self._ask("GET", _path(job)))

    def wait(
        self, job: Job | str, timeout: float | None = None, on_progress: OnProgress | None = None
    ) -> Job:
        """The job once it has ended, however it ended. Raises TimeoutError after `timeout` s."""
        deadline = None if timeout is None else monotonic() + timeout
        while True:
            seconds = 30.0 if on_progress is None else 0.4
            if deadline is not None:
                seconds = max(0.0, min(seconds, deadline - monotonic()))
            headers = {"Prefer": f"wait={seconds:.3f}"}
            job = _job(self._ask("GET", _path(job), headers=headers, timeout=seconds + 30))
            if on_progress is not None:
                on_progress(job.progress)
            if job.status.final:
                return job
            if deadline is not None and monotonic() >= deadline:
                raise TimeoutError(f"Job {job.id} is still {job.status}.")

    def result(self, job: Job | str) -> Result:
        """Wait for a job's result. Raises JobError if it failed or was cancelled."""
        job = job if isinstance(job, Job) and job.result is not None else self.wait(job)
        if job.result is None:
            if job.error is None:
                raise JobError(notice("no_result.cancelled", id=job.id))
            raise JobError(notice("no_result.failed", id=job.id, reason=job.error.detail))
        outcome = from_archive(self._ask("GET", f"{_path(job)}/archive").content)[0]
        result = Result.of(outcome, self._origins.get(job.id))
        if outcome.details.has_pairs and outcome.pairs is None:
            result._fetch_pairs = partial(_pair_blocks, self.url, self._api_key, job.id)
        return result

    def list(
        self, *, name: str | None = None, status: str | None = None, limit: int | None = None
    ) -> builtins.list[Job]:
        """Your jobs, newest first and without their results: all, or at most `limit`."""
        jobs: builtins.list[Job] = []
        query = {"name": name, "status": status, "cursor": None}
        while limit is None or len(jobs) < limit:
            query["limit"] = str(1000 if limit is None else min(1000, limit - len(jobs)))
            given = {key: value for key, value in query.items() if value is not None}
            try:
                page = self._ask("GET", "/v1/jobs", params=given).json()
                jobs += map(Job.model_validate, page["jobs"])
            except (KeyError, TypeError, JSONDecodeError, ValidationError):
                raise ServiceError(notice("not_pfds", url=self.url, what="pfds jobs")) from None
            if (cursor := page["next"]) is None:
                break
            query["cursor"] = cursor
        return jobs

    def map_so_far(self, job: Job | str) -> MapSoFar:
        """A running job's best map so far. The job goes on."""
        answer = self._ask("GET", f"{_path(job)}/configuration", params={"partial": True})
        return MapSoFar.model_validate_json(answer.content)

    def finish(self, job: Job | str) -> Job:
        """Stop searching. The job soon succeeds with its best map so far, which `result` awaits."""
        return _job(self._ask("POST", f"{_path(job)}/finish"))

    def cancel(self, job: Job | str) -> Job:
        return _job(self._ask("POST", f"{_path(job)}/cancel"))

    def delete(self, job: Job | str) -> None:
        """Remove a job and all its data."""
        self._ask("DELETE", _path(job))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if hasattr(self, "_http"):
            self._http.close()

    def _submit(self, fields: Mapping[str, Any], key: str | None = None) -> Job:
        headers = {"Idempotency-Key": key or secrets.token_hex(16)}
        job = _job(self._ask("POST", "/v1/jobs", files=_files(fields), headers=headers))
        if (origin := Origin.of(fields)) is not None:
            self._origins[job.id] = origin
            for old in list(self._origins)[:-REMEMBERED]:
                self._origins.pop(old, None)
        return job

    def solve_fields(
        self,
        fields: Mapping[str, Any],
        on_progress: OnProgress | None = None,
        on_job: Callable[[Job], None] | None = None,
    ) -> Result:
        """As `solve`, with the fields of a job as one mapping. `on_job` gets the queued job."""
        job = self._submit(fields)
        try:
            if on_job is not None:
                on_job(job)
            return self.result(self.wait(job, on_progress=on_progress))
        except KeyboardInterrupt:
            self._ask("POST", f"{_path(job)}/cancel", patience=3)
            raise

    def _ask(
        self, method: str, path: str, patience: float | None = None, **details: Any
    ) -> httpx.Response:
        deadline, pause = None, 0.1
        while True:
            try:
                response = self._http.request(method, path, **details)
            except httpx.TransportError as cause:
                error: Exception = UnavailableError(
                    notice("unavailable.service", url=self.url, reason=cause)
                )
            else:
                # A repeated DELETE finds the job gone, which is what it was for.
                if response.is_success or (deadline and (method, response.status_code) == _GONE):
                    return response
                error = _error(response)
                if response.status_code not in _PASSING:
                    raise error
                asked = response.headers.get("retry-after", "")
                pause = float(asked) if asked.isdigit() else pause
            deadline = deadline or monotonic() + (patience or self.retry_seconds)
            if monotonic() + pause > deadline:
                raise error
            sleep(pause * random.uniform(1, 1.3))
            pause = min(2 * pause, 2.0)


_GONE = ("DELETE", 404)


def _pair_blocks(url: str, api_key: str | None, job_id: str) -> Iterator[Floats]:
    """On a connection of its own, since a result outlives its client."""
    path, form = f"{_path(job_id)}/pairs", {"format": "binary"}
    try:
        with (
            Client(url, api_key) as client,
            client._http.stream("GET", path, params=form) as answer,
        ):
            if not answer.is_success:
                answer.read()
                raise _error(answer)
            for data in answer.iter_bytes(8 * WIDTH * BLOCK):
                yield np.frombuffer(data, "<f8").reshape(-1, WIDTH)
    except httpx.TransportError as cause:
        raise UnavailableError(notice("unavailable.service", url=url, reason=cause)) from None


def _files(fields: Mapping[str, Any]) -> list[tuple[str, tuple[str, BytesIO]]]:
    # The seed keeps the form from being empty, which the service would not take for a form.
    # Files go out in blocks; of plain bytes, httpx copies all that is left after every send.
    parts = form_of({"seed": 0, **fields}).items()
    return [
        (name.partition("/")[0], (name.rpartition("/")[2], BytesIO(data))) for name, data in parts
    ]


def _path(job: Job | str) -> str:
    return f"/v1/jobs/{quote(job if isinstance(job, str) else job.id, safe='') or '-'}"


def _job(response: httpx.Response) -> Job:
    try:
        return Job.model_validate_json(response.content)
    except ValueError:
        raise ServiceError(notice("not_pfds", url=response.url, what="a pfds job")) from None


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
