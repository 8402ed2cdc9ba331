"""`pfds solve`."""

from collections.abc import Generator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from pfds import local
from pfds.client import Client
from pfds.errors import PfdsError, refusal
from pfds.limits import Limits
from pfds.results import Result
from pfds.results.progress import progress_bar
from pfds.schema.job import Job
from pfds_cli import batches
from pfds_cli.failing import complain, refused
from pfds_cli.fields import (
    ApiKey,
    Attributes,
    Features,
    Files,
    Fixed,
    Follow,
    Initial,
    Labels,
    Preferences,
    Sources,
    Url,
    Weights,
    common_fields,
    job_fields,
    main_field,
    with_job_options,
)
from pfds_cli.outputs import Output, Outputs, Plot, TableFile
from pfds_cli.plot_flags import taken_from, with_plot_flags
from pfds_cli.printing import print_result
from pfds_cli.wording import FLAGS, FlagWording


@with_plot_flags
@with_job_options
def solve(
    files: Files = [],  # noqa: B006
    url: Url = None,
    api_key: ApiKey = None,
    as_json: Annotated[
        bool, Option("--json", help="Print the result object alone; in a batch, one a line.")
    ] = False,
    detach: Annotated[
        bool, Option("--detach", help="With --url: print the job's id, and do not wait.")
    ] = False,
    output: Output = None,
    table: TableFile = None,
    plot: Plot = None,
    dataset: Annotated[
        str | None, Option(metavar="ID", help="With --url: a data set, instead of any FILE.")
    ] = None,
    features: Features = False,
    sources: Sources = False,
    preferences: Preferences = False,
    fixed: Fixed = None,
    weights: Weights = None,
    initial: Initial = None,
    follow: Follow = None,
    labels: Labels = None,
    attributes: Attributes = None,
    **options: Any,
) -> None:
    """Find the best map of each file.

    In a batch, {name} in an output's path stands for the input's name; without it, the name is
    put in front. Exit codes: 0 done, 1 a job failed, 2 bad input, 3 the service could not be
    used, 130 interrupted.
    """
    field, jobs = main_field(files, features=features, sources=sources, preferences=preferences)
    if bool(files) == (dataset is not None):
        raise refusal("no_data.command")
    jobs = jobs or [Path(dataset or "")]
    outputs = Outputs(jobs, output or [], table, plot or [], taken_from(options), kept=files)
    if detach and (not url or outputs.wanted):
        raise refusal("cannot_write.detach")
    limits = Limits.load()
    common = common_fields(
        options,
        labels,
        limits,
        weights=weights,
        initial=initial,
        follow=follow,
        attributes=attributes,
        fixed=fixed,
    )
    words: dict[Path, FlagWording] = {}

    def read(file: Path) -> dict[str, Any]:
        if dataset is not None:
            return (
                common
                | {"dataset": dataset}
                | ({"send_as": field} if features or sources or preferences else {})
            )
        fields, words[file] = job_fields(file, field, files, common, limits)
        return fields

    worst = 0
    with ExitStack() as stack:
        client = stack.enter_context(Client(url, api_key, retry_seconds=15)) if url else None
        each: Generator[Result | Job | PfdsError]
        if client and len(jobs) > 1:
            each = (batches.queued if detach else batches.solved)(client, jobs, read)
        else:
            each = (_one(file, read, client, detach) for file in jobs)
        try:
            for file, found in zip(jobs, stack.enter_context(closing(each)), strict=True):
                own = words.get(file, FLAGS)
                try:
                    if isinstance(found, PfdsError):
                        raise found
                    if isinstance(found, Job):
                        print(found.model_dump_json() if as_json else found.id, flush=True)
                        continue
                    print_result(found, file if len(jobs) > 1 else None, as_json, own)
                    outputs.write(file, found)
                except PfdsError as error:
                    worst = max(
                        worst, refused(file if jobs == files else None, error, own, as_json)
                    )
        except KeyboardInterrupt:
            complain("Interrupted; the job was cancelled.")
            raise typer.Exit(130) from None
    raise typer.Exit(worst)


def _one(
    file: Path, read: batches.Read, client: Client | None, detach: bool
) -> Result | Job | PfdsError:
    try:
        fields = read(file)
        if client and detach:
            return client.submit(**fields)
        with progress_bar(name=file.name) as show:
            if client:
                return client.solve_fields(fields, show, partial(_name_if_long, client))
            return local.solve_fields(fields, show)
    except PfdsError as error:
        return error


def _name_if_long(client: Client, job: Job) -> None:
    try:
        client.wait(job, timeout=1)
    except TimeoutError:
        complain(
            f"Waiting for job {job.id}. `pfds jobs finish {job.id}` takes its best map so far."
        )
