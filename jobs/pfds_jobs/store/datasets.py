"""Data sets from the side of those who read, use and delete them."""

from typing import Any

import orjson

from pfds.errors import UnknownJobError
from pfds.notices import notice
from pfds_jobs import codec
from pfds_jobs.files import KeptFile
from pfds_jobs.store.asking import ask
from pfds_jobs.store.connection import Connection
from pfds_jobs.store.documents import DATASET_FIELDS, dataset_document


class DatasetStore:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def dataset(self, owner: str, dataset_id: str) -> dict[str, Any]:
        names = *DATASET_FIELDS, "inspection"
        *values, inspection = ask(self.connection, "read", owner, dataset_id, "dataset", *names)
        return dataset_document(dataset_id, values, inspection)

    def page(
        self, owner: str, cursor: str | None, limit: int
    ) -> tuple[list[dict[str, Any]], str | None]:
        rows = self.connection.run(
            "list_datasets", owner, cursor or "+inf", limit + 1, *DATASET_FIELDS
        )
        found = [dataset_document(row[0].decode(), row[2:], None) for row in rows[:limit]]
        return found, rows[limit - 1][1].decode() if len(rows) > limit else None

    def delete(self, owner: str, dataset_id: str) -> None:
        ask(self.connection, "stop", owner, dataset_id, "dataset", 1)

    def contents(self, owner: str, dataset_id: str) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        """Its files as they are described, and its options."""
        names = "files", "given_options"
        files, options = ask(self.connection, "read", owner, dataset_id, "dataset", *names)
        return orjson.loads(files), orjson.loads(options)

    def file(self, owner: str, described: dict[str, Any]) -> KeptFile:
        key, data = self.connection.keys.of_file(owner, described["digest"]), bytearray()
        with self.connection.reaching():
            for number in range(-(-described["bytes"] // codec.CHUNK)):
                if (chunk := self.connection.redis.hget(key, number)) is None:
                    raise UnknownJobError(notice("unknown_dataset"))
                data += chunk
        field, name, form = (described[part] for part in ("field", "name", "form"))
        return KeptFile(field, name, form, data, described["is_source"])
