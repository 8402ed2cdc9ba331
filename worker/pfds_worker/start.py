"""Prepare the environment, and only then load Celery, which reads some of it on import."""

import gc
import logging
import os

from pfds.loading.collecting import without_collecting
from pfds_jobs import logs
from pfds_jobs.machine import ONE_THREAD
from pfds_jobs.settings import Settings

log = logging.getLogger("pfds.worker")
# They are meant for another application, and would override the broker, the loader or the signals.
_FOREIGN = ("CELERY_", "KOMBU_", "C_STRICT_APP", "FORKED_BY_MULTIPROCESSING", "REMAP_SIGTERM")


def start(settings: Settings) -> None:
    """Run a worker in this process until it is told to stop."""
    logs.configure(settings.log_level)
    if foreign := sorted(name for name in os.environ if name.startswith(_FOREIGN)):
        log.info("ignoring %s: pfds sets Celery up itself", ", ".join(foreign))
    for name in foreign:
        del os.environ[name]
    # For slots that start as new interpreters, which must not import from the current folder.
    os.environ.update(ONE_THREAD, PYTHONSAFEPATH="1")

    with without_collecting():
        from pfds_worker.app import Worker

    gc.freeze()  # so that no collection walks the imports, or makes a forked slot copy them
    Worker(settings).run()
