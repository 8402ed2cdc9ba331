"""All that one request stores, which is collected here and then written by one script."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Any, Literal, Self

import orjson

from pfds.errors import QueueFullError, UnavailableError
from pfds.inputs.submission import Submission
from pfds.notices import notice
from pfds.options import Envelope
from pfds_jobs import codec, migrations, sizes
from pfds_jobs.files import KeptFile
from pfds_jobs.settings import Settings
from pfds_jobs.store.connection import Connection
from pfds_jobs.store.faults import WriteRefusedError

MOST_INLINE = 32 << 20
"""Bytes that go along with the script. Beyond that, and beyond one chunk, they are staged first."""
Verdict = Literal["created", "repeated", "conflict"]


class Deposit:
    """As a context, it drops whatever it has staged in vain."""

    def __init__(
        self, connection: Connection, settings: Settings, owner: str, key: str | None
    ) -> None:
        """With an idempotency `key`, a request that was stored before is not stored again."""
        self.connection, self.settings, self.owner, self.key = connection, settings, owner, key
        self.fits = self._is_below_limit()
        self._payloads: dict[str, dict[str, Any]] = {}
        self._inline: list[codec.Bytes] = []
        self._inline_bytes = 0
        self._staged: list[str] = []
        self._datasets: dict[str, dict[str, str]] = {}
        self._jobs: list[dict[str, Any]] = []
        self._fingerprints: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._staged:
            with suppress(UnavailableError):
                self.connection.run("unstage", *self._staged)

    def add_dataset(
        self,
        files: Sequence[KeptFile],
        options: Mapping[str, Any],
        name: str | None,
        inspection: str,
    ) -> str:
        """Its id, which is the same for the same data set of the same owner."""
        described = orjson.dumps([file.described() for file in files])
        given = orjson.dumps(options, option=orjson.OPT_SORT_KEYS)
        identity = hashlib.sha256(orjson.dumps([self.owner, name]) + described + given)
        fields = {
            "files": described,
            "given_options": given,
            "inspection": inspection,
            "name": name,
        }
        self._datasets[dataset_id := identity.hexdigest()[:24]] = _texts(fields)
        for file in files:
            data, starts = memoryview(file.data), range(0, len(file.data) or 1, codec.CHUNK)
            key = self.connection.keys.of_file(self.owner, file.digest)
            self._carry(key, [data[k : k + codec.CHUNK] for k in starts])
        return dataset_id

    def add_job(self, job_id: str, submission: Submission, **belonging: str | None) -> None:
        """`belonging` has the ids of any `batch`, `dataset` and data set that it is `based_on`."""
        envelope = Envelope.model_validate_json(submission.envelope or "{}")
        fields = {
            "format": migrations.FORMAT,
            "options": orjson.dumps(submission.filled_options()),
            "given_options": orjson.dumps(submission.given_options()),
            "objects": len(submission.labels),
            "size": sizes.size_of(sizes.expected_seconds(submission), self.settings),
            "name": envelope.name,
            "metadata": orjson.dumps(envelope.metadata) if envelope.metadata else None,
            "webhook": envelope.webhook,
        }
        self._jobs.append({"id": job_id, "fields": _texts(fields | belonging)})
        self._carry(self.connection.keys.of_job(job_id, "input"), codec.encode(submission))
        if self.key:
            self._fingerprints.append(codec.fingerprint(submission))

    def commit_job(self) -> tuple[Verdict, str]:
        """What became of the one job, and its id; or that of the job that has its key."""
        return self._commit("job", self._jobs[0]["id"], "".join(self._fingerprints))

    def commit_batch(self, batch_id: str, envelope: Envelope) -> tuple[Verdict, str]:
        own = {"name": envelope.name, "webhook": envelope.webhook}
        fingerprint = hashlib.sha256(orjson.dumps([own, self._fingerprints])).hexdigest()
        fields = _texts(own | {"jobs": orjson.dumps([job["id"] for job in self._jobs])})
        return self._commit("batch", batch_id, fingerprint, batch=fields)

    def commit_dataset(self, dataset_id: str) -> None:
        self._commit("dataset", dataset_id, "")

    def _commit(self, kind: str, own_id: str, fingerprint: str, **more: Any) -> tuple[Verdict, str]:
        settings, key = self.settings, self._hashed(kind)
        plan = {
            "owner": self.owner,
            "kind": kind,
            "id": own_id,
            "fingerprint": fingerprint,
            **({"key": key} if key else {}),
            "fits": self.fits,
            "bytes": self._inline_bytes,
            "most": settings.max_queued_jobs,
            "most_own": settings.most_queued_for_a_key,
            "retention": str(max(1, round(settings.retention_seconds * 1000))),
            "payloads": list(self._payloads.values()),
            "datasets": [{"id": k, "fields": fields} for k, fields in self._datasets.items()],
            "jobs": self._jobs,
        }
        outcome, *found = self.connection.run("submit", orjson.dumps(plan | more), *self._inline)
        asked = len(self._jobs) if len(self._jobs) > 1 else None
        match outcome:
            case b"queue_full":
                raise QueueFullError(notice("queue_full", most=plan["most"], asked=asked))
            case b"share_full":
                raise QueueFullError(notice("queue_full.key", most=plan["most_own"], asked=asked))
            case b"no_room":
                raise UnavailableError(notice("unavailable.no_room"))
            case b"incomplete":
                raise UnavailableError(notice("unavailable.restarted"))
        if outcome == b"created":
            self._staged.clear()
        return outcome.decode(), found[0].decode()

    def made_before(self, kind: str) -> str | None:
        """The id of the job or batch that has its idempotency key."""
        if (key := self._hashed(kind)) is None:
            return None
        with self.connection.reaching():
            found = self.connection.redis.get(
                f"{self.connection.keys.prefix}idem:{self.owner}:{key}"
            )
        return found.decode() if isinstance(found, bytes) else None

    def _hashed(self, kind: str) -> str | None:
        digest = self.key and hashlib.sha256(self.key.encode()).hexdigest()
        return f"batch:{digest}" if digest and kind == "batch" else digest

    def _carry(self, key: str, chunks: list[codec.Bytes]) -> None:
        name, size = key.removeprefix(self.connection.keys.prefix), sum(map(len, chunks))
        if name in self._payloads or not self.fits:
            return
        self._payloads[name] = payload = {"key": name, "chunks": len(chunks)}
        if len(chunks) == 1 and self._inline_bytes + size <= MOST_INLINE:
            self._inline.append(chunks[0])
            self._inline_bytes += size
            payload["at"] = 1 + len(self._inline)
        elif self.connection.run("room", size):
            self._staged.append(name)
            seconds = 600 + round(self.settings.reading_seconds)
            for number, chunk in enumerate(chunks):
                if not self.connection.run("stage", name, seconds, number, chunk):
                    break
        else:
            self.fits = False

    def _is_below_limit(self) -> bool:
        """The scripts measure the room with INFO. Without it, only Redis's refusal tells."""
        self.connection.check()
        if not self.connection.has_info:
            try:
                self.connection.run("below_limit")
            except WriteRefusedError:
                return False
        return True


def _texts(fields: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: value.decode() if isinstance(value, bytes) else str(value)
        for name, value in fields.items()
        if value is not None
    }
