"""The error with which the map's model predicts pairs that were held out."""

from pydantic import Field

from pfds.analysis.finished import Finished, Report
from pfds.notices import warn
from pfds.validation import Strict


class HoldoutOptions(Strict):
    holdout: float | None = Field(None, gt=0, lt=1)
    """Also predict this share of the measured pairs from the rest, such as 0.1."""


def errors(finished: Finished) -> dict[float, float]:
    """By the number of dimensions."""
    rows = finished.found.holdout
    return {} if rows is None else dict(rows.tolist())


def report(finished: Finished) -> Report:
    error = errors(finished).get(finished.model.p)
    if error is None and finished.model.options.holdout and not finished.found.timed_out:
        warn("nothing_held_out", field="holdout")
    return {"holdout_error": error}
