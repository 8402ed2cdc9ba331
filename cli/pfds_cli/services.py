"""`pfds serve` and `pfds worker`."""

import sys
from contextlib import closing, suppress
from functools import partial
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from time import sleep
from typing import Annotated
from urllib.parse import urlsplit

from typer import Option

from pfds.errors import ServiceError, refusal
from pfds.loading.collecting import without_collecting
from pfds.notices import notice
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
    demo: Annotated[
        bool, Option("--demo", help="Print an example's table, and log only warnings.")
    ] = False,
    allow_anonymous: Annotated[
        bool, Option("--allow-anonymous", help="Listen beyond loopback without PFDS_API_KEYS.")
    ] = False,
) -> None:
    """Run the API, workers and storage until Ctrl-C. Each option is also PFDS_<NAME>."""
    _refuse_windows("serve")
    from pfds_cli.launch import launcher

    settings = Settings.load(
        host=host,
        port=port,
        data_dir=data_dir,
        workers=workers,
        redis_url=redis_url,
        demo=demo or None,
        allow_anonymous=allow_anonymous or None,
    )
    if settings.demo and "log_level" not in settings.model_fields_set:
        # A newcomer should see the greeting, and of the log only what goes wrong.
        settings = settings.model_copy(update={"log_level": "warning"})
    logs.configure(settings.log_level)
    if settings.redis_url is not None:
        from pfds_cli.launch import preflight

        preflight.check_redis(settings)
    launcher.serve(settings, partial(_greet, settings))


def worker(
    redis_url: RedisUrl = None,
    concurrency: Annotated[int | None, Option(help="Slots.  [default: the usable cores]")] = None,
) -> None:
    """Run workers for a service elsewhere. Each option is also PFDS_<NAME>."""
    _refuse_windows("worker")
    with without_collecting():
        from pfds_cli.launch import preflight
        from pfds_worker.start import start

    settings = Settings.load(redis_url=redis_url, concurrency=concurrency)
    if settings.redis_url is None:
        raise refusal("invalid_setting.no_redis")
    preflight.check_redis(settings)
    start(settings)


def _refuse_windows(command: str) -> None:
    if sys.platform == "win32":
        raise ServiceError(notice("cannot_start.windows", command=command))


def _greet(settings: Settings, url: str) -> None:
    while not _answers(url):
        sleep(0.1)
    print(f"pfds is serving at {url}  (API docs: {url}/docs; Ctrl-C stops it)", flush=True)
    if settings.demo:
        from pfds_cli.launch.demo import demonstrate

        demonstrate(url, next(iter(settings.api_keys), None))


def _answers(url: str) -> bool:
    with (
        suppress(OSError, HTTPException),
        closing(HTTPConnection(urlsplit(url).netloc, timeout=5)) as api,
    ):
        api.request("GET", "/healthz")
        return api.getresponse().status == HTTPStatus.OK
    return False
