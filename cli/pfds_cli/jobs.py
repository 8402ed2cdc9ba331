"""`pfds jobs`: the jobs of a service, by their own ids or that of their batch."""

from datetime import UTC, datetime
from math import inf
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer
from typer import Option

from pfds.client import Client
from pfds.errors import PfdsError, UnknownJobError
from pfds.notices.text import counted, plain
from pfds.results.progress import OnProgress, left, of_jobs, progress_bar
from pfds.schema.collections import Batch
from pfds.schema.job import Job, Status
from pfds_cli.failing import complain
from pfds_cli.fields import ApiKey
from pfds_cli.outputs import Output, Outputs, Plot, TableFile
from pfds_cli.plot_flags import taken_from, with_plot_flags
from pfds_cli.printing import point, print_result
from pfds_cli.remote import Id, Ids, Json, Url, connected, for_each, print_facts, print_json
from pfds_cli.wording import FLAGS

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List and steer a service's jobs."
)
TIMED_OUT = 4


def _found(client: Client, own_id: str) -> Job | Batch:
    try:
        return client.get(own_id)
    except UnknownJobError as error:
        try:
            return client.batch(own_id)
        except UnknownJobError:
            raise error from None


def _print(job: Job | Batch, as_json: bool) -> None:
    if as_json:
        return print_json(job.model_dump(mode="json"))
    if isinstance(job, Batch):
        counts = ", ".join(f"{count:,} {status}" for status, count in job.counts.items() if count)
        own = {"batch": job.id, "name": job.name, "status": job.status, "jobs": counts}
        return print_facts(own | {"created": _local(job)})
    hook, now = job.webhook, job.progress
    facts = {
        "id": job.id,
        "name": job.name,
        "status": job.status
        + f" ({now.phase}, {now.fraction:.0%}{left(now)})" * (job.status is Status.RUNNING),
        "objects": job.objects and f"{job.objects:,}",
        "Stress-1": None if job.stress_1 is None else f"{job.stress_1:.6g}",
        "stop reason": job.result and job.result.stop_reason,
        "error": job.error and job.error.detail,
        "created": _local(job),
        "computing": job.computing_seconds and f"{job.computing_seconds:,.2f} s",
        "data set": job.dataset,
        "batch": job.batch,
        "webhook": hook
        and f"{hook.status}, after {counted(hook.attempts, 'attempt')}. {hook.error or ''}",
        **{f"metadata {key}": value for key, value in job.metadata.items()},
    }
    return print_facts(facts)


def _local(job: Job | Batch) -> str:
    return f"{job.created_at.astimezone():%Y-%m-%d %H:%M}"


