"""A Celery worker with one process for each slot."""

import logging
import mmap
import os
import signal
import socket
from contextlib import suppress
from functools import cache
from typing import Any

from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from threadpoolctl import threadpool_limits

from pfds_jobs import logs
from pfds_jobs.errors import UnavailableError
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, WorkStore
from pfds_jobs.sweeper import Sweeper
from pfds_worker.broker import TASK, celery_app
from pfds_worker.prepared import Prepared
from pfds_worker.turn import Slot, Turn

log = logging.getLogger("pfds.worker")


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, conn: Any) -> Any:
        """Try twice a second. Celery backs off to 30 s, which would prolong every outage."""
        self.first_connection_attempt = False
        return conn.ensure_connection(interval_start=0.5, interval_step=0, callback=maybe_shutdown)


class Worker:
    def __init__(self, settings: Settings) -> None:
        assert settings.redis_url is not None
        self.settings, self.url = settings, settings.redis_url
        self.app = celery_app(self.url)
        self.name = f"{socket.gethostname()}-{os.getpid()}"
        self.stop_flag = mmap.mmap(-1, 1)
        """Shared with the slots, which checkpoint and return when it is set."""
        self.terminated = False
        """Whether this slot was sent SIGTERM itself."""
        self._own = cache(self._for_process)

    def run(self) -> None:
        logs.configure(self.settings.log_level)
        # Celery announces its shutdown on standard output, in words that are not JSON.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        # One BLAS thread a slot, so that slots do not fight over cores.
        threadpool_limits(1)
        self.app.task(name=TASK, shared=False, typing=False)(self.work)
        # With a receiver for this signal, Celery leaves logging as it is.
        signals.setup_logging.connect(lambda **_: None, weak=False)
        signals.worker_ready.connect(self._ready, weak=False)
        signals.worker_shutting_down.connect(self._stop, weak=False)
        self.app.Worker(
            hostname=f"pfds@{self.name}",
            concurrency=self.settings.concurrency,
            pool="prefork",
            consumer_cls=_Consumer,
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        ).start()

    def work(self) -> None:
        """The one task: take turns until there is no work left."""
        slot = self._own(os.getpid())
        # A supervisor may send SIGTERM to every process at once. Celery would end a slot on the
        # spot; this has it save a checkpoint and leave the ending to the main process.
        default = signal.signal(signal.SIGTERM, lambda *_: setattr(self, "terminated", True))
        try:
            with suppress(UnavailableError):
                while not slot.stopping() and (lease := slot.store.claim()):
                    Turn(slot, lease).take()
        finally:
            signal.signal(signal.SIGTERM, default)
            self.terminated = False
        slot.prepared.idle()

    def _for_process(self, pid: int) -> Slot:
        connection = Connection(self.url, timeout=20.0)
        store = WorkStore(connection, self.settings)
        return Slot(self.settings, store, Prepared(), self._stopping)

    def _ready(self, **_: Any) -> None:
        member = f"{self.name}/{self.settings.concurrency}"
        Sweeper(self.settings, Connection(self.url), member).start()
        log.info("worker ready with %d slots", self.settings.concurrency)

    def _stopping(self) -> bool:
        return self.terminated or bool(self.stop_flag[0])

    def _stop(self, **_: Any) -> None:
        self.stop_flag[0] = 1
