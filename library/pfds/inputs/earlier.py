"""A map that the user already has, as `follow` or `initial`, and how the new one has moved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pfds.analysis.finished import Finished, Report
from pfds.errors import InputError, about, refusal
from pfds.files import Hints, read_rows
from pfds.inputs import fixed, preferences
from pfds.inputs.features.labelling import coordinates
from pfds.inputs.objects import Objects
from pfds.inputs.variant import Variant
from pfds.notices import remedies, warn
from pfds.options.data import EARLIER, job_id_in
from pfds.schema.result import Movement, ResultFields
from pfds.tables.matrix import Matrix, check_labels, numbered, respelled
from pfds.tables.table import Table
from pfds_solver.analysis.procrustes import shifted_to
from pfds_solver.analysis.rivals import MOVED
from pfds_solver.arrays import Floats
from pfds_solver.problem import Earlier, Problem

MUCH_BETTER = 0.05
"""A notice says so when the free map's Stress-1 is lower by this share, and by over 0.001."""
OTHER_UNITS = 1.5
"""Another says so when one of the two maps is so many times the size of the other."""
UNLIKE = 0.75
"""And another when, at one size, they are this many radii apart. Shuffled labels give about 1.3."""


def as_table(given: Any) -> Any:
    """A result, or a mapping with a point in each item. One of named columns stays as it is."""
    if isinstance(given, ResultFields):
        result: Any = given
        if "".join(result.labels).isdigit() and _is_by_index(result):
            return result.to_frame()
        return Table(np.asarray(result.configuration), result.labels)
    if isinstance(given, Mapping) and given:
        rows = [row if hasattr(row, "__len__") else [row] for row in given.values()]
        if len(rows) < len(rows[0]) or any(isinstance(c, str) for row in rows for c in row):
            return given
    return fixed.as_table(given) if not isinstance(given, Mapping) or given else given


def _is_by_index(result: Any) -> bool:
    """Whether its objects are known by the index of their data frame."""
    index = getattr(result, "_index", None)
    return index is not None and result.labels in (numbered(len(index), 1), list(map(str, index)))


def with_earlier(
    problem: Problem, given: Mapping[str, Any], objects: Objects, p: int, hints: Hints
) -> tuple[Problem, list[str] | None]:
    """The problem with any earlier map; and the labels of that map's objects that have gone."""
    if not (names := [name for name in EARLIER if name in given]):
        return problem, None
    if len(names) > 1:
        raise refusal(
            "no_data.both",
            remedies.without("initial"),
            at="/follow",
            first=names[0],
            second=names[1],
        )
    with about(name := names[0]):
        if job_id_in(given[name]):
            raise refusal("cannot_follow.no_service")
        places, removed = _places(name, read_rows(as_table(given[name]), hints), objects, p)
        known = ~np.isnan(places[:, 0])
        if (shared := int(known[problem.core].sum())) <= p and not known.all():
            raise refusal(
                "cannot_follow.sample" if known.sum() > p else "cannot_follow",
                remedies.without(name),
                shared=int(known.sum()),
                needed=p + 1,
                sampled=shared,
                theirs=removed or None,
                ours=objects.labels,
            )
        held = places[problem.core][known[problem.core]]
        if not (np.ptp(held, axis=0) > 1e-12 * np.abs(held).max() + 1e-300).any():
            raise refusal("nothing_to_map.initial")
    return replace(problem, earlier=Earlier(places, name == "follow")), removed or None


def _places(name: str, table: Table, objects: Objects, p: int) -> tuple[Floats, list[str]]:
    if table.series and set(table.rows or ()).isdisjoint(objects.own_names):
        table = replace(table, rows=None, indexed=False)
    found = coordinates(table)
    values = found.values[:, None] if found.values.ndim == 1 else found.values
    rows, removed = (None, []) if values.shape[1] != p else _rows(name, found, table, objects)
    if rows is None:
        width, n = values.shape[1], len(objects.kept)
        if found.labels:
            way = 0 < width < n and remedies.dimensions(width)
            raise refusal("size_mismatch.fixed", way, columns=width, dimensions=p)
        raise refusal(
            "size_mismatch.initial", rows=len(values), columns=width, objects=n, dimensions=p
        )
    absent = np.isnan(values).all(axis=1, keepdims=True)
    if len(bad := np.argwhere(~(np.abs(values) < 1e300) & ~absent)):
        i, j = bad[0]
        raise refusal("infinite_value.initial", at=f"/{i}/{j}", row=i + 1, column=j + 1)
    return np.vstack([values, np.full(p, np.nan)])[rows], removed


