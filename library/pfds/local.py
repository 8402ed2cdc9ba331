"""Solving in this process, with the same checks and the same loop as a worker."""

from collections.abc import Mapping
from time import monotonic
from typing import Any, Unpack

from pfds.errors import JobError
from pfds.inputs.paths import with_files_read
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.notices import notice
from pfds.options.arguments import Arguments
from pfds.options.signatures import with_options
from pfds.reporting.outcome import Outcome
from pfds.reporting.report import report
from pfds.reporting.running import progress
from pfds.results import Result
from pfds.results.frames import Origin
from pfds.results.progress import OnProgress, progress_bar
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.blas import one_blas_thread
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
    with one_blas_thread() as threads:
        submission = prepare(with_files_read(fields, limits), limits)
        model, run, began = submission.model(), new_run(), monotonic()
        model.pairs.threads = threads
        while not run.done:
            until = monotonic() + 0.1
            try:
                advance(run, model, lambda: monotonic() > until)  # noqa: B023
            except NonFiniteError as error:
                raise JobError(notice("no_result.local", reason=error)) from error
            if on_progress is not None:
                on_progress(progress(run, model).after(monotonic() - began))
        document, details, pairs = report(submission, model, run.found)
    return Result.of(
        Outcome(document, submission.options, details, run.found.trajectory, pairs),
        Origin.of(fields),
    )
