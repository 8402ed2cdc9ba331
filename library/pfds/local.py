"""Solving in this process, with the same checks and the same loop as a worker."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from time import monotonic
from typing import Any, Unpack

from threadpoolctl import ThreadpoolController

from pfds.arguments import Arguments
from pfds.errors import JobError
from pfds.frames import Origin
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.outcome import Outcome
from pfds.paths import with_files_read
from pfds.progress import OnProgress, progress_bar
from pfds.report import progress, report
from pfds.results import Result
from pfds.signatures import with_options
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import NonFiniteError, advance


@with_options
def solve(
    dissimilarities: Any = None, *, progress: bool | None = None, **options: Unpack[Arguments]
) -> Result:
    """Find the best map of a matrix, or of `features`. Bad input raises `InputError`.

    A matrix is an array, a nested list, a data frame, a sparse matrix or the path of a file.
    A long solve shows a bar in a notebook or on a terminal; `progress` turns that on or off.
    """
    with progress_bar(progress) as on_progress:
        return solve_fields({"dissimilarities": dissimilarities, **options}, on_progress)


def solve_fields(fields: Mapping[str, Any], on_progress: OnProgress | None = None) -> Result:
    limits = Limits.load()
    submission = prepare(with_files_read(fields, limits), limits)
    model, run = submission.model(), new_run()
    with _blas.single() as model.pairs.threads:
        while not run.done:
            until = monotonic() + 0.1
            try:
                advance(run, model, lambda: monotonic() > until)  # noqa: B023
            except NonFiniteError as error:
                raise JobError(str(error)) from error
            if on_progress is not None:
                on_progress(progress(run, model))
        document, details = report(submission, model, run.found)
    return Result.of(
        Outcome(document, submission.options, details, run.found.trajectory), Origin.of(fields)
    )


class _Blas:
    """One BLAS thread while any solve runs, as in a worker, so that results are the same.

    The threads that BLAS was allowed go to the tiles instead.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._allowed = threading.Lock(), 0, 1
        self._libraries: Any = None
        self._limit: Any = None

    @contextmanager
    def single(self) -> Iterator[int]:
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


_blas = _Blas()
