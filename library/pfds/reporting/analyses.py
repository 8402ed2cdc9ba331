"""The fields of a result that help to read its map, with the users' names put back."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.submission import Submission
from pfds.notices import remedies, warn
from pfds.options import Options
from pfds_solver import policy
from pfds_solver.analysis.attributes import r_squared, vectors, weighted_averages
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
    attributes = list(_attributes(submission, found, x))
    why = (
        "so many objects"
        if model.problem.large
        else "several sources"
        if model.problem.sources
        else ""
    )
    why = why or ("" if model.pairs.complete else "missing pairs")
    if why and any(a["kind"] == "categorical" for a in attributes):
        warn("no_permanova", field="attributes", why=why)
    if (
        attributes
        and not policy.permutations(model.problem, model.options)
        and options.permutations is None
    ):
        warn("no_p_values", remedies.FEW_PERMUTATIONS, field="permutations")
    scree = [] if found.scree is None else found.scree.tolist()
    if model.p <= (options.scree or 0):
        scree.append([model.p, solution.fit.stress, solution.fit.stress_1])
    return {
        "attributes": attributes,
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
        "stability": _stability(model, found, x) if options.stability else None,
    }


def _attributes(submission: Submission, found: Findings, x: Floats) -> Iterator[dict[str, Any]]:
    named, rows, tests = submission.attributes, submission.problem.attributes, found.attribute_tests
    if named is None or rows is None or tests is None:
        return
    unit = float(np.abs(x).max())
    for name, groups, row, test in zip(named.names, named.groups, rows, tests, strict=True):
        permutations, as_good, within, total, as_tight = test.tolist()
        points, values = x[~np.isnan(row)], row[~np.isnan(row)]
        fields: dict[str, Any] = {
            "name": name,
            "kind": "categorical" if groups else "numeric",
            "count": len(values),
            "r_squared": r_squared(points / unit, values[None], len(groups))[0],
            "p_value": (1 + as_good) / (1 + permutations) if permutations else None,
            "permutations": int(permutations),
        }
        if not groups:
            yield fields | {"direction": _direction(vectors(points, values[None])[1][0])}
            continue
        fields["groups"] = [_group(group, points[values == k]) for k, group in enumerate(groups)]
        if total:
            between, freedom = total - within, (len(values) - len(groups)) / (len(groups) - 1)
            fields["permanova"] = {
                "f": between / within * freedom if within else None,
                "r_squared": between / total,
                "p_value": (1 + as_tight) / (1 + permutations) if permutations else None,
            }
        yield fields


def _direction(vector: Floats) -> list[float] | None:
    return vector.tolist() if vector.any() else None


@np.errstate(over="ignore", invalid="ignore")
def _group(name: str, points: Floats) -> dict[str, Any]:
    covariance = np.atleast_2d(np.cov(points.T)) if len(points) > 1 else np.array(np.nan)
    centre = points.mean(axis=0).tolist()
    return {"name": name, "count": len(points), "centre": centre, "covariance": _finite(covariance)}


def _finite(values: Floats | None) -> Any:
    """JSON has no infinity, which a square of huge coordinates can reach."""
    return values.tolist() if values is not None and np.isfinite(values).all() else None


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
            "direction": _direction(directions[k]),
            "r_squared": fits[k],
            "weighted_average": _finite(centres[k]),
            "abundance": options.is_for_amounts and bool(np.isfinite(centres[k]).all()),
        }
        for k in np.sort(np.argsort(-fits, kind="stable")[:MOST_FEATURE_SCORES])
    ]


def _stability(model: Model, found: Findings, x: Floats) -> dict[str, Any] | None:
    method, asked = model.options.stability, model.options.replicates
    with np.errstate(over="ignore", invalid="ignore"):
        resampled = summarized(model, found, x)
    sources = model.problem.sources
    if method is Stability.BOOTSTRAP and sources and len(sources.delta) < 10:
        warn("stability_in_doubt.sources", field="stability", count=len(sources.delta))
    if not found.timed_out and method is Stability.JACKKNIFE and resampled is None:
        warn("stability_in_doubt.jackknife", field="stability")
    elif not found.timed_out and method is Stability.BOOTSTRAP and found.replicates_run < asked:
        lost, what = asked - found.replicates_run, "sources" if sources else "columns"
        warn("stability_in_doubt.replicates", field="stability", lost=lost, asked=asked, what=what)
    if resampled is None:
        return None
    arrays = {name: _finite(getattr(resampled, name)) for name in ("covariances", "null_stress_1")}
    return {"method": method, **vars(resampled), **arrays}
