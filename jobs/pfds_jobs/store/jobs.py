"""Jobs from the side of those who submit and read them."""

import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import orjson

from pfds.errors import (
    ExpiredError,
    NotFinishedError,
    UnknownJobError,
    refusal,
)
from pfds.inputs.submission import Submission
from pfds.notices import notice
from pfds.options import Options
from pfds.reporting.outcome import Outcome
from pfds.schema.job import MapSoFar, Status
from pfds.schema.result import ResultDocument
from pfds_jobs import codec, migrations
from pfds_jobs.settings import Settings
from pfds_jobs.store.asking import ask
from pfds_jobs.store.connection import Connection
from pfds_jobs.store.deposit import Deposit
from pfds_jobs.store.documents import FIELDS, document
from pfds_solver.arrays import Floats
from pfds_solver.trajectory import Trajectory


@dataclass(frozen=True)
class Statistics:
    slots: int
    counters: dict[str, float]
    buckets: list[str]
    ready: int
    leased: int
    active: int
    webhooks: int


def new_job_id() -> str:
    return secrets.token_hex(12)


class JobStore:
    """Each method takes the `owner` asking; another owner's job is an unknown one."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self.connection, self.settings = connection, settings

    def submit(
        self, owner: str, submission: Submission, key: str | None, job_id: str | None = None
    ) -> tuple[str, bool]:
        """The job's id, and whether it is new. Once this returns, the job is on disk.

        A caller that may have to try twice gives a `new_job_id`, and then gets one job.
        """
        with self.deposit(owner, key) as deposit:
            deposit.add_job(job_id or new_job_id(), submission)
            return self.commit(deposit, submission)

    def deposit(self, owner: str, key: str | None) -> Deposit:
        return Deposit(self.connection, self.settings, owner, key)

    def commit(self, deposit: Deposit, submission: Submission) -> tuple[str, bool]:
        """Of a deposit with the one job of this submission."""
        outcome, job_id = deposit.commit_job()
        if outcome == "conflict" and not self._repeats_older(deposit.owner, job_id, submission):
            raise refusal("idempotency_key_reused")
        return job_id, outcome == "created"

    def _repeats_older(self, owner: str, job_id: str, submission: Submission) -> bool:
        """Whether this is the request of a job whose fingerprint counted the warnings' wording.

        A result begins with those warnings. A job without one is known by its options and size.
        """
        names = "format", "fingerprint", "result", "options", "objects"
        version, stored, result, options, objects = self._ask("read", owner, job_id, *names)
        if int(version) > 2:
            return False
        if result is not None:
            said = orjson.loads(result)["warnings"]
            beginnings = (said[: k + 1] for k in range(len(said)))
            return any(codec.fingerprint(submission, b) == stored.decode() for b in beginnings)
        now, size = submission.filled_options(), len(submission.labels)
        # Those releases filled in a default for search_rounds.
        then = orjson.loads(options) | dict.fromkeys(["search_rounds"] * (not now["search_rounds"]))
        alike = then.items() <= now.items() and int(objects or size) == size
        return alike and any(each.code != "no_effect" for each in submission.notices)

    def _ask(self, script: str, owner: str, job_id: str, *arguments: Any) -> list[Any]:
        return ask(self.connection, script, owner, job_id, "job", *arguments)

    def job(self, owner: str, job_id: str) -> dict[str, Any]:
        """The job's document. Stored JSON goes into it unparsed."""
        *values, result, stored_format = self._ask(
            "read", owner, job_id, *FIELDS, "result", "format"
        )
        if result and int(stored_format) < migrations.FORMAT:
            fields = migrations.migrated("Result", orjson.loads(result), int(stored_format))
            result = orjson.dumps(fields)
        found = document(job_id, values, result)
        if found["objects"] is None and not found["status"].final:
            with suppress(UnknownJobError):
                found["objects"] = codec.object_count(partial(self._chunk, job_id, ""))
        return found

    def page(
        self,
        owner: str,
        status: Status | None,
        cursor: str | None,
        limit: int,
        metadata: Mapping[str, str] | None = None,
        one_per_batch: bool = False,
        **equal: str | None,
    ) -> tuple[list[dict[str, Any]], str | None]:
        """`equal` may have the `name`, `batch` or `dataset` that the jobs must have."""
        wanted = {name: value for name, value in (equal | {"status": status}).items() if value}
        asked, rows = (
            orjson.dumps(wanted | {"metadata": metadata or {}, "one": one_per_batch}),
            list[Any](),
        )
        before: str | bytes | None = cursor or "+inf"
        while before and len(rows) <= limit:
            before, *found = self.connection.run("list", owner, asked, before, limit + 1, *FIELDS)
            rows += found
        jobs = [document(row[0].decode(), row[2:], None) for row in rows[:limit]]
        for k, job in enumerate(jobs):
            # Earlier releases did not keep these beside the job.
            if job["stress_1" if job["status"] is Status.SUCCEEDED else "objects"] is None:
                with suppress(ExpiredError, UnknownJobError):
                    jobs[k] = self.job(owner, job["id"]) | {"result": None}
        return jobs, rows[limit - 1][1].decode() if len(rows) > limit else None

    def finish(self, owner: str, job_id: str) -> None:
        self._ask("finish", owner, job_id)

    def cancel(self, owner: str, job_id: str) -> None:
        self._ask("stop", owner, job_id, 0)

    def delete(self, owner: str, job_id: str) -> None:
        self._ask("stop", owner, job_id, 1)

    def table(self, owner: str, job_id: str, after: int = 0) -> Floats:
        return codec.decode_table(self._ask("read", owner, job_id, f"table:{after * 32}")[0])

    def trajectory(self, owner: str, job_id: str) -> tuple[Trajectory, ResultDocument | None]:
        table, frames, result = self._ask("read", owner, job_id, "table:0", "frames", "result")
        found = result and ResultDocument.model_validate_json(result)
        return codec.decode_trajectory(table, frames), found

    def outcome(self, owner: str, job_id: str, with_trajectory: bool = False) -> Outcome:
        parts = (
            "status",
            "result",
            "options",
            "details",
            *(("table:0", "frames") * with_trajectory),
        )
        status, result, options, details, *trajectory = self._ask("read", owner, job_id, *parts)
        if result is None:
            raise NotFinishedError(notice("no_result", status=status.decode()))
        return Outcome(
            ResultDocument.model_validate_json(result),
            Options.model_validate(orjson.loads(options)),
            codec.decode(details),
            codec.decode_trajectory(*trajectory) if with_trajectory else Trajectory(),
        )

    def with_pairs(self, job_id: str, outcome: Outcome) -> Outcome:
        """A job's outcome with its pairs, which stay in Redis until each part is wanted."""
        if not outcome.details.has_pairs:
            return outcome
        is_fitted = not outcome.options.is_plain and not outcome.result.sources
        fitted = partial(self._chunk, job_id, "d") if is_fitted else None
        return replace(outcome, pairs=codec.known_pairs(partial(self._chunk, job_id, ""), fitted))

    def _chunk(self, job_id: str, prefix: str, number: int) -> bytes:
        """Of a job's input."""
        key = self.connection.keys.of_job(job_id, "input")
        with self.connection.reaching():
            if (chunk := self.connection.redis.hget(key, f"{prefix}{number}")) is None:
                raise UnknownJobError(notice("unknown_job"))
        return bytes(chunk)

    def archive(self, owner: str, job_id: str) -> bytes:
        return self.with_pairs(job_id, self.outcome(owner, job_id, with_trajectory=True)).archive()

    def map_so_far(self, owner: str, job_id: str) -> MapSoFar:
        """That of the last checkpoint; once the job has succeeded, its result's."""
        status, best = self._ask("read", owner, job_id, "status", "best")
        if best is not None:
            return MapSoFar.model_validate_json(best)
        if not Status(status.decode()).final:
            raise NotFinishedError(notice("no_result.so_far", status=status.decode()))
        result = self.outcome(owner, job_id).result
        return MapSoFar(
            labels=result.labels,
            configuration=np.asarray(result.configuration).tolist(),
            stress=result.stress,
            stress_1=result.stress_1,
            partial=False,
        )

    def check_writable(self) -> None:
        """Raise `UnavailableError` on a server that can only be read."""
        self.connection.run("writable")

    def statistics(self) -> Statistics:
        workers, counters, buckets, *sizes = self.connection.run("statistics")
        return Statistics(
            sum(int(worker.rpartition(b"/")[2]) for worker in workers),
            {k.decode(): float(v) for k, v in zip(counters[::2], counters[1::2], strict=True)},
            buckets.decode().split(),
            *sizes,
        )

    def changes(self, wanted: Callable[[], bool]) -> Iterator[str | None]:
        """The id of each job that changes, and "ID ended"; None when the subscription begins.

        It ends after a failover, when the subscription may be to the old primary.
        """
        generation = self.connection.generation
        with self.connection.reaching(), self.connection.redis.pubsub() as subscription:
            subscription.subscribe(self.connection.keys.events)
            while wanted() and generation == self.connection.generation:
                if message := subscription.get_message(timeout=0.25):
                    yield message["data"].decode() if message["type"] == "message" else None
