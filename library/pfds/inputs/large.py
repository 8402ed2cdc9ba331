"""Features, or a graph, of more objects than a matrix can hold."""

from collections.abc import Container

import numpy as np

from pfds.errors import refusal
from pfds.inputs import pairs
from pfds.inputs.conversion import raise_to_power
from pfds.inputs.dissimilarities import with_missing
from pfds.inputs.features.choosing import Features
from pfds.inputs.features.standardizing import by_range
from pfds.inputs.notes import Notes
from pfds.limits import Limits
from pfds.notices import remedies
from pfds.options import Options
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.large import graph
from pfds_solver.large.sampling import sampled
from pfds_solver.pairs.features import Metric
from pfds_solver.problem import Level, Problem

_NEED_A_MATRIX = ("weights", "fixed", "weight_power", "certify", "scree", "stability")
MOST_GROUPS = 500
MOST_DIMENSIONS = 100


def most_in_a_matrix(options: Options, limits: Limits) -> int:
    """An operator who has raised a limit on matrices gets whole matrices up to it."""
    if options.level is Level.RATIO:
        return max(policy.WHOLE_MATRIX_AT_MOST, limits.max_objects)
    return max(policy.WHOLE_FITTED_MATRIX_AT_MOST, limits.max_fitted_objects)


def check_options(
    n: int, given: Container[str], options: Options, limits: Limits, allowed: str = ""
) -> None:
    asked = [name for name in _NEED_A_MATRIX if name in given or getattr(options, name, None)]
    asked = [name for name in asked if name != allowed]
    asked += ["lambdas"] * (options.lambdas != "auto") + ["dimensions"] * (
        options.dimensions > MOST_DIMENSIONS
    )
    if asked:
        raise refusal(
            "too_many_for_option.dimensions"
            if asked == ["dimensions"]
            else "too_many_for_option.matrix",
            remedies.without(*asked),
            at=f"/{asked[0]}",
            name=asked[0],
            dimensions=MOST_DIMENSIONS,
            most=most_in_a_matrix(options, limits),
            count=n,
        )


def check_graph_options(n: int, given: Container[str], options: Options, limits: Limits) -> None:
    if options.level is not Level.RATIO:
        raise refusal(
            "too_many_for_option.graph",
            remedies.RATIO,
            at="/level",
            most=limits.max_objects,
            count=n,
        )
    check_options(n, given, options, limits, allowed="weight_power")


def graph_problem(lengths: Floats, names: pairs.Names, options: Options, notes: Notes) -> Problem:
    """`lengths` are those of the listed edges."""
    assert names.ends is not None
    n, delta = len(names.labels), lengths.copy()
    raise_to_power(delta, options, names.refuse)
    with_missing(delta, None, names, options)
    if not 1e-30 < delta.max() < 1e30 or (lengths.max() * n) ** options.power > 1e30:
        raise refusal("out_of_range.paths")
    problem = graph.sampled(
        names.ends, lengths, options.power, options.weight_power or 0.0, options.seed
    )
    assert problem.extension is not None
    if not np.isfinite(problem.extension.pair_weights).all() or not problem.pairs.delta.any():
        raise refusal("out_of_range.edges")
    notes.steps.append(f"Mapped the shortest paths from {problem.n:,} of the nodes to all.")
    return problem


def problem_of(features: Features, options: Options) -> Problem:
    rows, metric = features.values, options.metric
    if np.isnan(rows).any() or not all(map(all, features.categories.values())):
        raise refusal(
            "too_many_for_option.pairwise", remedies.DROP_INCOMPLETE, remedies.MISSING_AS_ZERO
        )
    if metric == "gower":
        rows, metric = _for_cityblock(features), "cityblock"
    if metric == "seuclidean" and not np.ptp(rows, axis=0).all():
        raise refusal("metric_undefined.seuclidean")
    problem = sampled(rows, Metric.of(metric, rows, options.power), options.seed)
    assert problem.extension is not None
    if not all(
        delta.max() < 1e150 for delta in (problem.pairs.delta, problem.extension.pair_delta)
    ):
        raise refusal("metric_undefined.rows", metric=options.metric)
    if problem.pairs.delta.max() < 1e-150:
        raise refusal("nothing_to_map.zero")
    return problem


def _for_cityblock(features: Features) -> Floats:
    """Gower's coefficient is the city-block distance between these rows."""
    parts = [by_range(features.values)]
    for cells in features.categories.values():
        groups, codes = np.unique(cells, return_inverse=True)
        if len(groups) + sum(part.shape[1] for part in parts[1:]) > MOST_GROUPS:
            raise refusal("too_many_for_option.gower", most=MOST_GROUPS)
        parts.append(np.eye(len(groups), dtype=np.float32)[codes] / 2)
    rows: Floats = np.hstack(parts, dtype=np.float32)
    rows /= len(features.names) + len(features.categories)
    return rows
