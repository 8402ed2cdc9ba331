"""The main table of a job, as a value for each pair of the objects that are kept."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pfds.analysis import CHECKS
from pfds.errors import InputError, about, fault, refusal
from pfds.files import Hints, read_matrix, read_rows
from pfds.files.bounds import StandIns
from pfds.inputs import bounds, large, pairs
from pfds.inputs.features import advice, metrics
from pfds.inputs.features.choosing import Chooser, Features
from pfds.inputs.features.standardizing import FittedStep, standardized
from pfds.inputs.notes import Notes
from pfds.inputs.objects import Objects
from pfds.limits import Limits
from pfds.notices import Notice, note, remedies
from pfds.notices.sentences import Offer
from pfds.notices.text import counted, quoted
from pfds.options import Missing, Options
from pfds.tables.matrix import Matrix, check_labels
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.problem import Level, Problem


@dataclass(frozen=True)
class MainTable:
    objects: Objects
    matrix: Matrix
    """Of the objects that are kept, not yet checked or converted."""
    features: Features | None = None
    """As they were compared."""
    raw: Features | None = None
    """Before standardizing."""
    problem: Problem | None = None
    """Instead of `matrix`: for several sources, or where the objects are too many for a matrix."""
    steps: Sequence[FittedStep] = ()
    source_names: list[str] | None = None
    row_count: int | None = None
    """Of preferences."""
    stand_ins: StandIns | None = None
    """For the bounds in `matrix`."""


def matrix(given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes) -> MainTable:
    with about("dissimilarities"):
        reader = partial(read_matrix, given["dissimilarities"])
        found, stand_ins = bounds.read(reader, hints_for(options, limits), options)
        found = pairs.held(found, limits)
        n = pairs.object_count(found, limits)
    notes.columns, notes.columns_left_out = list(found.columns), list(found.columns_left_out)
    objects = objects_of("dissimilarities", found, n, given.get("labels"), options, limits, notes)
    kept = objects.matrix.among(objects.kept) if len(objects.kept) < n else objects.matrix
    n = len(objects.kept)
    if kept.sparse is not None and n <= limits.max_objects:
        needs_all = options.paths or options.needs_a_matrix
        if needs_all or not policy.few_pairs(n, kept.sparse.triangles()[0].shape[1]):
            check_count("dissimilarities", n, options, limits)
            kept = kept.dense()
    if kept.sparse is not None and options.paths and stand_ins is None:
        large.check_graph_options(n, given, options, limits)
    check_count("dissimilarities", n, options, limits, listed=kept.sparse is not None)
    if stand_ins is not None and kept.sparse is None:
        with about("dissimilarities"):
            limits.check("max_fitted_objects", n, "objects in a matrix with bounds")
    return MainTable(objects, kept, stand_ins=stand_ins)


def features(given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes) -> MainTable:
    with about("features"):
        hints = replace(hints_for(options, limits), stored_columns=_ignores_zeros(options))
        table = read_rows(given["features"], hints)
        chosen, found = (chooser := Chooser(options, notes, limits)).features(table)
        if (n := len(chosen.values)) < 2:
            raise refusal("too_few_objects.rows")
    objects = objects_of("features", found, n, given.get("labels"), options, limits, notes)
    with about("features"):
        chosen = chosen.of_objects(objects.kept)
        doubts = list(advice.about_the_table(table, chosen, objects.labels, options))
        # A doubt about the table's shape comes before any about what its rows or columns are.
        if any(doubt.code == "looks_long" for doubt in chooser.doubts):
            doubts = chooser.doubts
        elif all(doubt.code != "looks_transposed" for doubt in doubts):
            doubts = chooser.doubts + doubts
        note(*doubts)
    with _with_doubts(doubts), about("features"):
        limits.for_features().check_objects(len(objects.kept))
        chosen = _without_gaps(chosen, objects, options, limits, notes)
    names = objects.labels
    if is_large := len(names) > large.most_in_a_matrix(options, limits):
        large.check_options(len(names), given, options, limits)
    else:
        check_count("features", len(names), options, limits)
    if not is_large or options.standardize:
        chosen = replace(chosen, values=chosen.values.astype(np.float64, copy=False))
    with _with_doubts(doubts), about("features"):
        raw, steps = chosen, list[FittedStep]()
        chosen = replace(chosen, values=standardized(chosen, names, options, notes.steps, steps))
        note(*advice.about_the_values(chosen, raw, names, options))
        values: Floats
        if is_large:
            metrics.check(chosen.values, names, options)
            values, problem = np.empty(0), large.problem_of(chosen, options)
        else:
            values, problem = metrics.dissimilarities(chosen, names, options), None
    columns = counted(len(notes.columns), "column")
    compared = f"Compared the objects on {columns} by the {options.metric} metric."
    notes.steps.append(f"{compared} {metrics.DEFINITIONS.get(options.metric, '')}".strip())
    if problem is not None:
        notes.steps.append(f"Mapped a sample of {problem.n:,} objects, and extended that to all.")
    return MainTable(objects, Matrix(values), chosen, raw, problem, steps)


def _ignores_zeros(options: Options) -> bool:
    """Whether a column of nothing but zeros could be left out without changing the map."""
    counting = {"clr", "correlation", "gower", "hamming", "rogerstanimoto", "russellrao", "yule"}
    named = options.columns or options.exclude_columns or options.label_column
    plain = not (named or options.transpose or options.layout or options.stability)
    return plain and counting.isdisjoint([options.metric, *(options.standardize or ())])


@contextmanager
def _with_doubts(doubts: list[Notice]) -> Iterator[None]:
    """A refusal may be only a consequence of mapping the wrong thing."""
    try:
        yield
    except InputError as error:
        raise error.of([*error.errors, *(fault(doubt, "/features") for doubt in doubts)]) from None


def hints_for(options: Options, limits: Limits) -> Hints:
    shared = Hints.__dataclass_fields__.keys() & Options.model_fields.keys()
    own = {name: getattr(options, name) for name in shared}
    return Hints(limits, other_sheet=options.attributes_sheet, **own)


def objects_of(
    field: str,
    found: Matrix,
    n: int,
    labels: Any,
    options: Options,
    limits: Limits,
    notes: Notes,
) -> Objects:
    if found.labels is not None and labels is None:
        with about(field):
            check_labels(found.labels)
    objects = Objects.of(found, n, labels, hints_for(options, limits))
    objects.exclude(options.exclude_objects, notes)
    return objects


def _without_gaps(
    chosen: Features, objects: Objects, options: Options, limits: Limits, notes: Notes
) -> Features:
    x, names = chosen.values, [*chosen.names, *chosen.categories]
    if not chosen.categories and np.isfinite(x).all():
        return chosen
    blanks = [[not cell for cell in cells] for cells in chosen.categories.values()]
    gaps = np.column_stack([np.isnan(x), *blanks])

    def refuse(flags: np.ndarray, key: str, *offers: Offer, **values: Any) -> InputError:
        i, j = np.argwhere(flags)[0]
        name = names[j] if names[j].isdigit() else quoted(names[j])
        return refusal(key, *offers, at=f"/{i}/{j}", name=name, label=objects.labels[i], **values)

    if np.isinf(x).any():
        raise refuse(np.isinf(x), "infinite_value.feature")
    if not (count := int(gaps.sum())):
        return chosen
    if options.missing is Missing.REFUSE:
        incomplete = int(gaps.any(axis=1).sum())
        raise refuse(
            gaps,
            "empty_cells",
            remedies.MISSING_AS_ZERO,
            len(x) - incomplete > options.dimensions and remedies.DROP_INCOMPLETE,
            len(x) <= large.most_in_a_matrix(options, limits)
            and options.metric != "mahalanobis"
            and remedies.PAIRWISE,
            count=count,
            objects=incomplete,
        )
    if options.missing is Missing.ZERO:
        notes.steps.append(f"Took {counted(count, 'empty cell')} as 0.")
        none = {name: [c or "0" for c in cells] for name, cells in chosen.categories.items()}
        return replace(chosen, values=np.nan_to_num(x), categories=none)
    lost = gaps.any(axis=1) if options.missing is Missing.DROP else gaps.all(axis=1)
    objects.leave_out(np.flatnonzero(lost).tolist(), "for empty cells", notes)
    if options.missing is Missing.PAIRWISE:
        notes.steps.append("Compared each pair on the features that both have, scaled up to all.")
    return chosen.of_objects(np.flatnonzero(~lost).tolist())


def check_count(field: str, n: int, options: Options, limits: Limits, listed: bool = False) -> None:
    with about(field):
        _check_size(n, options, limits, listed)
    _check_dimensions(n, options)


def _check_size(n: int, options: Options, limits: Limits, listed: bool) -> None:
    if options.lambdas != "auto":
        limits.check("max_schedule_objects", n, "objects with a given schedule", remedies.AUTOMATIC)
    if options.level is not Level.RATIO and not listed:
        limits.check(
            "max_fitted_objects", n, f"objects at the {options.level} level", remedies.RATIO
        )


def _check_dimensions(n: int, options: Options) -> None:
    if options.dimensions >= n:
        raise refusal(
            "too_many_dimensions",
            remedies.dimensions(n - 1),
            at="/dimensions",
            asked=options.dimensions,
            objects=n,
            most=n - 1,
        )
    for check in CHECKS:
        check(options, n, options.dimensions)
    if options.certify and n > policy.BOUND_AT_MOST:
        raise refusal(
            "too_many_for_option",
            remedies.without("certify"),
            at="/certify",
            name="certify",
            most=policy.BOUND_AT_MOST,
            count=n,
        )
