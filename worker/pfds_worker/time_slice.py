"""One time slice of one unit of work: a job, or one of its tasks."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import partial
from time import monotonic, sleep
from typing import Literal, TypeVar

import numpy as np

from pfds.errors import UnavailableError
from pfds.inputs.submission import Submission
from pfds.reporting.report import report
from pfds.reporting.running import map_so_far, progress
from pfds.schema.job import Failure
from pfds_jobs.settings import Settings
from pfds_jobs.store import Lease, WorkStore
from pfds_jobs.store.work import GoneError
from pfds_solver.arrays import Floats
from pfds_solver.engine import NonFiniteError, Run, advance
from pfds_solver.model import Model
from pfds_solver.stage import Task
from pfds_worker.heartbeat import Heartbeat
from pfds_worker.model_cache import ModelCache

SAVE_SECONDS = 0.4
SAVE_SHARE = 0.04
"""Checkpoints come every SAVE_SECONDS, or more rarely if they would take over this share."""
SPREAD_AFTER = 0.5
"""Seconds of computing before a job's tasks are worth the trips to Redis."""

log = logging.getLogger("pfds.worker")
T = TypeVar("T")
Then = Literal["keep", "yield", "spread"]


@dataclass
class Slot:
    """What a worker process keeps between slices."""

    settings: Settings
    store: WorkStore
    models: ModelCache
    stopping: Callable[[], bool]


class TimeSlice:
    def __init__(self, slot: Slot, lease: Lease) -> None:
        self.slot, self.store, self.lease = slot, slot.store, lease
        self.heartbeat = Heartbeat(slot.store, lease, slot.settings)
        self.facts = {"job": lease.job_id, "task": lease.task}
        self.began = self.save_at = 0.0

    @property
    def finishing(self) -> bool:
        return self.lease.finishing or self.heartbeat.standing.finishing

    def take(self) -> None:
        with self.heartbeat, suppress(GoneError, UnavailableError):
            try:
                self._work()
            except (GoneError, UnavailableError):
                raise
            except MemoryError:
                self._fail("out_of_memory", "The worker ran out of memory on this job.")
            except NonFiniteError as error:
                self._fail("internal_error", str(error))
            except Exception as error:
                kind = type(error).__name__
                self._fail("internal_error", f"The solver stopped with {kind}; see the log.")
        if self.heartbeat.lost:
            self.slot.models.forget(self.lease.job_id)

    def _work(self) -> None:
        lease = self.lease
        submission, model = self.slot.models.get(
            lease.job_id, lambda: self._insist(lambda: self.store.submission(lease))
        )
        self.began = monotonic()
        self.save_at = self.began + SAVE_SECONDS
        if lease.task is None:
            level = logging.DEBUG if lease.resumed else logging.INFO
            log.log(level, "job resumed" if lease.resumed else "job started", extra=self.facts)
            self._job(submission, model, self._insist(lambda: self.store.run(lease)))
        else:
            log.debug("task started", extra=self.facts)
            self._task(model, self._insist(lambda: self.store.task(lease)))

    def _job(self, submission: Submission, model: Model, run: Run) -> None:
        store, lease = self.store, self.lease
        shown: Floats | None = None

        def spreadable() -> bool:
            return run.seconds > SPREAD_AFTER and run.can_spread(model)

        def save(then: Then, tasks: Mapping[int, Task] | None = None) -> bool:
            nonlocal shown
            (stress, x), best = run.best_so_far(model) or (1.0, None), None
            if x is not None and (shown is None or not np.array_equal(x, shown)):
                with self.heartbeat.computing():
                    best = map_so_far(submission, model, stress, x)
            held, shown = store.save(lease, run, progress(run, model), then, tasks, best), copy(x)
            return held

        if not self._advance(run, model, save, until=spreadable):
            return
        if not run.done:
            tasks = run.hand_out(model)
            self._insist(lambda: save("spread", tasks))
            return
        with self.heartbeat.computing():
            result, details, pairs = report(submission, model, run.found)
        self.slot.models.forget(lease.job_id)
        now = progress(run, model)
        if self._insist(
            lambda: store.succeed(lease, result, details, run.found.trajectory, now, pairs)
        ):
            log.info("job succeeded", extra={**self.facts, "seconds": round(run.seconds, 3)})

    def _task(self, model: Model, task: Task | None) -> None:
        store, lease = self.store, self.lease
        before = task.remaining if task else 0
        # A task that is left unfinished is handed back as it is, and the job goes on without it.
        if (
            task
            and not self.finishing
            and not self._advance(
                task, model, partial(store.save_task, lease, task), until=lambda: self.finishing
            )
        ):
            return
        # A little under the truth, so that the exact figure that follows is never a step back.
        share = 0.999 * task.unit_share * (before - task.remaining) if task else 0.0
        self._insist(lambda: store.save_task(lease, task, "done", share))

    def _advance(
        self,
        state: Run | Task,
        model: Model,
        save: Callable[[Literal["keep", "yield"]], bool],
        until: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Work, with checkpoints, until done or `until` holds. False if the slice ends first."""

        def pause() -> bool:
            if isinstance(state, Run):
                state.finish = state.finish or self.finishing
            return self._pause(model) or until()

        while True:
            with self.heartbeat.computing():
                pause()
                advance(state, model, pause)
            if state.done or until():
                return True
            if self._must_leave():
                self._insist(lambda: save("yield"))
                return False
            if not self._checkpoint(lambda: save("keep")):
                return False

    def _pause(self, model: Model) -> bool:
        self.heartbeat.beat()
        model.pairs.threads = max(
            1, self.slot.settings.threads // max(1, self.heartbeat.standing.busy)
        )
        return monotonic() >= self.save_at or self._must_leave()

    def _must_leave(self) -> bool:
        """A job that has not started may be a short one, so it is let in well within a slice."""
        standing, slice_seconds = self.heartbeat.standing, self.slot.settings.slice_seconds
        length = slice_seconds / 5 if standing.new_job_waits else slice_seconds
        return self.slot.stopping() or (standing.others_wait and monotonic() - self.began > length)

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
                self.heartbeat.beat()
                sleep(0.2)

    def _fail(self, code: str, detail: str) -> None:
        log.exception("job failed", extra=self.facts)
        self.slot.models.forget(self.lease.job_id)
        self._insist(lambda: self.store.fail(self.lease, Failure(code=code, detail=detail)))