def _rows(
    name: str, found: Matrix, table: Table, objects: Objects
) -> tuple[list[int] | None, list[str]]:
    """Each object's row, or −1; and the labels of the rows that are left."""
    size, everyone = len(found.values), objects.all_labels
    is_named = bool(objects.matrix.labels or objects.renamed)
    by_index = table.indexed and (objects.matrix.default_index or "".join(everyone).isdigit())
    labels = found.labels or (numbered(size, 0) if by_index else None)
    spellings = [everyone, objects.matrix.labels or everyone]
    if table.indexed and objects.matrix.default_index:
        spellings.insert(0, numbered(len(everyone), 0))  # both are pandas's own numbers
    if objects.rows:
        spellings.append(preferences.other_spelling(everyone, objects.rows))
    labels = labels and respelled(labels, everyone)
    names = max(spellings, key=lambda names: len(set(names).intersection(labels or ())))
    place = {label: k for k, label in enumerate(labels or ())}
    rows = [place.get(names[k], -1) for k in objects.kept]
    try:
        # A table of these very objects may also go by position, or count them from 0.
        by_label = name == "follow" and labels and is_named
        if not by_label and (whole := objects.rows_in(name, found, size)) is not None:
            if name == "follow" and bool(found.labels) != is_named and -1 in rows:
                warn("matched_by_position.rows" if is_named else "matched_by_position.objects")
            left_out = set(everyone) - set(objects.labels)
            return whole, [label for label in labels or () if label in left_out]
    except InputError as error:
        if error.code != "labels_differ":
            raise
    if not labels:
        return None, []
    check_labels(labels)
    if not is_named:
        warn("matched_by_position.numbers")
    used = set(rows)
    return rows, [label for k, label in enumerate(labels) if k not in used]


def old_places(finished: Finished) -> Floats | None:
    """In the new map's frame. A start is only turned to, so it is shifted there."""
    earlier, x = finished.model.problem.earlier, finished.solution.configuration
    if earlier is None or earlier.followed or finished.model.constraint.sets_frame:
        return None if earlier is None else earlier.places
    return shifted_to(earlier.places, x)


def _report(finished: Finished) -> Report:
    solution, old = finished.solution, old_places(finished)
    assert old is not None
    unit = max(np.abs(solution.configuration).max(), np.nanmax(np.abs(old)))
    x, old, kept = solution.configuration / unit, old / unit, ~np.isnan(old[:, 0])
    shifts = np.linalg.norm(x - old, axis=1)
    own, best = solution.fit.stress_1, solution.best_stress_1
    if finished.model.problem.follows:
        if own - best > max(MUCH_BETTER * own, 0.001):
            way = remedies.NOT_FOLLOWING
            warn("better_map_exists", way, field="follow", own=own, best=best)
        factor = _radius(x[kept]) / _radius(old[kept])
        if not 1 / OTHER_UNITS < factor < OTHER_UNITS:
            warn("other_size", field="follow", factor=factor)
        new, then = (each[kept] - each[kept].mean(axis=0) for each in (x, old))
        if _radius(new - factor * then) > UNLIKE * _radius(new):
            numbers = "".join(finished.named(np.flatnonzero(kept))).isdigit()
            warn("unlike_earlier_map", field="follow", numbers=numbers)
    movement = Movement(
        added=finished.named(np.flatnonzero(~kept)),
        removed=finished.removed or [],
        moved=finished.named(np.flatnonzero(shifts > MOVED * _radius(x))),
        rms_shift=unit * np.sqrt(np.mean(shifts[kept] ** 2)),
        best_stress_1=best,
    )
    return {"movement": movement}


def _radius(x: Floats) -> float:
    return float(np.sqrt(x.var(axis=0).sum())) or 1e-300


VARIANT = Variant("an earlier map", lambda _: (), _report)
