"""Redis keeps the truth. Only this package knows a key's name; lua/common.lua lists them all.

The API needs `JobStore`, `BatchStore` and `DatasetStore`, and a worker `WorkStore`.
"""

from pfds_jobs.store.batches import BatchStore
from pfds_jobs.store.connection import Connection
from pfds_jobs.store.datasets import DatasetStore
from pfds_jobs.store.jobs import JobStore
from pfds_jobs.store.work import Lease, WorkStore

__all__ = ["BatchStore", "Connection", "DatasetStore", "JobStore", "Lease", "WorkStore"]
