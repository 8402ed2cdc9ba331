"""Webhooks from the side of those who deliver them. A job's end and its webhook are one write."""

from typing import Any

from pfds_jobs.store.connection import Connection
from pfds_jobs.store.documents import FIELDS, document


class HookStore:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def claim(self, most: int, seconds: float) -> list[dict[str, Any]]:
        """Jobs whose webhook is due. Nobody else gets them for so many seconds."""
        rows = self.connection.run("claim_hooks", most, round(seconds * 1000), *FIELDS)
        return [document(row[0].decode(), row[1:], None) for row in rows]

    def report(self, job_id: str, attempt: int, fault: str, delay: float, patience: float) -> str:
        """With a `fault`, try again after `delay`, if within `patience` of the job's end."""
        times = round(delay * 1000), round(patience * 1000)
        status: bytes = self.connection.run("report_hook", job_id, attempt, fault, *times)
        return status.decode()
