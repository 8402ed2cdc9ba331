"""A few places, such as readers, shared fairly among keys."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Shares:
    """The last free place is only for a key that has none, so one key never keeps another waiting.
    Among those that wait, the key that holds fewest goes first, and equals take turns."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._held: Counter[str] = Counter()
        self._waiting: dict[str, deque[asyncio.Future[None]]] = {}

    @asynccontextmanager
    async def place(self, owner: str) -> AsyncIterator[None]:
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(owner, deque()).append(turn)
        self._admit()
        try:
            await turn
            yield
        finally:
            if not turn.cancelled():
                self._held -= Counter([owner])
                self._admit()

    def _admit(self) -> None:
        while self._waiting:
            owner = min(self._waiting, key=self._held.__getitem__)
            if self._places - self._held.total() <= (owner in self._held):
                return
            turns = self._waiting.pop(owner)
            if not (turn := turns.popleft()).cancelled():
                self._held[owner] += 1
                turn.set_result(None)
            if turns:
                self._waiting[owner] = turns
