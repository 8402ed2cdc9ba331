"""The scree table: the best map in each number of dimensions."""

from pydantic import Field

from pfds.analysis import holdout
from pfds.analysis.finished import Finished, Report
from pfds.errors import refusal
from pfds.notices import remedies
from pfds.notices.base import Line
from pfds.validation import Strict

MOST_DIMENSIONS = 20


class ScreeOptions(Strict):
    scree: int | None = Field(None, ge=1)
    """Also find the best map in each of 1 to this many dimensions."""


class ScreeRow(Line):
    dimensions: int
    stress: float
    stress_1: float
    holdout_error: float | None = None


def check(options: ScreeOptions, n: int, dimensions: int) -> None:
    if (options.scree or 0) > (most := min(n - 1, MOST_DIMENSIONS)):
        way = remedies.at_most("scree", most)
        raise refusal("too_many_dimensions.scree", way, at="/scree", asked=options.scree, most=most)


def report(finished: Finished) -> Report:
    model, found, fit = finished.model, finished.found, finished.solution.fit
    rows = [] if found.scree is None else found.scree.tolist()
    if model.p <= (model.options.scree or 0):
        rows.append([model.p, fit.stress, fit.stress_1])
    errors = holdout.errors(finished)
    return {
        "scree": [
            ScreeRow(dimensions=p, stress=stress, stress_1=stress_1, holdout_error=errors.get(p))
            for p, stress, stress_1 in sorted(rows)
        ]
    }
