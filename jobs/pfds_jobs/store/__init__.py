"""Redis keeps the truth. Only this package knows a key's name; lua/common.lua lists them all.

`JobStore` is what the API needs, and `WorkStore` what a worker needs.
"""

from pfds_jobs.store.connection import Connection
from pfds_jobs.store.jobs import JobStore
from pfds_jobs.store.work import Lease, WorkStore

__all__ = ["Connection", "JobStore", "Lease", "WorkStore"]
