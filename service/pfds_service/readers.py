"""The processes that read users' files and draw plots for the API, which ends any that is late."""

import asyncio
import multiprocessing
import pickle
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from pfds_jobs.settings import Settings
from pfds_service import reader

MOST = 7
PATIENCE = 0.05
"""Seconds that a request waits for a busy reader before another is started."""


class Reader:
    def __init__(self, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        self._socket, theirs = socket.socketpair()
        self.process = context.Process(target=reader.serve, args=(theirs, settings), daemon=True)
        self.process.start()
        theirs.close()

    async def ready(self) -> None:
        self._answers, self._requests = await asyncio.open_unix_connection(sock=self._socket)
        await self._answer()

    async def _answer(self) -> Any:
        """Its next message. Raises EOFError if it has died."""
        size = int.from_bytes(await self._answers.readexactly(reader.SIZE_BYTES))
        return pickle.loads(await self._answers.readexactly(size))

    async def ask(self, *message: Any) -> Any:
        self._requests.write(pickle.dumps(message))
        return await self._answer()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self._requests.close()


class Readers:
    """One is kept ready, and more are started while requests have to wait."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._idle: asyncio.LifoQueue[Reader] = asyncio.LifoQueue()
        """The one that was used last has most likely loaded what the next request needs."""
        self._all: set[Reader] = set()
        self._starting: set[asyncio.Task[None]] = set()

    def start_one(self) -> None:
        if len(self._all) < MOST and not self._starting:
            self._all.add(new := Reader(self._settings))
            self._starting.add(task := asyncio.create_task(self._offer(new)))
            task.add_done_callback(self._starting.discard)

    async def _offer(self, new: Reader) -> None:
        # One that dies at its start is lent too, so that a request fails instead of waiting.
        with suppress(EOFError, OSError):
            await new.ready()
        self._idle.put_nowait(new)

    @asynccontextmanager
    async def lent(self) -> AsyncIterator[Reader]:
        """A reader that is left by an exception may be anywhere in its work, and is ended."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(PATIENCE):
                    taken = await self._idle.get()
                break
            self.start_one()
        try:
            yield taken
        except BaseException:
            self._all.discard(taken)
            taken.end()
            if not self._all:
                self.start_one()
            raise
        self._idle.put_nowait(taken)

    def close(self) -> None:
        for task in self._starting:
            task.cancel()
        for each in self._all:
            each.process.kill()
