"""Jobs from the side of the workers: leases, checkpoints and results.

Every write names the lease's token, and does nothing unless that token still holds the unit.
So a worker that was frozen or cut off past its lease cannot overwrite its successor.
"""

import hashlib
import secrets
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pfds.inputs.submission import Submission
from pfds.reporting.pairs import KnownPairs
from pfds.reporting.report import Details
from pfds.schema.job import Failure, MapSoFar, Progress
from pfds.schema.result import PER_OBJECT, ResultDocument
from pfds_jobs import codec
from pfds_jobs.settings import Settings
from pfds_jobs.sizes import size_of
from pfds_jobs.store.connection import Connection
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import Run
from pfds_solver.stage import Task
from pfds_solver.trajectory import Trajectory

MACHINE = hashlib.sha256(socket.gethostname().encode()).hexdigest()[:8]
_LOST = Failure(
    code="workers_lost",
    detail="Workers kept crashing or hanging on this job without making progress. It may "
    "need more memory than a worker has; the workers' logs say more.",
)


class GoneError(Exception):
    """The job's data was removed under its holder: it was cancelled, or taken over."""


@dataclass
class Lease:
    unit: str
    token: str
    resumed: bool
    finishing: bool = False
    """Whether the user has asked for the best map so far."""
    rows_stored: int = 0
    saves: int = 0

    @property
    def job_id(self) -> str:
        return self.unit.partition("/")[0]

    @property
    def task(self) -> int | None:
        number = self.unit.partition("/")[2]
        return int(number) if number else None


@dataclass(frozen=True)
class Standing:
    busy: int
    """Units of work running on this machine."""
    others_wait: bool
    new_job_waits: bool
    """Or one that is to finish early."""
    finishing: bool = False


