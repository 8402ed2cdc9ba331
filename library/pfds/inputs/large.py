"""Features, or a graph, of more objects than a matrix can hold."""

from collections.abc import Container

import numpy as np

from pfds.errors import InputError, remedy
from pfds.inputs import pairs
from pfds.inputs.conversion import raise_to_power
from pfds.inputs.dissimilarities import with_missing
from pfds.inputs.features.choosing import Features
from pfds.inputs.features.standardizing import by_range
from pfds.inputs.notes import Notes
from pfds.limits import Limits
from pfds.options import Options
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.large import graph
from pfds_solver.large.sampling import sampled
from pfds_solver.pairs.features import Metric
from pfds_solver.problem import Level, Problem

_NEED_A_MATRIX = ("weights", "initial", "fixed", "weight_power", "certify", "scree", "stability")
MOST_GROUPS = 500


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
    asked += ["lambdas"] * (options.lambdas != "auto") + ["dimensions"] * (options.dimensions > 100)
    for name in asked:
        what = {"lambdas": "A schedule of lambdas", "dimensions": "Over 100 dimensions"}.get(
            name, name
        )
        raise InputError(
            f"{what} needs the whole matrix, so it works for up to "
            f"{most_in_a_matrix(options, limits):,} objects at most, but there are {n:,}.",
            f"/{name}",
        )


def check_graph_options(n: int, given: Container[str], options: Options, limits: Limits) -> None:
    if options.level is not Level.RATIO:
        raise InputError(
            f"Past {limits.max_objects:,} nodes a graph is mapped at the ratio level only, and "
            f"this has {n:,}.",
            "/level",
        )
    check_options(n, given, options, limits, allowed="weight_power")


def graph_problem(lengths: Floats, names: pairs.Names, options: Options, notes: Notes) -> Problem:
    """`lengths` are those of the listed edges."""
    assert names.ends is not None
    n, delta = len(names.labels), lengths.copy()
    raise_to_power(delta, options, names.refuse)
    with_missing(delta, None, names, options)
    if not 1e-30 < delta.max() < 1e30 or (lengths.max() * n) ** options.power > 1e30:
        raise InputError("The paths are too long or too short to compute with. Rescale the edges.")
    problem = graph.sampled(
        names.ends, lengths, options.power, options.weight_power or 0.0, options.seed
    )
    assert problem.graph is not None
    if not np.isfinite(problem.graph.pair_weights).all() or not problem.delta.any():
        raise InputError("The edges' lengths differ too much to compute with.")
    notes.steps.append(f"Mapped the shortest paths from {problem.n:,} of the nodes to all.")
    return problem


def problem_of(features: Features, options: Options) -> Problem:
    rows, metric = features.values, options.metric
    if np.isnan(rows).any() or not all(map(all, features.categories.values())):
        raise InputError(
            f"With so many objects, missing cannot be pairwise. {remedy('missing', 'drop')}, or "
            f"{remedy('missing', 'zero', False)}."
        )
    if metric == "gower":
        rows, metric = _for_cityblock(features), "cityblock"
    if metric == "seuclidean" and not np.ptp(rows, axis=0).all():
        raise InputError("The seuclidean metric is undefined, because a column is constant.")
    problem = sampled(rows, Metric.of(metric, rows, options.power), options.seed)
    assert problem.features is not None
    if not all(delta.max() < 1e150 for delta in (problem.delta, problem.features.pair_delta)):
        raise InputError(f"The {options.metric} metric is undefined, or too large, for some rows.")
    if problem.delta.max() < 1e-150:
        raise InputError("All dissimilarities are zero, so there is nothing to map.")
    return problem


def _for_cityblock(features: Features) -> Floats:
    """Gower's coefficient is the city-block distance between these rows."""
    parts = [by_range(features.values)]
    for cells in features.categories.values():
        groups, codes = np.unique(cells, return_inverse=True)
        if len(groups) + sum(part.shape[1] for part in parts[1:]) > MOST_GROUPS:
            raise InputError(
                f"With so many objects, gower takes up to {MOST_GROUPS} groups in all."
            )
        parts.append(np.eye(len(groups), dtype=np.float32)[codes] / 2)
    rows: Floats = np.hstack(parts, dtype=np.float32)
    rows /= len(features.names) + len(features.categories)
    return rows
