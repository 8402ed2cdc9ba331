"""What a result says of several sources, preferences and fixed points."""

from typing import Any

import numpy as np

from pfds.errors import remedy
from pfds.inputs.submission import Submission
from pfds_solver import policy
from pfds_solver.analysis.fit import distinctness
from pfds_solver.analysis.solution import Solution
from pfds_solver.models.one_map import Model


def findings(
    submission: Submission, model: Model, solution: Solution, warnings: list[str]
) -> dict[str, Any]:
    if submission.source_names is not None and solution.fit.by_source is not None:
        each = zip(
            submission.source_names, solution.fit.by_source, solution.transforms, strict=True
        )
        return {
            "sources": [
                {
                    "name": name,
                    "stress_1": fit,
                    "transform": b.tolist(),
                    "weights": np.linalg.norm(b, axis=1).tolist(),
                }
                for name, fit, b in each
            ]
        }
    if (rows := model.problem.row_count) is not None:
        if (share := distinctness(model, solution.configuration)) < policy.INDISTINCT:
            way = f" {remedy('conditionality', 'row')} to ask for more." * (not model.fitted)
            warnings.append(
                f"The map is nearly degenerate: only {share:.0%} of a row's pairs of distances "
                f"clearly differ, so its stress says little about the preferences.{way}"
            )
        return {"row_count": rows, "distinctness": share}
    if model.problem.fixed is None:
        return {}
    delta, d = solution.fit.sample.T / np.abs(solution.fit.sample).max()
    if not model.fitted and not 0.8 < (delta @ d) / (d @ d or np.inf) < 1.25:
        warnings.append(
            "The distances in the map are far from the dissimilarities' size. Check that fixed is "
            f"in their units, or {remedy('level', 'interval', False)}."
        )
    return {"fixed": [submission.labels[k] for k in np.flatnonzero(~model.movable)]}
