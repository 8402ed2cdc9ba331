"""The HTTP client, which repeats a call while the service is away."""

import builtins
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from itertools import chain
from json import JSONDecodeError
from pathlib import PurePath
from time import monotonic
from typing import Any, Self, Unpack, overload

import httpx
from pydantic import ValidationError

from pfds.client.batches import Many, results_of
from pfds.client.request import as_files, parts_of
from pfds.client.results import failure, result_of
from pfds.client.transport import Document, Transport, parsed, path_of
from pfds.errors import InputError, JobError, ServiceError, refusal
from pfds.notices import notice
from pfds.options import Envelope, validated
from pfds.options.arguments import Arguments
from pfds.options.signatures import with_options
from pfds.results import Job, Result
from pfds.results.frames import Origin
from pfds.results.progress import OnProgress, of_jobs, progress_bar
from pfds.schema.collections import Batch, Dataset
from pfds.schema.inspection import Inspection
from pfds.schema.job import MapSoFar

REMEMBERED = 200
"""The results of so many latest jobs get the index of their data frame."""


class Client:
    """A connection to a pfds service.

    While the service is unreachable, busy or restarting, a call is repeated for up to
    `retry_seconds`. A submission carries an idempotency key, so repeating it makes no second job.
    """

    def __init__(self, url: str, api_key: str | None = None, *, retry_seconds: float = 60) -> None:
        if not url.startswith(("http://", "https://")):
            raise refusal("invalid_value.url")
        self.url = url.rstrip("/")
        self._transport = Transport(self.url, api_key, retry_seconds)
        self._ask = self._transport.ask
        self._origins: dict[str, Origin] = {}

    @property
    def retry_seconds(self) -> float:
        return self._transport.retry_seconds

    @retry_seconds.setter
    def retry_seconds(self, seconds: float) -> None:
        self._transport.retry_seconds = seconds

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
            raise failure(job.id, job.error.detail if job.error else None)
        archive = self._ask("GET", f"{_path(job)}/archive").content
        return result_of(self._transport, job.id, archive, self._origins.get(job.id))

    def list(
        self,
        *,
        name: str | None = None,
        status: str | None = None,
        limit: int | None = None,
        batch: Batch | str | None = None,
        dataset: Dataset | str | None = None,
        metadata: Mapping[str, str] | None = None,
    ) -> builtins.list[Job]:
        """Your jobs, newest first and without their results: all, or at most `limit`."""
        query = {"name": name, "status": status, "batch": batch, "dataset": dataset}
        query |= {f"metadata.{key}": value for key, value in (metadata or {}).items()}
        return self._pages(Job, "jobs", {k: getattr(v, "id", v) for k, v in query.items()}, limit)

    def _pages(
        self, kind: type[Document], collection: str, query: dict[str, Any], limit: int | None
    ) -> builtins.list[Document]:
        found: builtins.list[Document] = []
        while limit is None or len(found) < limit:
            query["limit"] = 1000 if limit is None else min(1000, limit - len(found))
            given = {key: value for key, value in query.items() if value is not None}
            try:
                page = self._ask("GET", f"/v1/{collection}", params=given).json()
                found += map(kind.model_validate, page[collection])
            except (KeyError, TypeError, JSONDecodeError, ValidationError):
                what = f"pfds {collection}"
                raise ServiceError(notice("not_pfds", url=self.url, what=what)) from None
            if (cursor := page["next"]) is None:
                break
            query["cursor"] = cursor
        return found

    def upload(self, dissimilarities: Any = None, **fields: Any) -> Dataset:
        """Keep data on the service, with their reading options and a `name`, as `solve` takes them.

        Later calls take the data set as `dataset`, or in place of the matrix.
        """
        files = _files({"dissimilarities": dissimilarities, **fields})
        return parsed(Dataset, self._ask("POST", "/v1/datasets", files=files))

    def dataset(self, dataset: Dataset | str) -> Dataset:
        return parsed(Dataset, self._ask("GET", path_of("datasets", dataset)))

    def datasets(self, limit: int | None = None) -> builtins.list[Dataset]:
        """Those that you have uploaded, newest first."""
        return self._pages(Dataset, "datasets", {}, limit)

    def solve_many(
        self,
        jobs: Iterable[Any],
        *,
        progress: bool | None = None,
        return_errors: bool = False,
        **defaults: Any,
    ) -> builtins.list[Any]:
        """A `Result` for each job, in order. A job is a matrix or a mapping of arguments.

        Further arguments hold for every job that lacks its own; but `name` and `webhook` are the
        batch's. Bad input raises `InputError`. If a job fails the others still run, and then its
        `JobError` is raised, with all the `results`. With `return_errors`, either kind of error
        takes its job's place in the list instead. Ctrl-C cancels the jobs.
        """
        jobs, began = builtins.list(_each(jobs)), monotonic()
        results: builtins.list[Any] = []
        with (
            progress_bar(progress) as on_progress,
            closing(self.many(defaults, return_errors).results(jobs)) as each,
        ):
            for result in each:
                results.append(result)
                if on_progress is not None:
                    on_progress(of_jobs(len(results), len(jobs), monotonic() - began))
        for error in results:
            if isinstance(error, JobError) and not return_errors:
                error.results = results
                raise error
        return results

    def submit_many(
        self, jobs: Iterable[Any], *, idempotency_key: str | None = None, **defaults: Any
    ) -> builtins.list[Batch]:
        """Queue jobs as `solve_many` takes them, in batches of up to 1,000, and return at once.

        If a job is refused, the batches before it are deleted again.
        """
        many, batches = replace(self.many(defaults, False), key=idempotency_key), []
        try:
            for lot in many.lots(_each(jobs)):
                batches += [lot.batch] if lot.batch else []
        except InputError:
            for batch in batches:
                self.delete(batch)
            raise
        return batches

    def many(self, defaults: Mapping[str, Any], goes_on: bool) -> Many:
        """What `solve_many` and the command are built on."""
        shared = dict(defaults)
        own = validated(Envelope, {name: shared.pop(name, None) for name in ("name", "webhook")})
        return Many(self._transport, shared, {"name": own.name, "webhook": own.webhook}, goes_on)

    def batch(self, batch: Batch | str, wait: float = 0) -> Batch:
        """A batch as it is now, or once it has ended if that is within `wait` seconds, up to 60."""
        headers = {"Prefer": f"wait={wait:.3f}"}
        return parsed(Batch, self._ask("GET", path_of("batches", batch), headers=headers))

    def results(self, batch: Batch | str | Sequence[Batch | str]) -> Iterator[Result | JobError]:
        """Each job's result or error, in order, as soon as it has ended. A list is of batches."""
        found = map(self.batch, [batch] if isinstance(batch, Batch | str) else batch)
        return chain(*(results_of(self._transport, each, {}) for each in found))

    def map_so_far(self, job: Job | str) -> MapSoFar:
        """A running job's best map so far. The job goes on."""
        answer = self._ask("GET", f"{_path(job)}/configuration", params={"partial": True})
        return MapSoFar.model_validate_json(answer.content)

    def finish(self, job: Job | str) -> Job:
        """Stop searching. The job soon succeeds with its best map so far, which `result` awaits."""
        return _job(self._ask("POST", f"{_path(job)}/finish"))

    @overload
    def cancel(self, job: Job | str) -> Job: ...
    @overload
    def cancel(self, job: Batch) -> Batch: ...
    def cancel(self, job: Job | Batch | str) -> Job | Batch:
        """Stop a job, or all of a batch."""
        answer = self._ask("POST", f"{_any_path(job)}/cancel")
        return parsed(Batch, answer) if isinstance(job, Batch) else _job(answer)

    def delete(self, job: Job | Batch | Dataset | str) -> None:
        """Remove a job and all its data; or a batch, or a data set. An id is a job's."""
        self._ask("DELETE", _any_path(job))

    def close(self) -> None:
        self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if hasattr(self, "_transport"):
            self.close()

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


def _path(job: Job | str) -> str:
    return path_of("jobs", job)


def _any_path(item: Job | Batch | Dataset | str) -> str:
    collections: dict[type, str] = {Batch: "batches", Dataset: "datasets"}
    return path_of(collections.get(type(item), "jobs"), item)


def _files(fields: Mapping[str, Any]) -> Any:
    return as_files(parts_of(fields))


def _job(response: httpx.Response) -> Job:
    return parsed(Job, response)


def _each(jobs: Iterable[Any]) -> Iterator[Mapping[str, Any]]:
    """What a generator gives is copied, since it may fill the same array again."""
    if isinstance(jobs, str | bytes | PurePath | Mapping) or hasattr(jobs, "columns"):
        raise refusal("invalid_batch.lone", at="/jobs")
    for job in jobs if isinstance(jobs, Sized) else map(deepcopy, jobs):
        yield job if isinstance(job, Mapping) else {"dissimilarities": job}
