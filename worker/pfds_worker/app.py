"""The main process of a Celery worker, which has one further process for each slot."""

import logging
import os
import socket
import threading
import warnings
from typing import Any

import billiard
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from threadpoolctl import threadpool_limits

from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection
from pfds_jobs.store.keys import Keys
from pfds_jobs.sweeper import Sweeper
from pfds_worker import slot
from pfds_worker.broker import celery_app
from pfds_worker.roster import Roster

log = logging.getLogger("pfds.worker")
TICK_SECONDS = 0.25


class _Consumer(Consumer):  # type: ignore[misc]
    def start(self) -> None:
        self.controller.options["on_consumer_start"]()
        super().start()

    def ensure_connected(self, conn: Any) -> Any:
        """Try twice a second. Celery backs off to 30 s, which would prolong every outage."""
        self.first_connection_attempt = False
        said: set[str] = set()

        def say_why(error: Exception, _: float) -> None:
            if str(error) not in said:
                said.add(str(error))
                log.warning("no slot can take work: Celery cannot reach its queue (%s)", error)

        return conn.ensure_connection(
            say_why, interval_start=0.5, interval_step=0, callback=maybe_shutdown
        )


class _Ticks(bootsteps.StartStopStep):  # type: ignore[misc]
    """The consumer's timer runs only while its loop does, which any error of the broker's ends."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, consumer: Any) -> None:
        roster = consumer.controller.options["roster"]
        self.timer = consumer.timer.call_repeatedly(TICK_SECONDS, roster.consuming)

    def stop(self, consumer: Any) -> None:
        if self.timer is not None:
            self.timer.cancel()
        consumer.controller.options["roster"].consuming(False)


class Worker:
    def __init__(self, settings: Settings) -> None:
        assert settings.redis_url is not None
        self.settings, self.url = settings, settings.redis_url
        self.roster = Roster(f"{socket.gethostname()}-{os.getpid()}", settings.concurrency)
        stop, self._stop_slots = billiard.Pipe(duplex=False)
        self._heartbeats, heartbeats = billiard.Pipe(duplex=False)
        self.app = celery_app(self.url, Keys(settings.namespace).wakeups)
        self.app.conf.update(
            imports=[slot.__name__], pfds_inheritance=slot.Inheritance(settings, stop, heartbeats)
        )
        self.app.steps["consumer"].add(_Ticks)

    def run(self) -> None:
        # Celery announces its shutdown on standard output, in words that are not JSON.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        # Celery warns against running as root because a message may be a pickle. Ours may not.
        warnings.simplefilter("ignore", SecurityWarning)
        # Before forking, so that no slot begins with a pool of BLAS threads.
        threadpool_limits(1)
        signals.worker_shutting_down.connect(self._stop, weak=False)
        self.app.Worker(
            hostname=f"pfds@{self.roster.name}",
            concurrency=self.settings.concurrency,
            pool="prefork",
            consumer_cls=_Consumer,
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
            roster=self.roster,
            on_consumer_start=self._start_threads,
        ).start()

    def _start_threads(self) -> None:
        """Once the first slots are forked, and whether or not the broker can be reached."""
        threading.Thread(
            target=self.roster.listen, args=[self._heartbeats], name="roster", daemon=True
        ).start()
        Sweeper(self.settings, Connection.of(self.settings), self.roster.entry).start()

    def _stop(self, **_: Any) -> None:
        self.roster.stopping = True
        self._stop_slots.send_bytes(b"stop")
