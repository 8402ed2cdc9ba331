"""How long a job is, as one of five sizes. Each has its own lane in the queue."""

from dataclasses import replace

from pfds.inputs.submission import Submission
from pfds_jobs.settings import Settings
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.model import Model
from pfds_solver.problem import Level

WORK_A_SECOND = 1e9


def expected_seconds(submission: Submission) -> float:
    """Priced at the ratio level, since the price of disparities takes a sort of all pairs."""
    options = submission.solver_options
    model = Model(submission.problem, replace(options, level=Level.RATIO))
    work = sum(kind.cost(model) for kind in new_run().kinds) * (
        1 + (options.level is not Level.RATIO)
    )
    return float(min(work / WORK_A_SECOND, options.time_limit or float("inf")))


def size_of(seconds: float, settings: Settings) -> int:
    """0 up to a fifth of a slice, and one more for each factor of four, up to 4."""
    return sum(seconds > settings.slice_seconds / 5 * 4**k for k in range(4))