class WorkStore:
    def __init__(self, connection: Connection, settings: Settings) -> None:
        self.connection, self._settings = connection, settings
        self._term = round(settings.lease_seconds * 1000)

    def claim(self) -> Lease | None:
        token = MACHINE + secrets.token_hex(12)
        answer = self.connection.run("claim", token, self._term)
        return (
            Lease(answer[0].decode(), token, bool(answer[1]), bool(answer[2])) if answer else None
        )

    def renew(self, lease: Lease) -> Standing | None:
        """None once the lease is lost."""
        answer = self.connection.run("renew", lease.unit, lease.token, self._term, MACHINE)
        return (
            Standing(answer[0], answer[1] > 0, answer[1] == 2, bool(answer[2])) if answer else None
        )

    def sweep(self, worker: str = "", former: str = "") -> tuple[list[str], list[str]]:
        """Take back lapsed leases and remove expired jobs: the units recovered, and failed.

        A `worker`, as "NAME/SLOTS", counts as live from now on, in place of its `former` entry.
        """
        recovered, failed = self.connection.run(
            "sweep", self._term, worker, _LOST.model_dump_json(), former
        )
        return [unit.decode() for unit in recovered], [unit.decode() for unit in failed]

    def submission(self, lease: Lease) -> Submission:
        redis, key = self.connection.redis, self.connection.keys.of_job(lease.job_id, "input")
        with self.connection.reaching():
            count, first = redis.pipeline(transaction=False).hlen(key).hget(key, 0).execute()
            data = bytearray()
            for number in range(max(1, count)):
                if (chunk := redis.hget(key, number) if number else first) is None:
                    raise GoneError
                data += chunk
                if len(data) == codec.eager_size(data):
                    break

        def fetch(later: int) -> bytes:
            with self.connection.reaching():
                if (chunk := redis.hget(key, number + 1 + later)) is None:
                    raise GoneError
            return bytes(chunk)

        submission: Submission = codec.decode(data, fetch=fetch)
        return submission

    def run(self, lease: Lease) -> Run:
        """The job's state, with the tasks that were handed out back in it."""
        if not lease.resumed:
            return new_run()
        keys = [
            self.connection.keys.of_job(lease.job_id, part)
            for part in ("checkpoint", "pieces", "table", "frames")
        ]
        with self.connection.reaching():
            # No transaction, which a full Redis 7 refuses; only the holder writes these keys.
            reads = self.connection.redis.pipeline(transaction=False)
            reads.lrange(keys[0], 0, -1).hgetall(keys[1])
            chunks, tasks, (table, frames) = reads.mget(keys[2:]).execute()
        if not chunks:
            raise GoneError
        try:
            run: Run = codec.decode_state(bytearray().join(chunks))
            for number in sorted(tasks, key=int):
                run.take_back(int(number), codec.decode_state(tasks[number]))
        except codec.FormatError:
            return new_run()
        run.found.trajectory = codec.decode_trajectory(table, frames)
        lease.rows_stored = len(run.found.trajectory.rows)
        return run

    def task(self, lease: Lease) -> Task | None:
        """None if another release wrote it; the job then starts again."""
        with self.connection.reaching():
            data = self.connection.redis.hget(
                self.connection.keys.of_job(lease.job_id, "pieces"), lease.task
            )
        if data is None:
            raise GoneError
        try:
            task: Task = codec.decode_state(data)
        except codec.FormatError:
            return None
        return task

    def save(
        self,
        lease: Lease,
        run: Run,
        progress: Progress,
        then: Literal["keep", "yield", "spread"],
        tasks: Mapping[int, Task] | None = None,
        best: MapSoFar | None = None,
    ) -> bool:
        """False, here and below, if the lease is lost and nothing was written.

        The `tasks` to spread become units of work of their own. Without a `best` map, the one
        that was saved last stays.
        """
        chunks = codec.encode_state(run)
        spread = [
            part
            for number, task in (tasks or {}).items()
            for part in (number, b"".join(codec.encode_state(task)))
        ]
        lease.saves += 1
        head = (
            lease.unit,
            lease.token,
            lease.saves,
            then,
            *self._news(lease, run.found.trajectory, progress),
            best.model_dump_json() if best else "",
            size_of(run.seconds, self._settings),
        )
        held = self.connection.run("save", *head, len(chunks), *chunks, *spread)
        lease.rows_stored = len(run.found.trajectory.rows)
        return bool(held)

    def save_task(
        self,
        lease: Lease,
        task: Task | None,
        then: Literal["keep", "yield", "done"],
        share: float = 0.0,
    ) -> bool:
        """When it is done, the job's progress moves on by `share`."""
        state = b"" if task is None else b"".join(codec.encode_state(task))
        return bool(self.connection.run("save_task", lease.unit, lease.token, then, state, share))

    def succeed(
        self,
        lease: Lease,
        result: ResultDocument,
        details: Details,
        trajectory: Trajectory,
        progress: Progress,
        pairs: KnownPairs | None = None,
    ) -> bool:
        left_out = PER_OBJECT if details.everyone else None
        outcome = result.model_dump_json(exclude=left_out), b"".join(codec.encode(details))
        news = *self._news(lease, trajectory, progress), repr(result.stress_1), result.search.rounds
        objects = len(details.everyone.labels if details.everyone else result.labels)
        kept = (1, *codec.encode_disparities(pairs)) if pairs else ()
        return bool(
            self.connection.run(
                "end", lease.unit, lease.token, "succeeded", *outcome, *news, objects, *kept
            )
        )

    def fail(self, lease: Lease, failure: Failure) -> bool:
        error = failure.model_dump_json()
        return bool(self.connection.run("end", lease.unit, lease.token, "failed", error))

    def _news(
        self, lease: Lease, trajectory: Trajectory, progress: Progress
    ) -> tuple[str, int, bytes, bytes]:
        rows = trajectory.table(lease.rows_stored).astype("<f8").tobytes()
        frames = codec.encode_frames(trajectory) if rows else b""
        return progress.model_dump_json(), lease.rows_stored * 32, rows, frames
