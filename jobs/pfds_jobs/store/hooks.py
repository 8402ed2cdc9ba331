"""Webhooks from the side of those who deliver them. An end and its webhook are one write."""

from typing import Any

from pfds_jobs.store.connection import Connection
from pfds_jobs.store.documents import BATCH_FIELDS, FIELDS, batch_document, document


class HookStore:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def claim(self, most: int, seconds: float) -> list[tuple[str, dict[str, Any]]]:
        """Each "job" or "batch" whose webhook is due. Nobody else gets it for so many seconds."""
        names, split = (*FIELDS, *BATCH_FIELDS), 1 + len(FIELDS)
        return [
            ("batch", batch_document(row[0][6:].decode(), row[split:]))
            if row[0].startswith(b"batch:")
            else ("job", document(row[0].decode(), row[1:split], None))
            for row in self.connection.run("claim_hooks", most, round(seconds * 1000), *names)
        ]

    def report(
        self, kind: str, own_id: str, attempt: int, fault: str, delay: float, patience: float
    ) -> str:
        """With a `fault`, try again after `delay`, if within `patience` of the end."""
        member = own_id if kind == "job" else f"{kind}:{own_id}"
        times = round(delay * 1000), round(patience * 1000)
        status: bytes = self.connection.run("report_hook", member, attempt, fault, *times)
        return status.decode()
