"""One turn at one unit of work: a job, or a piece of a job's search."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from time import monotonic, sleep
from typing import Literal, TypeVar

from pfds_jobs.errors import UnavailableError
from pfds_jobs.records import Failure
from pfds_jobs.report import progress, report
from pfds_jobs.settings import Settings
from pfds_jobs.store import Lease, WorkStore
from pfds_jobs.store.work import GoneError
from pfds_jobs.submission import Submission
from pfds_solver.run import advance
from pfds_solver.search import Piece, planned_rounds
from pfds_solver.space import Space
from pfds_solver.state import SEARCH_SHARE, Run
from pfds_worker.keeper import Keeper
from pfds_worker.prepared import Prepared

SAVE_SECONDS = 0.4
SAVE_SHARE = 0.04
"""Checkpoints come every SAVE_SECONDS, or more rarely if they would take over this share."""
SPREAD_AFTER = 0.5
"""Seconds of computing before a job's pieces are worth the trips to Redis."""

log = logging.getLogger("pfds.worker")
T = TypeVar("T")


@dataclass
class Slot:
    """What a worker process keeps between turns."""

    settings: Settings
    store: WorkStore
    prepared: Prepared
    stopping: Callable[[], bool]


class Turn:
    def __init__(self, slot: Slot, lease: Lease) -> None:
        self.slot, self.store, self.lease = slot, slot.store, lease
        self.keeper = Keeper(slot.store, lease, slot.settings)
        self.facts = {"job": lease.job_id, "piece": lease.piece}
        self.began = self.save_at = 0.0

    def take(self) -> None:
        with self.keeper, suppress(GoneError, UnavailableError):
            try:
                self._work()
            except (GoneError, UnavailableError):
                raise
            except MemoryError:
                self._fail("out_of_memory", "The worker ran out of memory on this job.")
            except Exception as error:
                kind = type(error).__name__
                self._fail("internal_error", f"The solver stopped with {kind}; see the log.")
        if self.keeper.lost:
            self.slot.prepared.forget(self.lease.job_id)

    def _work(self) -> None:
        lease = self.lease
        submission, space = self.slot.prepared.get(
            lease.job_id, lambda: self._insist(lambda: self.store.submission(lease))
        )
        self.began = monotonic()
        self.save_at = self.began + SAVE_SECONDS
        if lease.piece is None:
            level = logging.DEBUG if lease.resumed else logging.INFO
            log.log(level, "job resumed" if lease.resumed else "job started", extra=self.facts)
            self._job(submission, space, self._insist(lambda: self.store.run(lease)))
        else:
            log.debug("piece started", extra=self.facts)
            self._piece(space, self._insist(lambda: self.store.piece(lease)))

    def _job(self, submission: Submission, space: Space, run: Run) -> None:
        store, lease = self.store, self.lease

        def spreadable() -> bool:
            worthwhile = run.seconds > SPREAD_AFTER and len(run.open_pieces) > 1
            return worthwhile and run.has_time_to_spread(space)

        def save(then: Literal["keep", "yield", "spread"]) -> bool:
            return store.save(lease, run, progress(run, space), then)

        if not self._advance(run, space, save, until=spreadable):
            return
        if not run.done:
            run.share_time(space)
            self._insist(lambda: save("spread"))
            return
        with self.keeper.computing():
            result, details = report(submission, space, run)
        self.slot.prepared.forget(lease.job_id)
        now = progress(run, space)
        if self._insist(lambda: store.succeed(lease, result, details, run.trail, now)):
            log.info("job succeeded", extra={**self.facts, "seconds": round(run.seconds, 3)})

    def _piece(self, space: Space, piece: Piece | None) -> None:
        store, lease = self.store, self.lease
        first = piece.first if piece else 0
        if piece and not self._advance(piece, space, partial(store.save_piece, lease, piece)):
            return
        rounds = piece.first - first if piece else 0
        # A little under the truth, so that the exact figure that follows is never a step back.
        share = 0.999 * SEARCH_SHARE * rounds / max(1, planned_rounds(space.problem, space.plan))
        self._insist(lambda: store.save_piece(lease, piece, "done", share))

    def _advance(
        self,
        state: Run | Piece,
        space: Space,
        save: Callable[[Literal["keep", "yield"]], bool],
        until: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Work, with checkpoints, until done or `until` holds. False if the turn ends first."""
        while True:
            with self.keeper.computing():
                advance(state, space, lambda: self._pause(space) or until())
            if state.done or until():
                return True
            if self._must_leave():
                self._insist(lambda: save("yield"))
                return False
            if not self._checkpoint(lambda: save("keep")):
                return False

    def _pause(self, space: Space) -> bool:
        self.keeper.beat()
        space.threads = max(1, self.slot.settings.threads // max(1, self.keeper.standing.busy))
        return monotonic() >= self.save_at or self._must_leave()

    def _must_leave(self) -> bool:
        """A job that has not started may be a short one, so it is let in well within a slice."""
        standing, slice_seconds = self.keeper.standing, self.slot.settings.slice_seconds
        turn = slice_seconds / 5 if standing.new_job_waits else slice_seconds
        return self.slot.stopping() or (standing.others_wait and monotonic() - self.began > turn)

    def _checkpoint(self, save: Callable[[], bool]) -> bool:
        """While Redis is down the work goes on, and the next checkpoint covers it."""
        began, held = monotonic(), True
        with suppress(UnavailableError):
            held = save()
        cost = monotonic() - began
        self.save_at = monotonic() + min(max(SAVE_SECONDS, cost / SAVE_SHARE), 30.0)
        return held

    def _insist(self, action: Callable[[], T]) -> T:
        """Wait for Redis to come back, unless the worker is told to stop."""
        while True:
            try:
                return action()
            except UnavailableError:
                if self.slot.stopping():
                    raise
                self.keeper.beat()
                sleep(0.2)

    def _fail(self, code: str, detail: str) -> None:
        log.exception("job failed", extra=self.facts)
        self.slot.prepared.forget(self.lease.job_id)
        self._insist(lambda: self.store.fail(self.lease, Failure(code=code, detail=detail)))
