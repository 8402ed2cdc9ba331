"""One Redis subscription, shared by every request that waits for a job to change."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from time import monotonic, sleep
from typing import Any

from starlette.concurrency import run_in_threadpool

from pfds.errors import UnavailableError
from pfds_jobs.store import JobStore

LOOK_SECONDS = 5.0
"""A subscription can drop a message, so a waiting request also looks this often."""
Look = Callable[[str, str], dict[str, Any]]


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self.store = store
        self.open = True
        self._waiting: defaultdict[str, set[asyncio.Event]] = defaultdict(set)

    def start(self) -> None:
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._listen, args=[loop], name="watcher", daemon=True).start()

    def close(self) -> None:
        """Let every waiting request answer now."""
        self.open = False
        self._wake(None)

    async def follow(
        self,
        owner: str,
        job_id: str,
        seconds: float,
        every_change: bool = False,
        look: Look | None = None,
    ) -> AsyncGenerator[dict[str, Any]]:
        """The job now, and again whenever it may have ended (or changed), until time is up.

        With another way to `look`, the same for a batch.
        """
        deadline, changed = monotonic() + seconds, asyncio.Event()
        topic = job_id if every_change else f"{job_id} ended"
        self._waiting[topic].add(changed)
        try:
            while True:
                changed.clear()
                yield (job := await run_in_threadpool(look or self.store.job, owner, job_id))
                left = deadline - monotonic()
                if job["status"].final or left <= 0 or not self.open:
                    return
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), min(left, LOOK_SECONDS))
        finally:
            self._waiting[topic].discard(changed)
            if not self._waiting[topic]:
                del self._waiting[topic]

    async def last(
        self, owner: str, own_id: str, seconds: float, look: Look | None = None
    ) -> dict[str, Any]:
        """A job or a batch once it has ended, or as it is when time is up."""
        async with aclosing(self.follow(owner, own_id, seconds, look=look)) as states:
            async for state in states:  # noqa: B007
                pass
        return state

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        while self.open:
            try:
                for topic in self.store.changes(lambda: self.open):
                    if topic is None or topic in self._waiting:
                        loop.call_soon_threadsafe(self._wake, topic)
            except UnavailableError:
                sleep(0.25)
            except RuntimeError:
                return  # the loop has closed

    def _wake(self, topic: str | None) -> None:
        groups = self._waiting.values() if topic is None else [self._waiting.get(topic, set())]
        for events in groups:
            for event in events:
                event.set()
