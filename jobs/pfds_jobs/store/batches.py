"""Batches from the side of those who read, cancel and delete them."""

from typing import Any

from pfds_jobs.store.asking import ask
from pfds_jobs.store.connection import Connection
from pfds_jobs.store.documents import BATCH_FIELDS, batch_document


class BatchStore:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def batch(self, owner: str, batch_id: str) -> dict[str, Any]:
        values = ask(self.connection, "read", owner, batch_id, "batch", *BATCH_FIELDS)
        return batch_document(batch_id, values)

    def cancel(self, owner: str, batch_id: str) -> None:
        ask(self.connection, "stop", owner, batch_id, "batch", 0)

    def delete(self, owner: str, batch_id: str) -> None:
        ask(self.connection, "stop", owner, batch_id, "batch", 1)
