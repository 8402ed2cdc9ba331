"""Celery delivers prompts; Redis's records say what there is to do.

A prompt carries nothing. The task it starts claims whichever unit of work is next, so prompts are
interchangeable: a duplicate finds nothing to do, and a lost one shows as a shortfall against the
ready units, which the sweeper makes up.
"""

import logging
import threading
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from pfds_jobs.errors import UnavailableError
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, WorkStore
from pfds_jobs.store.connection import PROMPTS

TASK = "pfds.work"
SWEEP_SECONDS = 0.8
log = logging.getLogger("pfds.sweeper")


def celery_app(redis_url: str) -> Any:
    app = Celery("pfds", set_as_current=False)
    app.conf.update(
        broker_url=_broker_url(redis_url),
        task_default_queue=PROMPTS,
        task_ignore_result=True,
        task_publish_retry=False,
        accept_content=["json"],
        # Late acknowledgement redelivers a long task while it still runs, brings a dead worker's
        # task back only after minutes, and loops on one that kills its process. Leases do that job.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_timeout": 10,
            "socket_connect_timeout": 2,
            "socket_keepalive": True,
            "max_retries": 0,
        },
    )
    return app


def _broker_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme == "unix":
        database = parse_qs(parts.query).get("db", ["0"])[0]
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in parts.query:
        return f"{url}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return url


class Prompter:
    def __init__(self, connection: Connection, app: Any) -> None:
        self.connection, self.app = connection, app

    def top_up(self) -> None:
        """Send a prompt for each ready unit that lacks one. A failure is left to the next sweep."""
        try:
            for _ in range(min(self.connection.unprompted(), 64)):
                self.app.send_task(TASK, ignore_result=True)
        except (UnavailableError, KombuError, RedisError, OSError) as error:
            log.debug("could not prompt the workers: %s", error)


class Sweeper(threading.Thread):
    """Runs in every API and worker, so that recovery depends on no one process."""

    def __init__(self, settings: Settings, prompter: Prompter, worker: str = "") -> None:
        super().__init__(name="sweeper", daemon=True)
        self.store, self.prompter = WorkStore(prompter.connection, settings), prompter
        self.worker, self.stopping = worker, threading.Event()

    def run(self) -> None:
        reachable: bool | None = None
        while not self.stopping.is_set():
            try:
                if not reachable:
                    for shortcoming in self.store.connection.shortcomings():
                        log.warning(shortcoming)
                self._sweep()
                if reachable is False:
                    log.info("Redis is back")
                reachable = True
            except UnavailableError as error:
                if reachable is not False:
                    log.warning("%s", error)
                reachable = False
            except Exception:
                log.exception("the sweep failed")
            self.stopping.wait(SWEEP_SECONDS)

    def _sweep(self) -> None:
        recovered, failed = self.store.sweep(self.worker)
        for unit in recovered:
            log.warning("lease lapsed; job queued again", extra={"job": unit.partition("/")[0]})
        for unit in failed:
            log.error(
                "job failed: it keeps losing its worker", extra={"job": unit.partition("/")[0]}
            )
        self.prompter.top_up()
