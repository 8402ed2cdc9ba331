"""Sharing work among threads, which pays where numpy releases the interpreter's lock."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import thread_time
from typing import Any


class _Helped(threading.local):
    seconds = 0.0
    """The processor time that other threads have spent for this one."""


_helped = _Helped()


def computing_seconds() -> float:
    """A clock that runs only while this thread, or one that helps it, is on a processor."""
    return thread_time() + _helped.seconds


@contextmanager
def mapping(
    threads: int,
) -> Iterator[Callable[[Callable[[int], Any], Iterable[int]], Iterator[Any]]]:
    """A `map` on so many threads, whose results come in order."""
    if threads == 1:
        yield map
        return

    def each(work: Callable[[int], Any], numbers: Iterable[int]) -> Iterator[Any]:
        def timed(number: int) -> tuple[Any, float]:
            began = thread_time()
            return work(number), thread_time() - began

        for result, seconds in pool.map(timed, numbers):
            _helped.seconds += seconds
            yield result

    with ThreadPoolExecutor(threads) as pool:
        yield each
