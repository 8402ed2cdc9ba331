"""Pairs of which only a bound is known: reading them, checking them, and their part of a result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pfds.analysis.finished import Finished, Report
from pfds.errors import InputError, refusal
from pfds.files import Hints
from pfds.files.bounds import StandIns
from pfds.inputs import pairs
from pfds.inputs.conversion import Refuse
from pfds.inputs.variant import Variant, of_a_plain_matrix
from pfds.notices import collecting, note, remedies, warn
from pfds.options import Conversion, Options
from pfds.schema.result import Bounds
from pfds.tables.matrix import Matrix
from pfds_solver.analysis.second_places import measured_pairs, with_second_places
from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.given import Given, groups, known, measured
from pfds_solver.problem import Conditionality, Level

SLACK = 1e-6
"""A bound is violated when it is missed by over this share of the largest dissimilarity."""


def read(
    reader: Callable[[Hints], Matrix], hints: Hints, options: Options
) -> tuple[Matrix, StandIns | None]:
    """The table with stand-ins for any bounds. A cell such as <18 can also be a label, or text in
    a column that is not used, so a table that has no bound among its values is read as it is."""
    stand_ins, failure = StandIns(options.conversion is Conversion.TITRE), None
    try:
        with collecting() as doubts:
            matrix = reader(replace(hints, stand_ins=stand_ins))
    except InputError as error:
        failure = error
    else:
        values = matrix.values if matrix.sparse is None else matrix.sparse.values
        if not stand_ins.bounds or stand_ins.parted(values)[1].any():
            note(*doubts)
            labels = matrix.labels and [stand_ins.written.get(k, k) for k in matrix.labels]
            return replace(matrix, labels=labels), stand_ins if stand_ins.bounds else None
    try:
        if stand_ins.bounds and not (failure and failure.met_limit):
            with collecting() as plain_doubts:
                matrix = reader(hints)
            note(*plain_doubts)
            return matrix, None
    except InputError as error:
        failure = failure or error
    assert failure is not None
    note(*doubts)
    if failure.code == "pair_repeated" and stand_ins.bounds:
        raise refusal("invalid_bounds.repeated", cause=failure.notices[0])
    raise failure


def without_stand_ins(matrix: Matrix, stand_ins: StandIns | None) -> Matrix:
    if stand_ins is None:
        return matrix
    if (cells := matrix.sparse) is None:
        return replace(matrix, values=stand_ins.parted(matrix.values)[0])
    return replace(matrix, sparse=replace(cells, values=stand_ins.parted(cells.values)[0]))


def senses_of(
    sides: list[Floats],
    stand_ins: StandIns,
    weights: Floats | None,
    names: pairs.Names,
    options: Options,
) -> Integers:
    """Each pair's sense once it is converted. The stand-ins of `sides` become their bounds."""
    each = []
    for side in sides:
        if weights is not None:
            side[weights == 0] = np.nan
        side[:], senses = stand_ins.parted(side)
        if senses.any() or ((side != 0) & (side == side)).any():
            each.append((side, senses))
    if len(each) == 2:
        _reconcile(*each[0], *each[1], names, options)
    found = np.zeros(len(sides[0]), np.int8)
    for side, senses in each:
        found = np.where(senses, converted(side, senses, options, names.refuse), found)
    return found


def _reconcile(
    a: Floats, of_a: Integers, b: Floats, of_b: Integers, names: pairs.Names, options: Options
) -> None:
    """In place. A value in one triangle stands for a bound in the other."""
    differ = (of_a != of_b) & (a == a) & (b == b)
    opposed = differ & (of_a == -of_b)
    # Where the bound does not hold for the other triangle's number.
    broken = differ & ((a - b) * (of_a - of_b) > 0) & (opposed | (not options.symmetrize))
    twice = (
        (of_a * of_b > 0) & (np.abs(a - b) > pairs.ROUNDING * np.abs(a)) & (not options.symmetrize)
    )
    for bad, key in ((broken, "contradict"), (opposed | twice, "both_ways")):
        if bad.any():
            k, signs = int(bad.argmax()), ("", ">", "<")
            one, other = f"{signs[of_a[k]]}{a[k]:g}", f"{signs[of_b[k]]}{b[k]:g}"
            way = not opposed[k] and remedies.SYMMETRIZE
            raise names.refusal(k, f"invalid_bounds.{key}", way, one=one, other=other)
    for side, senses, other_side in ((a, of_a, b), (b, of_b, a)):
        gives_way = differ & (senses != 0)
        side[gives_way], senses[gives_way] = other_side[gives_way], 0


def converted(values: Floats, senses: Integers, options: Options, refuse: Refuse) -> Integers:
    """The senses after the conversion, which turns a bound round if it falls. A titre that is a
    bound is moved, in place, to the next dilution."""
    if options.conversion is None:
        refuse(values, (senses < 0) & (values < 0), "invalid_bounds.below_zero")
        return senses
    if options.conversion is Conversion.PROBIT:
        refuse(values, senses * (values - 0.5) < 0, "invalid_bounds.probit")
        return np.abs(senses)
    if options.conversion is Conversion.TITRE:
        values *= 2.0**senses
    return -senses


def check(given: Given) -> None:
    if not measured(given).any():
        raise refusal("invalid_bounds.only")


def _refused(options: Options) -> list[str]:
    by_row = options.conditionality is Conditionality.ROW
    asked = {
        "conditionality": by_row,
        "level": options.level is not Level.RATIO and not by_row,
        "paths": options.paths,
    }
    return of_a_plain_matrix(options) + [name for name in asked if asked[name]]


def _report(finished: Finished) -> Report:
    given = finished.model.problem.pairs
    assert given.senses is not None
    bounds = np.flatnonzero(known(given) & (given.senses != 0))
    x, largest = finished.solution.configuration, finished.model.pairs.largest
    i, j = given.ends_of(bounds)
    excess = np.linalg.norm((x[i] - x[j]) / largest, axis=1) - given.delta[bounds] / largest
    violated = int(np.count_nonzero(excess * given.senses[bounds] < -SLACK))
    return {"bounds": Bounds(count=len(bounds), violated=violated, **_loose_points(finished))}


def _loose_points(finished: Finished) -> dict[str, list[str]]:
    """Those that a warning names only some of."""
    model, solution, field = finished.model, finished.solution, finished.field
    given, movable = model.problem.pairs, model.constraint.movable
    loose = (measured_pairs(model) <= model.p) & movable
    if labels := finished.named(np.flatnonzero(loose)):
        way = 4 * len(labels) <= model.n and remedies.without_objects(labels)
        warn("loosely_pinned", way, field=field, labels=labels, needed=model.p + 1)
    group = groups(given, measured(given))[1]
    held = group[~movable] if not movable.all() else np.bincount(group).argmax()
    if len(apart := np.flatnonzero(~np.isin(group, held) & ~loose)):
        warn("loosely_pinned.groups", field=field, labels=finished.named(apart))
    x, others = solution.configuration / model.pairs.unit, np.flatnonzero(movable & ~loose)
    x -= x.mean(axis=0)
    if len(twice := with_second_places(model, x, solution.fit.stress, others)):
        warn("second_place", field=field, labels=finished.named(twice))
    return {"loosely_pinned": labels, "second_place": finished.named(twice)}


VARIANT = Variant("bounds", _refused, _report)