@app.command("list")
def list_jobs(
    url: Url,
    api_key: ApiKey = None,
    name: Annotated[str | None, Option(help="Only jobs of exactly this name.")] = None,
    status: Annotated[Status | None, Option(help="Only jobs with this status.")] = None,
    batch: Annotated[str | None, Option(metavar="ID", help="Only this batch's.")] = None,
    dataset: Annotated[str | None, Option(metavar="ID", help="Only this data set's.")] = None,
    metadata: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Only those with it. May be repeated.")
    ] = None,
    limit: Annotated[int | None, Option(min=1, help="The most jobs.  [default: all]")] = None,
    as_json: Annotated[bool, Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Your jobs, newest first."""
    with connected(url, api_key) as client:
        jobs = client.list(
            name=name,
            status=status and status.value,
            limit=limit,
            batch=batch,
            dataset=dataset,
            metadata=dict(pair.partition("=")[::2] for pair in metadata or ()),
        )
    if as_json:
        return print_json([job.model_dump(mode="json") for job in jobs])
    print(f"{'id':24}  {'status':9}  {'objects':>9}  {'Stress-1':>8}  {'created':16}  name")
    for job in jobs:
        size = "" if job.objects is None else f"{job.objects:,}"
        fit = "" if job.stress_1 is None else f"{job.stress_1:.6f}"
        name = plain(job.name or "")
        print(f"{job.id:24}  {job.status:9}  {size:>9}  {fit:>8}  {_local(job)}  {name}")
    return None


@app.command()
def show(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """A job or a batch as it is now."""
    with connected(url, api_key) as client:
        for_each(ids, lambda job_id: _print(_found(client, job_id), as_json))


@app.command()
def wait(
    ids: Ids,
    url: Url,
    api_key: ApiKey = None,
    timeout: Annotated[float | None, Option(min=0, help="Seconds, for each job.")] = None,
    as_json: Json = False,
) -> None:
    """Wait until each job has ended. Exit codes: 1 if one failed or was cancelled, 4 on timeout."""
    with connected(url, api_key) as client:
        for_each(ids, lambda job_id: _await(client, job_id, timeout, as_json))


def _await(client: Client, job_id: str, timeout: float | None, as_json: bool) -> int:
    try:
        with progress_bar(name=job_id) as on_progress:
            if isinstance(job := _found(client, job_id), Batch):
                job = _await_batch(client, job, timeout, on_progress)
            else:
                job = client.wait(job_id, timeout, on_progress)
    except TimeoutError as error:
        complain(str(error))
        return TIMED_OUT
    _print(job, as_json)
    return int(job.status is not Status.SUCCEEDED)


def _await_batch(
    client: Client, batch: Batch, timeout: float | None, on_progress: OnProgress | None
) -> Batch:
    deadline = monotonic() + (inf if timeout is None else timeout)
    while not batch.status.final:
        if (seconds := deadline - monotonic()) <= 0:
            raise TimeoutError(f"Batch {batch.id} is still {batch.status}.")
        batch = client.batch(batch, min(seconds, 30 if on_progress is None else 0.4))
        if on_progress is not None:
            ended = len(batch.jobs) - batch.counts["queued"] - batch.counts["running"]
            age = (datetime.now(UTC) - batch.created_at).total_seconds()
            on_progress(of_jobs(ended, len(batch.jobs), max(age, 0)))
    return batch


@app.command()
@with_plot_flags
def fetch(
    job_id: Id,
    url: Url,
    api_key: ApiKey = None,
    as_json: Annotated[bool, Option("--json", help="Print the result object alone.")] = False,
    output: Output = None,
    table: TableFile = None,
    plot: Plot = None,
    **options: Any,
) -> None:
    """Wait for a job's result, or for each of a batch, and print and write as `pfds solve` does.

    In a batch, {name} in an output's path stands for the job's id.
    """
    parameters = taken_from(options)

    def write(job_id: str) -> int:
        found, worst = _found(client, job_id), 0
        names = [*map(Path, found.jobs if isinstance(found, Batch) else [job_id])]
        outputs = Outputs(names, output or [], table, plot or [], parameters)
        results = client.results(found) if isinstance(found, Batch) else [client.result(found)]
        for name, result in zip(names, results, strict=True):
            if isinstance(result, PfdsError):
                complain(FLAGS.of_error(result))
                worst = 1
            else:
                print_result(result, name if isinstance(found, Batch) else None, as_json)
                outputs.write(name, result)
        return worst

    with connected(url, api_key) as client:
        for_each([job_id], write)


@app.command()
def peek(job_id: Id, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Print a running job's best map so far. The job goes on."""

    def write(job_id: str) -> None:
        best = client.map_so_far(job_id)
        if as_json:
            return print_json(best.model_dump())
        fit = f"Stress-1 {best.stress_1:.6g}{' so far' * best.partial}"
        return print(*map(point, best.labels, best.configuration), "", fit, sep="\n")

    with connected(url, api_key) as client:
        for_each([job_id], write)


@app.command()
def finish(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Stop searching, so that the best map so far soon becomes the result."""
    with connected(url, api_key) as client:
        for_each(ids, lambda job_id: _print(client.finish(job_id), as_json))


@app.command()
def cancel(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Stop a job, or all of a batch, without a result."""
    with connected(url, api_key) as client:
        for_each(ids, lambda job_id: _print(client.cancel(_found(client, job_id)), as_json))


@app.command()
def delete(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Remove a job and all its data, or all of a batch."""

    def remove(job_id: str) -> None:
        client.delete(_found(client, job_id))
        if as_json:
            print_json({"id": job_id, "deleted": True})

    with connected(url, api_key) as client:
        for_each(ids, remove)
