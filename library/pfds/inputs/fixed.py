"""Points whose places are given."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from pfds.errors import refusal
from pfds.files import Hints, read_rows
from pfds.inputs import pairs
from pfds.inputs.features.labelling import coordinates
from pfds.inputs.objects import Objects
from pfds.notices import remedies, warn
from pfds.options import Options
from pfds.tables.matrix import check_labels, numbered, respelled
from pfds.tables.table import Table
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start
from pfds_solver.problem import Level, Problem


def as_table(given: Any) -> Any:
    """A mapping has a label and its coordinates in each item, not a column."""
    if hasattr(given, "iloc") and given.ndim == 1 and given.dtype.kind == "O":
        given = given.to_dict()
    if not isinstance(given, Mapping):
        return given
    if not given:
        raise refusal("nothing_fixed.none")
    rows = [row if hasattr(row, "__len__") else [row] for row in given.values()]
    rows = [list(row) if hasattr(row, "iloc") else row for row in rows]
    table = Table.of(dict(enumerate(rows)))
    if table.texts:
        raise refusal("not_a_number.place", label=str(list(given)[min(table.texts)]))
    return Table(np.ascontiguousarray(table.values.T), [str(label) for label in given])


def places(given: Any, objects: Objects, p: int, hints: Hints) -> Floats:
    """n × p, with NaN for the objects that are free."""
    table = read_rows(as_table(given), hints)
    found, everyone = coordinates(table), objects.all_labels
    values = found.values.reshape(len(found.values), -1)
    if values.shape[1] != p:
        width = values.shape[1]
        way = 0 < width < len(objects.kept) and remedies.dimensions(width)
        raise refusal("size_mismatch.fixed", way, columns=width, dimensions=p)
    labels = found.labels or (numbered(len(values), 0) if table.indexed else None)
    if labels is None and len(values) != len(everyone):
        raise refusal("size_mismatch.fixed_rows")
    labels = respelled(labels, everyone) if labels else everyone
    check_labels(labels)
    spellings = [everyone, objects.matrix.labels or everyone]
    if table.indexed and objects.matrix.default_index:
        spellings.insert(0, numbered(len(everyone), 0))  # both are pandas's own numbers
    names = next((names for names in spellings if set(labels) <= set(names)), None)
    if names is None:
        names, unknown = everyone, sorted(set(labels) - set(everyone))
        known = np.isin(labels, everyone)
        # Where the labels are only positions, a stray one suggests that all are off by one.
        if not known.any() or (objects.matrix.labels is None and not objects.renamed):
            raise refusal("no_such_object", unknown=unknown, labels=everyone)
        warn("objects_unmatched.fixed", labels=unknown)
        labels, values = [label for label, k in zip(labels, known, strict=True) if k], values[known]
    elif names is everyone and (found.labels and not table.indexed):
        objects.warn_of_numbering("fixed", labels[0])
    position, fixed = {name: k for k, name in enumerate(names)}, np.full((len(everyone), p), np.nan)
    fixed[[position[label] for label in labels]] = values
    kept: Floats = fixed[np.asarray(objects.kept)]
    _check(kept, objects.labels)
    return kept


def _check(fixed: Floats, labels: list[str]) -> None:
    free, p = np.isnan(fixed).all(axis=1), fixed.shape[1]
    if len(bad := np.flatnonzero(~free & ~(np.abs(fixed) < 1e150).all(axis=1))):
        raise refusal("infinite_value.fixed", label=labels[bad[0]])
    if free.all() or not free.any():
        raise refusal("nothing_fixed.none" if free.all() else "nothing_fixed.all")
    held = fixed[~free] - fixed[~free][0]
    if (rank := np.linalg.matrix_rank(held, 1e-9 * np.abs(held).max())) < p:
        warn(
            "fixed_points_too_few" if p > 1 else "fixed_points_too_few.line",
            dimensions=p,
            how="mirrored" if rank == p - 1 else "turned or mirrored",
            needed=p + 1,
        )


def with_fixed(problem: Problem, fixed: Floats, labels: list[str], options: Options) -> Problem:
    """Groups that only their fixed points join get a link of next to no weight."""
    problem, held = replace(problem, fixed=fixed), np.flatnonzero(~np.isnan(fixed[:, 0]))
    span = np.ptp(fixed[held], axis=0).max() / problem.delta.max()
    if options.level is Level.RATIO and span > 1e9:
        raise refusal("out_of_range.fixed", remedies.INTERVAL)
    if problem.weights is None and problem.ends is None:
        return problem
    weights = np.ones_like(problem.delta) if problem.weights is None else problem.weights.copy()
    *_, graph = pairs.links(weights > 0, pairs.Names(labels, False, problem.ends))
    group = connected_components(graph, directed=False)[1]
    first, *others = np.sort(held[np.unique(group[held], return_index=True)[1]])
    if not others:
        return problem
    lengths = np.linalg.norm(fixed[others] - fixed[first], axis=1)
    if options.level is not Level.RATIO:
        lengths[:] = problem.delta.max()
    weight, delta = policy.LINK_WEIGHT * weights.max(), problem.delta.copy()
    if problem.ends is None:
        cells = row_start(problem.n, int(first)) + np.array(others) - first - 1
        delta[cells], weights[cells] = lengths, weight
        return replace(problem, delta=delta, weights=weights)
    ends = np.hstack([problem.ends, np.array([[first] * len(others), others], np.int32)])
    order = np.lexsort(ends[::-1])
    weights = np.append(weights, np.full(len(others), weight))[order]
    return replace(
        problem,
        delta=np.append(delta, lengths)[order],
        weights=weights,
        ends=ends.take(order, axis=1),
    )
