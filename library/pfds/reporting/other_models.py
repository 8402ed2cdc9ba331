"""What a result says of several sources, preferences and fixed points."""

from typing import Any

import numpy as np

from pfds.inputs.submission import Submission
from pfds.notices import remedies, warn
from pfds_solver import policy
from pfds_solver.analysis.axes import loose_axes
from pfds_solver.analysis.fit import distinctness
from pfds_solver.analysis.solution import Solution
from pfds_solver.arrays import Integers
from pfds_solver.models.one_map import Model
from pfds_solver.models.sources import SourcesModel
from pfds_solver.pairs.condensed import row_start
from pfds_solver.problem import Problem, SourceModel

INDISTINCT = 0.4
"""An unfolding with less distinctness is near to degenerate. Sound ones have 0.6 to 0.85."""


def findings(submission: Submission, model: Model, solution: Solution) -> dict[str, Any]:
    if submission.source_names is not None and solution.fit.by_source is not None:
        if isinstance(model, SourcesModel) and model.options.model is SourceModel.INDSCAL:
            _check_axes(model, solution)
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
        if (share := distinctness(model, solution.configuration)) < INDISTINCT:
            way = not model.fitted and remedies.BY_ROW
            warn("degenerate.unfolding", way, field="preferences", share=share)
        return {"row_count": rows, "distinctness": share}
    if model.problem.fixed is None:
        return {}
    if not model.fitted:
        _check_places(model, solution)
    return {"fixed": [submission.labels[k] for k in np.flatnonzero(~model.movable)]}


def _check_axes(model: SourcesModel, solution: Solution) -> None:
    if loose := loose_axes(model, solution.configuration, solution.transforms):
        warn("axes_not_fixed", remedies.IDENTITY, field="model", axes=[k + 1 for k in loose])


def _check_places(model: Model, solution: Solution) -> None:
    """The pairs among the fixed points test the places themselves."""
    problem, held, x = model.problem, ~model.movable, solution.configuration / model.pairs.unit
    pairs = _pairs_among(problem, np.flatnonzero(held)[:300])
    i, j = model.pairs.ends(pairs)
    delta, d = problem.delta[pairs] / model.pairs.unit, np.linalg.norm(x[i] - x[j], axis=1)
    for a, b in (delta, d), solution.fit.sample.T / model.pairs.unit:
        if a.any() and not 0.7 < (a @ b) / (b @ b or np.inf) < 1.4:
            return warn("fixed_points_misfit.units", remedies.INTERVAL, field="fixed")
    misfit = np.linalg.norm(delta - d) / (np.linalg.norm(d) or np.inf)
    if held.mean() < 0.5 and misfit > max(0.1, 1.5 * solution.fit.stress_1):
        warn("fixed_points_misfit.labels", field="fixed", share=misfit)
    return None


def _pairs_among(problem: Problem, objects: Integers) -> Integers:
    """The positions of those that are known."""
    if problem.ends is None:
        i, j = (objects[k] for k in np.triu_indices(len(objects), 1))
        pairs = row_start(problem.n, i) + j - i - 1
    else:
        pairs = np.flatnonzero(np.isin(problem.ends, objects).all(axis=0))
    if (w := problem.weights) is not None:
        pairs = pairs[policy.are_data(w)[pairs]]
    return np.asarray(pairs)
