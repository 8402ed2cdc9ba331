"""The thread that takes back lapsed leases, sends missing prompts and removes expired jobs."""

import logging
import threading

from pfds_jobs.errors import UnavailableError
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, WorkStore

SWEEP_SECONDS = 0.8
log = logging.getLogger("pfds.sweeper")


class Sweeper(threading.Thread):
    """Runs in every API and worker, so that recovery depends on no one process."""

    def __init__(self, settings: Settings, connection: Connection, worker: str = "") -> None:
        super().__init__(name="sweeper", daemon=True)
        self.store = WorkStore(connection, settings)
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
