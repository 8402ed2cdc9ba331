"""`pfds solve --url` with many files, which go as batches."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from pathlib import Path
from time import monotonic
from typing import Any

from pfds.client import Client
from pfds.errors import InputError, PfdsError
from pfds.results import Result
from pfds.results.progress import of_jobs, progress_bar
from pfds.schema.job import Job
from pfds_cli.failing import complain

Read = Callable[[Path], dict[str, Any]]


def _each(files: list[Path], read: Read) -> Iterator[dict[str, Any] | InputError]:
    for file in files:
        try:
            yield read(file)
        except InputError as error:
            yield error


def solved(client: Client, files: list[Path], read: Read) -> Generator[Result | PfdsError]:
    began = monotonic()
    with (
        progress_bar() as on_progress,
        closing(client.many({}, goes_on=True).results(_each(files, read))) as results,
    ):
        for count, result in enumerate(results, 1):
            yield result
            if on_progress is not None:
                on_progress(of_jobs(count, len(files), monotonic() - began))


def queued(client: Client, files: list[Path], read: Read) -> Generator[Job | PfdsError]:
    for lot in client.many({}, goes_on=True).lots(_each(files, read)):
        jobs = {job.id: job for job in client.list(batch=lot.batch)} if lot.batch else {}
        yield from (lot.refused[k] if k in lot.refused else jobs[lot.ids[k]] for k in lot.numbers)
        if lot.batch:
            complain(f"These jobs are batch {lot.batch.id}, which `pfds jobs` also takes.")
