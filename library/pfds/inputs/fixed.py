"""Points whose places are given."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from pfds.analysis.finished import Finished, Report
from pfds.errors import refusal
from pfds.files import Hints, read_rows
from pfds.inputs import pairs
from pfds.inputs.features.labelling import coordinates
from pfds.inputs.objects import Objects
from pfds.inputs.variant import Variant, of_a_plain_matrix
from pfds.notices import remedies, warn
from pfds.options import Options
from pfds.tables.matrix import check_labels, numbered, respelled
from pfds.tables.table import Table
from pfds_solver import policy
from pfds_solver.analysis.solution import Solution
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.given import Dense, Given, Listed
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
    held, given = np.flatnonzero(~np.isnan(fixed[:, 0])), problem.pairs
    if options.is_plain and np.ptp(fixed[held], axis=0).max() / given.delta.max() > 1e9:
        raise refusal("out_of_range.fixed", remedies.INTERVAL)
    if isinstance(given, Listed) or given.weights is not None:
        given = _linked(given, fixed, labels, options)
    return replace(problem, pairs=given, fixed=fixed)


def _linked(given: Given, fixed: Floats, labels: list[str], options: Options) -> Given:
    """Groups that only their fixed points join get a link of next to no weight."""
    held = np.flatnonzero(~np.isnan(fixed[:, 0]))
    weights = np.ones_like(given.delta) if given.weights is None else given.weights.copy()
    ends = given.ends if isinstance(given, Listed) else None
    *_, graph = pairs.links(weights > 0, pairs.Names(labels, False, ends))
    group = connected_components(graph, directed=False)[1]
    first, *others = np.sort(held[np.unique(group[held], return_index=True)[1]])
    if not others:
        return given
    lengths = np.linalg.norm(fixed[others] - fixed[first], axis=1)
    if options.level is not Level.RATIO:
        lengths[:] = given.delta.max()
    weight, delta = policy.LINK_WEIGHT * weights.max(), given.delta.copy()
    if isinstance(given, Dense):
        cells = row_start(given.n, int(first)) + np.array(others) - first - 1
        delta[cells], weights[cells] = lengths, weight
        return replace(given, delta=delta, weights=weights)
    ends = np.hstack([given.ends, np.array([[first] * len(others), others], np.int32)])
    order = np.lexsort(ends[::-1])
    return replace(
        given,
        delta=np.append(delta, lengths)[order],
        weights=np.append(weights, np.full(len(others), weight))[order],
        ends=ends.take(order, axis=1),
        senses=None if given.senses is None else np.pad(given.senses, (0, len(others)))[order],
    )


def _report(finished: Finished) -> Report:
    model = finished.model
    if model.targets.has_units:
        _check_places(model, finished.solution)
    return {"fixed": finished.named(np.flatnonzero(~model.constraint.movable))}


def _check_places(model: Model, solution: Solution) -> None:
    """The pairs among the fixed points test the places themselves."""
    given, held, unit = model.problem.pairs, ~model.constraint.movable, model.pairs.unit
    among, x = _pairs_among(given, np.flatnonzero(held)[:300]), solution.configuration / unit
    i, j = given.ends_of(among)
    delta, d = given.delta[among] / unit, np.linalg.norm(x[i] - x[j], axis=1)
    sample, senses = solution.fit.sample, solution.fit.sample_senses
    for a, b in (delta, d), (sample if senses is None else sample[senses == 0]).T / unit:
        if a.any() and not 0.7 < (a @ b) / (b @ b or np.inf) < 1.4:
            return warn("fixed_points_misfit.units", remedies.INTERVAL, field="fixed")
    misfit = np.linalg.norm(delta - d) / (np.linalg.norm(d) or np.inf)
    if held.mean() < 0.5 and misfit > max(0.1, 1.5 * solution.fit.stress_1):
        warn("fixed_points_misfit.labels", field="fixed", share=misfit)
    return None


def _pairs_among(given: Given, objects: Integers) -> Integers:
    """The positions of those that are known."""
    if isinstance(given, Dense):
        i, j = (objects[k] for k in np.triu_indices(len(objects), 1))
        among = row_start(given.n, i) + j - i - 1
    else:
        among = np.flatnonzero(np.isin(given.ends, objects).all(axis=0))
    if given.weights is not None:
        among = among[policy.are_data(given.weights)[among]]
    return np.asarray(among if given.senses is None else among[given.senses[among] == 0])


def _refused(options: Options) -> list[str]:
    return of_a_plain_matrix(options) + ["scree"] * bool(options.scree)


VARIANT = Variant("fixed points", _refused, _report)
