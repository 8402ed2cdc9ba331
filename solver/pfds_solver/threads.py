"""Sharing work among threads, which pays where numpy releases the interpreter's lock."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any


@contextmanager
def mapping(
    threads: int,
) -> Iterator[Callable[[Callable[[int], Any], Iterable[int]], Iterator[Any]]]:
    """A `map` on so many threads, whose results come in order."""
    if threads == 1:
        yield map
    else:
        with ThreadPoolExecutor(threads) as pool:
            yield pool.map
