"""Refuse at start an outside Redis that can never run a job."""

from contextlib import closing

from pfds.errors import UnavailableError
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection
from pfds_jobs.store.faults import UnsuitableError


def check_redis(settings: Settings) -> None:
    with closing(Connection.of(settings, timeout=2.0)) as connection:
        try:
            connection.check()
        except UnsuitableError:
            raise
        except UnavailableError:
            pass  # It may start later than we do. Every connection checks it then.
