"""`pfds serve` and `pfds worker`."""

import json
import sys
from functools import partial
from importlib.resources import files
from pathlib import Path
from time import sleep
from typing import Annotated

import httpx
from typer import Option

from pfds.client import Client
from pfds.errors import InputError, PfdsError, ServiceError
from pfds_cli.printing import complain, summary
from pfds_jobs import logs
from pfds_jobs.settings import Settings

RedisUrl = Annotated[
    str | None, Option(help="An outside Redis 7 or later, as redis://HOST:PORT/DB.")
]


def serve(
    host: Annotated[
        str | None, Option(help="The address to listen on.  [default: 127.0.0.1]")
    ] = None,
    port: Annotated[int | None, Option(help="0 takes any free one.  [default: 8000]")] = None,
    data_dir: Annotated[
        Path | None, Option(help="Where the embedded Valkey keeps jobs.  [default: pfds-data]")
    ] = None,
    workers: Annotated[
        int | None, Option(help="Worker slots; 0 for none.  [default: the usable cores]")
    ] = None,
    redis_url: RedisUrl = None,
    demo: Annotated[bool, Option("--demo", help="Submit an example and print its table.")] = False,
    allow_anonymous: Annotated[
        bool, Option("--allow-anonymous", help="Listen beyond loopback without PFDS_API_KEYS.")
    ] = False,
) -> None:
    """Run the API, workers and storage until Ctrl-C. Each option is also PFDS_<NAME>."""
    _refuse_windows("serve")
    from pfds_cli.launch import launcher, preflight

    settings = Settings.load(
        host=host,
        port=port,
        data_dir=data_dir,
        workers=workers,
        redis_url=redis_url,
        demo=demo or None,
        allow_anonymous=allow_anonymous or None,
    )
    logs.configure(settings.log_level)
    if settings.redis_url is not None:
        preflight.check_redis(settings)
    launcher.serve(settings, partial(_greet, settings))


def worker(
    redis_url: RedisUrl = None,
    concurrency: Annotated[int | None, Option(help="Slots.  [default: the usable cores]")] = None,
) -> None:
    """Run workers for a service elsewhere. Each option is also PFDS_<NAME>."""
    _refuse_windows("worker")
    from pfds_cli.launch import preflight
    from pfds_worker.start import start

    settings = Settings.load(redis_url=redis_url, concurrency=concurrency)
    if settings.redis_url is None:
        raise InputError("A worker needs the service's Redis: pass --redis-url.")
    preflight.check_redis(settings)
    start(settings)


def _refuse_windows(command: str) -> None:
    if sys.platform == "win32":
        raise ServiceError(
            f"pfds {command} is not supported on Windows: it needs Unix signals and file locks. "
            "Run it under WSL or in a container. pfds solve and the Python library need neither."
        )


def _greet(settings: Settings, url: str) -> None:
    while True:
        try:
            httpx.get(f"{url}/healthz", trust_env=False).raise_for_status()
            break
        except httpx.HTTPError:
            sleep(0.1)
    print(f"pfds is serving at {url}  (API docs: {url}/docs; Ctrl-C stops it)", flush=True)
    if not settings.demo:
        return
    example = json.loads(
        (files("pfds_service") / "page/examples/parties_schedule.json").read_text()
    )
    try:
        with Client(url, next(iter(settings.api_keys), None)) as client:
            job = client.submit(**example)
            text = summary(client.result(job))
    except PfdsError as error:
        complain(f"The demonstration did not finish: {error}")
        return
    print(
        f"\nThe Dutch parties, with the paper's schedule:\n\n{text}\n\n"
        f"The job:  {url}{job.links['self']}\nThe page: {url}{job.links['page']}",
        flush=True,
    )
