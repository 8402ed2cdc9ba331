"""What is done with a request's body: in the API, or in a reader that loads no FastAPI."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from pfds.errors import Fault, InputError, refusal
from pfds.inputs.applicability import MAIN, main_field
from pfds.inputs.main_table import MainTable
from pfds.inputs.submission import Submission, prepare_with_table
from pfds.inspection import inspected, inspection_of, sheets_in
from pfds.limits import Limits
from pfds.options import DATA, Envelope, Options, validated
from pfds.options.data import EARLIER
from pfds.options.reading import ReadingOptions
from pfds_jobs.files import KeptFile, files_of, least_size
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore
from pfds_jobs.store.deposit import Deposit
from pfds_service import bodies
from pfds_service.bodies import Sent, Upload
from pfds_service.resolving import Resolved, Resolver

T = TypeVar("T")
Action = Callable[[Any, Limits, JobStore], T]
"""Its first argument is an `Upload`, or whatever else a reader is to work on."""
_READING = frozenset(ReadingOptions.model_fields)


def act(action: Action[T], subject: Any, limits: Limits, settings: Settings) -> T:
    return action(subject, limits, _own_store(settings))


@cache
def _own_store(settings: Settings) -> JobStore:
    return JobStore(Connection.of(settings, timeout=30.0), settings)


@dataclass(frozen=True)
class _Read:
    resolved: Resolved
    submission: Submission
    main: MainTable
    limits: Limits

    @classmethod
    def of(cls, resolved: Resolved, limits: Limits) -> "_Read":
        return cls(resolved, *prepare_with_table(resolved.fields, limits), limits)

    def as_dataset(self, deposit: Deposit, new: list[KeptFile], name: str | None) -> str:
        """With nothing of the method: neither its options nor the notices on them."""
        submission, method = self.submission, Options.model_fields.keys() - _READING
        notices = [each for each in submission.notices if each.field not in method]
        found = inspection_of(
            replace(submission, notices=notices), self.main, self.resolved.fields, self.limits
        )
        options = {k: v for k, v in submission.given_options().items() if k in _READING}
        files = sorted([*self.resolved.files, *new], key=lambda file: [*DATA].index(file.field))
        return deposit.add_dataset(files, options, name, found.model_dump_json())

    def as_job(self, deposit: Deposit, job_id: str, batch: str | None = None) -> None:
        """It gets a data set of its own unless the one that it names, with the job's own options,
        would repeat it."""
        resolved, most = self.resolved, deposit.settings.max_kept_bytes
        dataset, given = resolved.dataset, self.submission.given_options()
        if not (resolved.has_its_files and given.keys() >= {*resolved.its_options}):
            dataset = None
            if least_size(resolved.data) <= most:
                new = list(files_of(resolved.data, resolved.filenames))
                if sum(len(file.data) for file in new) <= most:
                    dataset = self.as_dataset(deposit, new, None)
        based_on = None if dataset == resolved.dataset else resolved.dataset
        deposit.add_job(job_id, self.submission, batch=batch, dataset=dataset, based_on=based_on)


@contextmanager
def _naming_what_was_made(deposit: Deposit, kind: str) -> Iterator[None]:
    """A retry may name a data set that has gone since. It must not be told to send it again."""
    try:
        yield
    except InputError as error:
        if error.notices[0].field in ("dataset", *EARLIER) and (made := deposit.made_before(kind)):
            raise refusal("idempotency_key_reused.gone", kind=kind, id=made) from None
        raise


def store_job(upload: Upload, limits: Limits, store: JobStore) -> tuple[str, bool, int]:
    """The job's id, whether it is new, and its objects."""
    with store.deposit(upload.owner, upload.idempotency_key) as deposit:
        with _naming_what_was_made(deposit, "job"):
            resolved = Resolver(upload, limits, store).resolved(bodies.one_job(upload, limits))
        read = _Read.of(resolved, limits)
        read.as_job(deposit, upload.new_id)
        return *store.commit(deposit, read.submission), read.submission.problem.objects


def inspect(upload: Upload, limits: Limits, store: JobStore) -> str:
    resolved = Resolver(upload, limits, store).resolved(bodies.one_job(upload, limits))
    return inspected(resolved.fields, limits).model_dump_json()


def sheets(upload: Upload, limits: Limits, store: JobStore) -> list[str]:
    """Those of the main file, even if none of them can be mapped as it stands."""
    fields = Resolver(upload, limits, store).resolved(bodies.one_job(upload, limits)).fields
    return sheets_in(fields[main_field({k for k in fields if fields[k] is not None})], limits)


def store_dataset(upload: Upload, limits: Limits, store: JobStore) -> str:
    sent = bodies.one_job(upload, limits)
    name = validated(Envelope, {"name": sent.fields.pop("name", None)}).name
    for field in (*Options.model_fields, *Envelope.model_fields):
        if field not in _READING and sent.fields.get(field) is not None:
            raise refusal("invalid_dataset.option", at=f"/{field}", name=field)
    resolved = Resolver(upload, limits, store).resolved(sent)
    try:
        read = _Read.of(resolved, limits)
    except InputError as error:
        # The data may only suit another number of dimensions, which is for each job to ask.
        ways = [way.set for way in error.notices[0].remedies if [*way.set] == ["dimensions"]]
        if not ways:
            raise
        read = _Read.of(replace(resolved, fields=resolved.fields | ways[0]), limits)
    with store.deposit(upload.owner, None) as deposit:
        new = list(files_of(resolved.data, resolved.filenames))
        deposit.commit_dataset(dataset_id := read.as_dataset(deposit, new, name))
    return dataset_id


def store_batch(upload: Upload, limits: Limits, store: JobStore) -> tuple[str, bool, int]:
    """The batch's id, whether it is new, and its jobs. A refusal names every job that is bad."""
    batch, resolver = bodies.batch(upload, limits), Resolver(upload, limits, store)
    if len(batch.jobs) > (
        most := min(store.settings.most_queued_for_a_key, store.settings.max_queued_jobs)
    ):
        raise refusal("invalid_batch.count", at="/jobs", most=most, count=len(batch.jobs))
    faults: list[Fault] = []
    with store.deposit(upload.owner, upload.idempotency_key) as deposit:
        for k, job in enumerate(batch.jobs):
            try:
                read = _Read.of(resolver.resolved(_over(batch.defaults, job())), limits)
            except InputError as error:
                faults += [
                    each | {"pointer": f"/jobs/{k}{each['pointer']}"} for each in error.errors
                ]
                continue
            if not faults:
                job_id = hashlib.sha256(f"{upload.new_id}/{k}".encode()).hexdigest()[:24]
                read.as_job(deposit, job_id, upload.new_id)
        if faults:
            with _naming_what_was_made(deposit, "batch"):
                raise InputError.of(faults)
        outcome, batch_id = deposit.commit_batch(upload.new_id, batch.envelope)
    if outcome == "conflict":
        raise refusal("idempotency_key_reused")
    return batch_id, outcome == "created", len(batch.jobs)


def _over(defaults: Sent, own: Sent) -> Sent:
    """A job's main table takes the place of any other, and their metadata are joined."""
    has_table = any(own.fields.get(name) is not None for name in MAIN)
    shared = {k: v for k, v in defaults.fields.items() if not (has_table and k in MAIN)}
    fields = shared | own.fields
    with suppress(KeyError, TypeError):
        fields["metadata"] = shared["metadata"] | own.fields["metadata"]
    names = {k: name for k, name in defaults.filenames.items() if k not in own.fields}
    return Sent(fields, names | own.filenames)
