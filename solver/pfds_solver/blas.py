"""One BLAS thread while pfds computes, as in a service, so that results are the same."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController


class _Blas:
    def __init__(self) -> None:
        self._lock, self._users, self._allowed = threading.Lock(), 0, 1
        self._libraries: Any = None
        self._limit: Any = None

    @contextmanager
    def single(self) -> Iterator[int]:
        """Gives the threads that BLAS was allowed, for the solver to use instead."""
        with self._lock:
            if not self._users:
                self._libraries = self._libraries or ThreadpoolController().select(user_api="blas")
                counts = [library["num_threads"] for library in self._libraries.info()]
                self._allowed, self._limit = min(counts, default=1), self._libraries.limit(limits=1)
            self._users += 1
        try:
            yield self._allowed
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


one_blas_thread = _Blas().single
