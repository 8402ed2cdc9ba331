"""Any number of jobs as batches, and their results in order."""

import re
import secrets
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from time import sleep
from typing import Any

import orjson

from pfds.client.request import FormPart, as_files, parts_of
from pfds.client.results import failure, result_of
from pfds.client.transport import PASSING, Transport, parsed, path_of
from pfds.errors import Fault, InputError, JobError, PfdsError, ServiceError
from pfds.notices import notice
from pfds.results import Result
from pfds.results.frames import Origin
from pfds.schema.collections import MOST_JOBS, Batch

MOST_BYTES = 256 << 20
"""A batch takes no further job once its own have so many."""
Fields = Mapping[str, Any]


@dataclass
class Lot:
    """The jobs of one batch, each under its number among all."""

    parts: dict[int, list[FormPart]] = field(default_factory=dict)
    origins: dict[int, Origin | None] = field(default_factory=dict)
    refused: dict[int, InputError] = field(default_factory=dict)
    batch: Batch | None = None
    ids: dict[int, str] = field(default_factory=dict)

    @property
    def numbers(self) -> list[int]:
        return sorted({*self.origins, *self.refused})


@dataclass(frozen=True)
class Many:
    transport: Transport
    defaults: Fields
    own: Fields
    """Each batch's name and webhook."""
    goes_on: bool
    """Whether a job that is refused leaves the others to be solved."""
    key: str | None = None

    def lots(self, jobs: Iterable[Fields | InputError]) -> Iterator[Lot]:
        """Each is submitted when it is asked for."""
        lot, size = Lot(), 0
        for k, job in enumerate(jobs):
            try:
                if isinstance(job, InputError):
                    raise job
                lot.parts[k], lot.origins[k] = (
                    parts_of(job, overrides=True),
                    Origin.of({**self.defaults, **job}),
                )
                size += sum(len(data) for *_, data in lot.parts[k])
            except InputError as error:
                lot.refused[k] = error
            if len(lot.parts) == MOST_JOBS or size > MOST_BYTES:
                yield self._submitted(lot, k)
                lot, size = Lot(), 0
        if lot.numbers:
            yield self._submitted(lot, lot.numbers[-1])

    def _submitted(self, lot: Lot, last: int) -> Lot:
        shared = [(f"defaults/{name}", *rest) for name, *rest in parts_of(self.defaults)]
        shared += [(name, name, text.encode()) for name, text in self.own.items() if text]
        while lot.parts and lot.batch is None and (self.goes_on or not lot.refused):
            numbers = list(lot.parts)
            each = [
                (f"jobs/{k}/{name}", *rest)
                for k, n in enumerate(numbers)
                for name, *rest in lot.parts[n]
            ]
            headers = {"Idempotency-Key": f"{self.key or secrets.token_hex(16)}/{last}"}
            try:
                files = as_files([*shared, *each])  # type: ignore[list-item]
                answer = self.transport.ask("POST", "/v1/batches", files=files, headers=headers)
                lot.batch = parsed(Batch, answer)
                lot.ids = dict(zip(numbers, lot.batch.jobs, strict=True))
            except InputError as error:
                for k, faults in _by_job(error).items():
                    lot.refused[numbers[k]] = InputError.of(faults)
                    del lot.parts[numbers[k]]
        lot.parts.clear()
        if lot.refused and not self.goes_on:
            raise InputError.of(
                [
                    fault | {"pointer": f"/jobs/{k}{fault['pointer']}"}
                    for k in sorted(lot.refused)
                    for fault in lot.refused[k].errors
                ]
            )
        return lot

    def results(self, jobs: Iterable[Fields | InputError]) -> Generator[Result | PfdsError]:
        """One batch waits behind the one that is read, so that workers are never idle. Ctrl-C, or
        a later batch that is refused, cancels them."""
        lots, sent = self.lots(jobs), deque[Lot]()
        try:
            while True:
                while len(sent) < 2 and (lot := next(lots, None)):
                    sent.append(lot)
                if not sent:
                    return
                yield from self._of_lot(sent[0])
                sent.popleft()
        except (KeyboardInterrupt, InputError, GeneratorExit):
            for batch in filter(None, (lot.batch for lot in sent)):
                with suppress(ServiceError):
                    self.transport.ask("POST", f"{path_of('batches', batch)}/cancel", patience=3)
            raise

    def _of_lot(self, lot: Lot) -> Iterator[Result | PfdsError]:
        origins = {job_id: lot.origins[k] for k, job_id in lot.ids.items()}
        ended = iter(()) if lot.batch is None else results_of(self.transport, lot.batch, origins)
        for k in lot.numbers:
            yield lot.refused[k] if k in lot.refused else next(ended)


def _by_job(error: InputError) -> dict[int, list[Fault]]:
    """Raises the error itself if it is of the batch as a whole."""
    found: dict[int, list[Fault]] = {}
    for fault in error.errors:
        if not (place := re.fullmatch(r"/jobs/(\d+)(.*)", fault["pointer"], re.DOTALL)):
            raise error
        found.setdefault(int(place[1]), []).append(fault | {"pointer": place[2]})
    return found


def results_of(
    transport: Transport, batch: Batch, origins: Mapping[str, Origin | None]
) -> Iterator[Result | JobError]:
    """One for each job. A stream that is cut goes on from where it was."""
    path, waiting = path_of("batches", batch), deque(batch.jobs)
    while waiting:
        after = len(batch.jobs) - len(waiting)
        try:
            with transport.streamed(f"{path}/results", after=after, format="archives") as answer:
                for job, archive in _with_archives(answer.iter_bytes()):
                    while (job_id := waiting.popleft()) != job["id"]:
                        yield _deleted(job_id)
                    if archive:
                        yield result_of(transport, job_id, archive, origins.get(job_id))
                    else:
                        yield failure(job_id, job["error"] and job["error"]["detail"])
            break
        except ServiceError as error:
            if error.status not in PASSING:
                raise
            sleep(0.2)
            transport.ask("GET", path)
    yield from map(_deleted, waiting)


def _deleted(job_id: str) -> JobError:
    return JobError(notice("no_result.deleted", id=job_id))


def _with_archives(blocks: Iterator[bytes]) -> Iterator[tuple[dict[str, Any], bytes]]:
    data, job = bytearray(), None
    for block in blocks:
        data += block
        while True:
            if job is None and (end := data.find(b"\n")) >= 0:
                job = orjson.loads(data[:end])
                del data[: end + 1]
            if job is None or len(data) < (size := job["archive_bytes"]):
                break
            yield job, bytes(data[:size])
            job = None
            del data[:size]
