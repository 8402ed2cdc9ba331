"""What a result says of several sources, preferences and fixed points."""

from typing import Any

import numpy as np

from pfds.errors import remedy
from pfds.inputs.submission import Submission
from pfds_solver import policy
from pfds_solver.analysis.fit import distinctness
from pfds_solver.analysis.solution import Solution
from pfds_solver.arrays import Integers
from pfds_solver.models.one_map import Model
from pfds_solver.pairs.condensed import row_start
from pfds_solver.problem import Problem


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
    if not model.fitted and (doubt := _doubt_of_places(model, solution)):
        warnings.append(doubt)
    return {"fixed": [submission.labels[k] for k in np.flatnonzero(~model.movable)]}


def _doubt_of_places(model: Model, solution: Solution) -> str | None:
    """The pairs among the fixed points test the places themselves."""
    problem, held, x = model.problem, ~model.movable, solution.configuration / model.pairs.unit
    pairs = _pairs_among(problem, np.flatnonzero(held)[:300])
    i, j = model.pairs.ends(pairs)
    delta, d = problem.delta[pairs] / model.pairs.unit, np.linalg.norm(x[i] - x[j], axis=1)
    for a, b in (delta, d), solution.fit.sample.T / model.pairs.unit:
        if a.any() and not 0.7 < (a @ b) / (b @ b or np.inf) < 1.4:
            return (
                "The distances in the map are far from the dissimilarities' size. Check that fixed "
                f"is in their units, or {remedy('level', 'interval', False)}."
            )
    misfit = np.linalg.norm(delta - d) / (np.linalg.norm(d) or np.inf)
    if held.mean() < 0.5 and misfit > max(0.1, 1.5 * solution.fit.stress_1):
        return (
            f"The fixed points' own distances are {misfit:.0%} off their dissimilarities. Check "
            "that each place has the right label."
        )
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
