"""The main table of a job, as a value for each pair of the objects that are kept."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pfds.errors import InputError, about, counted, quoted, remedy
from pfds.files import Hints, read_matrix, read_rows
from pfds.inputs import large, pairs
from pfds.inputs.features import advice, metrics
from pfds.inputs.features.choosing import Chooser, Features
from pfds.inputs.features.standardizing import FittedStep, standardized
from pfds.inputs.notes import Notes
from pfds.inputs.objects import Objects
from pfds.limits import Limits
from pfds.options import Missing, Options
from pfds.tables.matrix import Matrix, check_labels
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.problem import Level, Problem, Stability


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


def matrix(
    given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes, warnings: list[str]
) -> MainTable:
    with about("dissimilarities"):
        found = pairs.held(
            read_matrix(given["dissimilarities"], hints_for(options, limits)), limits
        )
        n = pairs.object_count(found, limits)
    warnings += found.warnings
    notes.columns, notes.columns_left_out = list(found.columns), list(found.columns_left_out)
    objects = objects_of(
        "dissimilarities", found, n, given.get("labels"), options, limits, notes, warnings
    )
    kept = objects.matrix.among(objects.kept) if len(objects.kept) < n else objects.matrix
    n = len(objects.kept)
    if kept.sparse is not None and n <= limits.max_objects:
        needs_all = options.paths or options.needs_a_matrix
        if needs_all or not policy.few_pairs(n, kept.sparse.triangles()[0].shape[1]):
            check_count("dissimilarities", n, options, limits)
            kept = kept.dense()
    if kept.sparse is not None and options.paths:
        large.check_graph_options(n, given, options, limits)
    check_count("dissimilarities", n, options, limits, listed=kept.sparse is not None)
    return MainTable(objects, kept)


def features(
    given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes, warnings: list[str]
) -> MainTable:
    with about("features"):
        table = read_rows(given["features"], hints_for(options, limits))
        warnings += table.warnings
        chosen, found = Chooser(options, notes, warnings).features(table)
        if (n := len(chosen.values)) < 2:
            raise InputError("Expected a row of numbers for each of at least two objects.")
    objects = objects_of(
        "features", found, n, given.get("labels"), options, limits, notes, warnings
    )
    with about("features"):
        chosen = chosen.of_objects(objects.kept)
        doubts = list(advice.about_the_table(table, chosen, objects.labels, options))
        warnings += doubts
        with _with_advice(doubts):
            limits.for_features().check_objects(len(objects.kept))
            chosen = _without_gaps(chosen, objects, options, limits, notes)
    names = objects.labels
    if is_large := len(names) > large.most_in_a_matrix(options, limits):
        large.check_options(len(names), given, options, limits)
    else:
        check_count("features", len(names), options, limits)
    if not is_large or options.standardize:
        chosen = replace(chosen, values=chosen.values.astype(np.float64, copy=False))
    with about("features"), _with_advice(doubts):
        raw, steps = chosen, list[FittedStep]()
        chosen = replace(chosen, values=standardized(chosen, names, options, notes.steps, steps))
        warnings += advice.about_the_values(chosen, raw, names, options)
        values: Floats
        if is_large:
            metrics.check(chosen.values, names, options.metric, warnings)
            values, problem = np.empty(0), large.problem_of(chosen, options)
        else:
            values, problem = metrics.dissimilarities(chosen, names, options.metric, warnings), None
    columns = counted(len(notes.columns), "column")
    notes.steps.append(f"Compared the objects on {columns} by the {options.metric} metric.")
    if problem is not None:
        notes.steps.append(f"Mapped a sample of {problem.n:,} objects, and extended that to all.")
    return MainTable(objects, Matrix(values), chosen, raw, problem, steps)


@contextmanager
def _with_advice(doubts: list[str]) -> Iterator[None]:
    """A refusal may be only a consequence of mapping the wrong thing."""
    try:
        yield
    except InputError as error:
        raise type(error)(" ".join([*doubts, str(error)]), error.errors[0]["pointer"]) from None


def hints_for(options: Options, limits: Limits) -> Hints:
    shared = Hints.__dataclass_fields__.keys() & Options.model_fields.keys()
    return Hints(limits, **{name: getattr(options, name) for name in shared})


def objects_of(
    field: str,
    found: Matrix,
    n: int,
    labels: Any,
    options: Options,
    limits: Limits,
    notes: Notes,
    warnings: list[str],
) -> Objects:
    if found.labels is not None and labels is None:
        with about(field):
            try:
                check_labels(found.labels)
            except InputError as error:
                raise InputError(f"{error} Correct them, or give labels.") from None
    objects = Objects.of(found, n, labels, hints_for(options, limits), warnings)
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

    def cell(flags: np.ndarray) -> tuple[str, str]:
        i, j = np.argwhere(flags)[0]
        name = names[j] if names[j].isdigit() else quoted(names[j])
        return f"Feature {name} of {quoted(objects.labels[i])}", f"/{i}/{j}"

    if np.isinf(x).any():
        where, pointer = cell(np.isinf(x))
        raise InputError(f"{where} is infinite.", pointer)
    if not (count := int(gaps.sum())):
        return chosen
    if options.missing is Missing.REFUSE:
        where, pointer = cell(gaps)
        rows = counted(int(gaps.any(axis=1).sum()), "object")
        drop = f", {remedy('missing', 'drop', False)} to leave out {rows}" * (
            int((~gaps.any(axis=1)).sum()) > options.dimensions
        )
        pairwise = f", or {remedy('missing', 'pairwise', False)} to compare what each pair has" * (
            len(x) <= large.most_in_a_matrix(options, limits)
        )
        raise InputError(
            f"{where} is missing ({counted(count, 'empty cell')} in all). "
            f"{remedy('missing', 'zero')} if empty means none{drop}{pairwise}.",
            pointer,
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
        limits.check("max_schedule_objects", n, 'objects with a schedule other than "auto"')
    if options.level is not Level.RATIO and not listed:
        limits.check("max_fitted_objects", n, f"objects at the {options.level} level")


def _check_dimensions(n: int, options: Options) -> None:
    if options.dimensions >= n:
        raise InputError(
            f"dimensions is {options.dimensions}, but {n} objects need at most {n - 1}.",
            "/dimensions",
        )
    most = {None: n, Stability.JACKKNIFE: policy.JACKKNIFE_AT_MOST}.get(
        options.stability, policy.RESAMPLING_AT_MOST
    )
    if n > most:
        raise InputError(
            f"The {options.stability} method takes up to {most:,} objects, but there are {n:,}.",
            "/stability",
        )
    if options.stability is Stability.JACKKNIFE and n < options.dimensions + 3:
        raise InputError(
            f"A jackknife in {counted(options.dimensions, 'dimension')} needs "
            f"{options.dimensions + 3} objects.",
            "/stability",
        )
    if (options.scree or 0) > (most := min(n - 1, policy.SCREE_AT_MOST)):
        raise InputError(f"scree is {options.scree}, but can be at most {most} here.", "/scree")
    if options.certify and n > policy.BOUND_AT_MOST:
        raise InputError(
            f"certify works for up to {policy.BOUND_AT_MOST:,} objects, but there are {n:,}.",
            "/certify",
        )
