"""The fields of a result that help to read its map, with the users' names put back."""

from typing import Any

import numpy as np

from pfds.analysis.finished import finite
from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.submission import Submission
from pfds.options import Options
from pfds.reporting.caveats import warn_of_caveats
from pfds.reporting.testing import Tests, direction
from pfds_solver.analysis.attributes import vectors, weighted_averages
from pfds_solver.analysis.solution import Solution
from pfds_solver.arrays import Floats
from pfds_solver.model import Model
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
    return {
        "attributes": attributes,
        "design": design,
        "feature_scores": _feature_scores(submission.features, x, options)
        if submission.features
        else [],
        "rivals": [
            {"stress": r.stress, "stress_1": r.stress_1, "moved": [labels[k] for k in r.moved]}
            for r in solution.rivals
        ],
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
