"""`pfds jobs`: the jobs of a service, by their ids."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer
from typer import Argument, Option

from pfds.client import Client
from pfds.errors import PfdsError, ServiceError
from pfds.notices.text import counted, plain
from pfds.results.progress import left, progress_bar
from pfds.schema.job import Job, Status
from pfds_cli.failing import complain, exit_code
from pfds_cli.fields import ApiKey
from pfds_cli.outputs import Output, Outputs, Plot, TableFile
from pfds_cli.plot_flags import taken_from, with_plot_flags
from pfds_cli.printing import point, print_result
from pfds_cli.wording import FLAGS

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List and steer a service's jobs."
)
Url = Annotated[str, Option(envvar="PFDS_URL", help="The service.")]
Id = Annotated[str, Argument(metavar="ID")]
Ids = Annotated[list[str], Argument(metavar="ID...")]
Json = Annotated[bool, Option("--json", help="Print JSON: for each job, one line.")]
TIMED_OUT = 4


@contextmanager
def _service(url: str, api_key: str | None) -> Iterator[Client]:
    try:
        with Client(url, api_key, retry_seconds=15) as client:
            yield client
    except KeyboardInterrupt:
        complain("Interrupted; the jobs go on.")
        raise typer.Exit(130) from None


def _each(ids: list[str], action: Callable[[str], int | None]) -> None:
    """Go on past a job that cannot be had, and exit with the worst code."""
    worst = 0
    for job_id in ids:
        try:
            worst = max(worst, action(job_id) or 0)
        except PfdsError as error:
            complain(f"{job_id}: {FLAGS.of_error(error)}")
            unknown = isinstance(error, ServiceError) and error.status in (404, 410)
            worst = max(worst, 2 if unknown else exit_code(error))
    raise typer.Exit(worst)


def _print_json(document: Any) -> None:
    sys.stdout.buffer.write(orjson.dumps(document) + b"\n")
    sys.stdout.flush()


def _print(job: Job, as_json: bool) -> None:
    if as_json:
        return _print_json(job.model_dump(mode="json"))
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
        "webhook": hook
        and f"{hook.status}, after {counted(hook.attempts, 'attempt')}. {hook.error or ''}",
        **{f"metadata {key}": value for key, value in job.metadata.items()},
    }
    for name, value in facts.items():
        if value is not None:
            print(plain(f"{name:12} {value}"))
    return None


def _local(job: Job) -> str:
    return f"{job.created_at.astimezone():%Y-%m-%d %H:%M}"


@app.command("list")
def list_jobs(
    url: Url,
    api_key: ApiKey = None,
    name: Annotated[str | None, Option(help="Only jobs of exactly this name.")] = None,
    status: Annotated[Status | None, Option(help="Only jobs with this status.")] = None,
    limit: Annotated[int | None, Option(min=1, help="The most jobs.  [default: all]")] = None,
    as_json: Annotated[bool, Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Your jobs, newest first."""
    with _service(url, api_key) as client:
        jobs = client.list(name=name, status=status and status.value, limit=limit)
    if as_json:
        return _print_json([job.model_dump(mode="json") for job in jobs])
    print(f"{'id':24}  {'status':9}  {'objects':>9}  {'Stress-1':>8}  {'created':16}  name")
    for job in jobs:
        size = "" if job.objects is None else f"{job.objects:,}"
        fit = "" if job.stress_1 is None else f"{job.stress_1:.6f}"
        name = plain(job.name or "")
        print(f"{job.id:24}  {job.status:9}  {size:>9}  {fit:>8}  {_local(job)}  {name}")
    return None


@app.command()
def show(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """A job as it is now."""
    with _service(url, api_key) as client:
        _each(ids, lambda job_id: _print(client.get(job_id), as_json))


@app.command()
def wait(
    ids: Ids,
    url: Url,
    api_key: ApiKey = None,
    timeout: Annotated[float | None, Option(min=0, help="Seconds, for each job.")] = None,
    as_json: Json = False,
) -> None:
    """Wait until each job has ended. Exit codes: 1 if one failed or was cancelled, 4 on timeout."""
    with _service(url, api_key) as client:
        _each(ids, lambda job_id: _await(client, job_id, timeout, as_json))


def _await(client: Client, job_id: str, timeout: float | None, as_json: bool) -> int:
    try:
        with progress_bar(name=job_id) as on_progress:
            job = client.wait(job_id, timeout, on_progress)
    except TimeoutError as error:
        complain(str(error))
        return TIMED_OUT
    _print(job, as_json)
    return int(job.status is not Status.SUCCEEDED)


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
    """Wait for a job's result, and print and write it as `pfds solve` does."""
    outputs = Outputs([Path(job_id)], output or [], table, plot or [], taken_from(options))

    def write(job_id: str) -> None:
        print_result(result := client.result(job_id), None, as_json)
        outputs.write(Path(job_id), result)

    with _service(url, api_key) as client:
        _each([job_id], write)


@app.command()
def peek(job_id: Id, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Print a running job's best map so far. The job goes on."""

    def write(job_id: str) -> None:
        best = client.map_so_far(job_id)
        if as_json:
            return _print_json(best.model_dump())
        fit = f"Stress-1 {best.stress_1:.6g}{' so far' * best.partial}"
        return print(*map(point, best.labels, best.configuration), "", fit, sep="\n")

    with _service(url, api_key) as client:
        _each([job_id], write)


@app.command()
def finish(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Stop searching, so that the best map so far soon becomes the result."""
    with _service(url, api_key) as client:
        _each(ids, lambda job_id: _print(client.finish(job_id), as_json))


@app.command()
def cancel(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Stop a job without a result."""
    with _service(url, api_key) as client:
        _each(ids, lambda job_id: _print(client.cancel(job_id), as_json))


@app.command()
def delete(ids: Ids, url: Url, api_key: ApiKey = None, as_json: Json = False) -> None:
    """Remove a job and all its data."""

    def remove(job_id: str) -> None:
        client.delete(job_id)
        if as_json:
            _print_json({"id": job_id, "deleted": True})

    with _service(url, api_key) as client:
        _each(ids, remove)
