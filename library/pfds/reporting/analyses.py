"""The fields of a result that help to read its map, with the users' names put back."""

from typing import Any

import numpy as np

from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.submission import Submission
from pfds.notices import warn
from pfds.options import Options
from pfds.reporting.caveats import warn_of_caveats
from pfds.reporting.testing import Tests, direction, finite
from pfds_solver.analysis.attributes import vectors, weighted_averages
from pfds_solver.analysis.solution import Solution
from pfds_solver.analysis.stability import summarized
from pfds_solver.arrays import Floats
from pfds_solver.models.one_map import Model
from pfds_solver.problem import Stability
from pfds_solver.stage import Findings

MOST_FEATURE_SCORES = 1000
"""Those with the highest R²."""


def analyses(
    submission: Submission, model: Model, found: Findings, solution: Solution
) -> dict[str, Any]:
    x, labels, options = solution.configuration, submission.labels, submission.options
    attributes, design = [], None
    if submission.attributes is not None:
        tests = Tests(submission, model, found, x)
        attributes, design = [*map(tests.attribute, range(len(tests.names)))], tests.design()
        warn_of_caveats(tests, attributes, design)
    scree = [] if found.scree is None else found.scree.tolist()
    if model.p <= (options.scree or 0):
        scree.append([model.p, solution.fit.stress, solution.fit.stress_1])
    return {
        "attributes": attributes,
        "design": design,
        "feature_scores": _feature_scores(submission.features, x, options)
        if submission.features
        else [],
        "scree": [
            dict(zip(("dimensions", "stress", "stress_1"), row, strict=True))
            for row in sorted(scree)
        ],
        "rivals": [
            {"stress": r.stress, "stress_1": r.stress_1, "moved": [labels[k] for k in r.moved]}
            for r in solution.rivals
        ],
        "stability": _stability(submission, model, found, x) if options.stability else None,
    }


def _feature_scores(table: FeatureTable, x: Floats, options: Options) -> list[dict[str, Any]]:
    x = x if table.objects is None else x[table.objects]
    values, unit = table.values, float(np.abs(x).max())
    gaps = np.isnan(values)
    fits, directions = vectors(x, np.where(gaps, 0, values).T if gaps.any() else values.T)
    for k in np.flatnonzero(gaps.any(axis=0)):
        known = ~gaps[:, k]
        fits[k : k + 1], directions[k : k + 1] = (
            vectors(x[known], values[known, k][None]) if known.sum() > 2 else (0, 0)
        )
    centres = np.full_like(directions, np.nan)
    if (amounts := np.where(gaps, 0, values)).any() and amounts.min() >= 0:
        centres = weighted_averages(x / unit, amounts / amounts.max()) * unit
    return [
        {
            "name": table.names[k],
            "direction": direction(directions[k]),
            "r_squared": fits[k],
            "weighted_average": finite(centres[k]),
            "abundance": options.is_for_amounts and bool(np.isfinite(centres[k]).all()),
        }
        for k in np.sort(np.argsort(-fits, kind="stable")[:MOST_FEATURE_SCORES])
    ]


def _stability(
    submission: Submission, model: Model, found: Findings, x: Floats
) -> dict[str, Any] | None:
    method, asked = model.options.stability, model.options.replicates
    with np.errstate(over="ignore", invalid="ignore"):
        resampled = summarized(model, found, x)
    sources, run = model.problem.sources, found.replicates_run - (method is Stability.PERMUTATION)
    if method is Stability.BOOTSTRAP and sources and len(sources.delta) < 10:
        warn("stability_in_doubt.sources", field="stability", count=len(sources.delta))
    if not found.timed_out and method is Stability.JACKKNIFE and resampled is None:
        warn("stability_in_doubt.jackknife", field="stability")
    elif not found.timed_out and method is not Stability.JACKKNIFE and run < asked:
        lost, what = asked - run, "sources" if sources else "columns"
        warn("stability_in_doubt.replicates", field="stability", lost=lost, asked=asked, what=what)
    if resampled is None:
        return None
    arrays = {name: finite(getattr(resampled, name)) for name in ("covariances", "null_stress_1")}
    fields = {"method": method, **vars(resampled), **arrays}
    if method is Stability.PERMUTATION:
        fields["shuffled"] = "columns" if model.resample else "pairs"
        if submission.options.paths:
            warn("stability_in_doubt.paths", field="stability")
    if found.rearranging is not None:
        fields["rearranged_by"] = labels = [submission.labels[k] for k in found.rearranging]
        if labels:
            warn("hangs_on_objects", field="stability", labels=labels)
    return fields
