"""What the commands that steer a service share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import orjson
import typer
from typer import Argument, Option

from pfds.client import Client
from pfds.errors import PfdsError, ServiceError
from pfds.notices.text import plain
from pfds_cli.failing import complain, exit_code
from pfds_cli.wording import FLAGS

Url = Annotated[str, Option(envvar="PFDS_URL", help="The service.")]
Id = Annotated[str, Argument(metavar="ID")]
Ids = Annotated[list[str], Argument(metavar="ID...")]
Json = Annotated[bool, Option("--json", help="Print JSON: one line for each.")]


@contextmanager
def connected(url: str, api_key: str | None) -> Iterator[Client]:
    try:
        with Client(url, api_key, retry_seconds=15) as client:
            yield client
    except KeyboardInterrupt:
        complain("Interrupted; the jobs go on.")
        raise typer.Exit(130) from None


def for_each(ids: list[str], action: Callable[[str], int | None]) -> None:
    """Go on past an id that cannot be had, and exit with the worst code."""
    worst = 0
    for job_id in ids:
        try:
            worst = max(worst, action(job_id) or 0)
        except PfdsError as error:
            complain(f"{job_id}: {FLAGS.of_error(error)}")
            unknown = isinstance(error, ServiceError) and error.status in (404, 410)
            worst = max(worst, 2 if unknown else exit_code(error))
    raise typer.Exit(worst)


def print_json(document: Any) -> None:
    sys.stdout.buffer.write(orjson.dumps(document) + b"\n")
    sys.stdout.flush()


def print_facts(facts: dict[str, Any]) -> None:
    for name, value in facts.items():
        if value is not None:
            print(plain(f"{name:12} {value}"))
