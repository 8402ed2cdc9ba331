"""What a map owes to chance: the jackknife, the bootstrap and the permutation test."""

from typing import Literal

import numpy as np
from pydantic import Field

from pfds.analysis.finished import Finished, Report, finite
from pfds.errors import refusal
from pfds.notices import remedies, warn
from pfds.notices.base import Record
from pfds.validation import Strict
from pfds_solver.analysis.stability import summarized
from pfds_solver.problem import Stability

JACKKNIFE_AT_MOST = 500
"""Objects. It keeps n maps of n points, and costs n³."""
RESAMPLING_AT_MOST = 2000
"""Objects, for a bootstrap or permutation test: 200 replicates then take some minutes."""


class StabilityOptions(Strict):
    stability: Stability | None = None
    """Refit without each object, on resampled features or sources, or on shuffled data."""
    replicates: int = Field(200, ge=2)
    """For the bootstrap and the permutation test."""


class StabilityReport(Record):
    method: Stability
    replicates: int
    stability: float | None
    """The share of the replicates' spread that they have in common; 1 at best."""
    covariances: list[list[list[float]]] | None
    """For each object, of its place in the map."""
    cross_validity: float | None
    """How well the jackknife's mean map agrees with the map itself."""
    p_value: float | None
    null_stress_1: list[float] | None
    """Of each shuffled replicate."""
    shuffled: Literal["columns", "pairs"] | None = None
    """What a permutation test shuffled."""
    rearranged_by: list[str] | None = None
    """The jackknife's objects without which another arrangement of the rest fits better."""


def check(options: StabilityOptions, n: int, dimensions: int) -> None:
    method, way = options.stability, remedies.without("stability")
    most = JACKKNIFE_AT_MOST if method is Stability.JACKKNIFE else RESAMPLING_AT_MOST
    if method is not None and n > most:
        key = "too_many_for_option.stability"
        raise refusal(key, way, at="/stability", method=method, most=most, count=n)
    if method is Stability.JACKKNIFE and n < dimensions + 3:
        key = "too_many_dimensions.jackknife"
        raise refusal(key, way, at="/stability", asked=dimensions, needed=dimensions + 3)


def report(finished: Finished) -> Report:
    model, found, sources = finished.model, finished.found, finished.source_names
    if (method := model.options.stability) is None:
        return {}
    with np.errstate(over="ignore", invalid="ignore"):
        resampled = summarized(model, found, finished.solution.configuration)
    asked, run = model.options.replicates, found.replicates_run - (method is Stability.PERMUTATION)
    if method is Stability.BOOTSTRAP and sources and len(sources) < 10:
        warn("stability_in_doubt.sources", field="stability", count=len(sources))
    if not found.timed_out and method is Stability.JACKKNIFE and resampled is None:
        warn("stability_in_doubt.jackknife", field="stability")
    elif not found.timed_out and method is not Stability.JACKKNIFE and run < asked:
        lost, what = asked - run, "sources" if sources else "columns"
        warn("stability_in_doubt.replicates", field="stability", lost=lost, asked=asked, what=what)
    if resampled is None:
        return {}
    arrays = {name: finite(getattr(resampled, name)) for name in ("covariances", "null_stress_1")}
    fields = {"method": method, **vars(resampled), **arrays}
    if method is Stability.PERMUTATION:
        fields["shuffled"] = "columns" if model.resample else "pairs"
        if finished.has_paths:
            warn("stability_in_doubt.paths", field="stability")
    if found.rearranging is not None:
        fields["rearranged_by"] = labels = finished.named(found.rearranging)
        if labels:
            warn("hangs_on_objects", field="stability", labels=labels)
    return {"stability": fields}
