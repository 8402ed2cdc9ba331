"""Several matrices over the same objects, matched by label and checked one by one."""

from collections import Counter
from collections.abc import Mapping, ValuesView
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import islice
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from pfds.analysis.finished import Finished, Report
from pfds.errors import about, amended, refusal
from pfds.files import Hints, read_matrix, read_stack, sheets_in
from pfds.inputs import pairs, similarities
from pfds.inputs.conversion import powered_weights
from pfds.inputs.dissimilarities import dissimilarities, with_ceiling
from pfds.inputs.main_table import MainTable, check_count, hints_for, objects_of
from pfds.inputs.notes import Notes
from pfds.inputs.objects import Objects
from pfds.inputs.variant import Variant, of_a_plain_matrix
from pfds.inputs.weights import weights_for
from pfds.limits import Limits
from pfds.notices import Notice, remedies, warn
from pfds.notices.record import Part
from pfds.notices.text import quoted
from pfds.notices.wording import worded
from pfds.options import Layout, Negative, Options
from pfds.schema.result import Source
from pfds.tables.matrix import Matrix, check_labels, numbered
from pfds_solver.analysis.axes import loose_axes
from pfds_solver.arrays import Floats
from pfds_solver.pairs.given import Sources
from pfds_solver.problem import Problem, Stability
from pfds_solver.targets.by_source import SourceTargets, pooled

MOST_SOURCES = 1000
MOST_CELLS = 5_000_000
"""Sources times pairs."""


def named(given: Any) -> dict[str, Any]:
    """Each matrix under its name: a key, a file's own, or else its number."""
    if _is_concatenated(given):
        return {str(name): given.xs(name) for name in given.index.unique(0)}
    if _is_one_table(given):
        return {"1": given}
    if isinstance(given, Mapping):
        return {str(name): matrix for name, matrix in given.items()}
    if isinstance(given, bytes | bytearray | str | PurePath):
        given = [given]
    if hasattr(given, "iloc") or getattr(given, "ndim", 2) < 2 or not hasattr(given, "__len__"):
        raise refusal("wrong_shape.sources")
    if _is_one_square(given):
        raise refusal("wrong_kind_of_data.one_matrix", remedies.AS_MATRIX)
    paths = [PurePath(item).name if isinstance(item, str | PurePath) else "" for item in given]
    return dict(zip(names_of_files(paths), given, strict=True))


def _is_concatenated(given: Any) -> bool:
    """A data frame of squares below each other, whose index has the source and then the label."""
    is_frame = hasattr(given, "iloc") and given.ndim == 2 and given.index.nlevels == 2
    return is_frame and set(given.index.unique(1)) == set(given.columns)


def _is_one_table(given: Any) -> bool:
    """A data frame; or records, rows or named columns with text in them, which no matrix is."""
    if hasattr(given, "iloc"):
        return bool(given.ndim == 2)
    items = list(given.values()) if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple) or not items:
        return False
    parts = [item.values() if isinstance(item, Mapping) else item for item in items[:12]]
    cells = (
        cell
        for part in parts
        if isinstance(part, list | tuple | ValuesView)
        for cell in islice(part, 12)
    )
    return any(isinstance(cell, str) and cell not in ("NA", "NaN") for cell in cells)


def _is_one_square(given: Any) -> bool:
    """Its rows could pass for condensed vectors."""
    if not all(
        isinstance(row, list | tuple | np.ndarray) and len(row) == len(given) for row in given
    ):
        return False
    try:
        square = np.array(given, float)
    except (TypeError, ValueError):
        return False
    if square.ndim != 2:
        return False
    return not np.nan_to_num(square.diagonal()).any() or np.allclose(
        square, square.T, equal_nan=True
    )


def names_of_files(files: list[str]) -> list[str]:
    stems = [name.removesuffix(".gz").rpartition(".")[0] or name for name in files]
    counts = Counter(stems)
    return [
        f"{stem} ({k})" if stem and counts[stem] > 1 else stem or str(k)
        for k, stem in enumerate(stems, 1)
    ]


def read(
    given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes
) -> tuple[MainTable, Options]:
    hints = hints_for(options, limits)
    with about("sources"):
        matrices = _matrices(named(given["sources"]), hints)
        everyone, n = _all_objects(matrices, limits)
    objects = objects_of("sources", everyone, n, given.get("labels"), options, limits, notes)
    check_count("sources", len(objects.kept), options, limits)
    names, common = pairs.Names(objects.labels, False), None
    if "weights" in given:
        with about("weights"):
            _check_one_matrix(given["weights"])
            common = weights_for(given["weights"], objects, names, options, hints)[0]
    with about("sources"):
        if (cells := len(matrices) * n * (n - 1) // 2) > MOST_CELLS:
            raise refusal("too_large", count=cells, what="pairs in all", most=MOST_CELLS)
        squares = {name: _aligned(matrix, objects) for name, matrix in matrices.items()}
        each = _with_ceilings(squares, common, options)
        options = options if len({o.ceiling for o in each}) > 1 else each[0]
        rows = []
        for (name, square), own_options in zip(squares.items(), each, strict=True):
            with _about(name):
                rows.append(_pairs(square, objects.labels, common, own_options, notes))
        notes.steps = [*dict.fromkeys(notes.steps), f"Scaled {len(rows)} sources to count equally."]
        delta, weights = np.moveaxis(np.array(rows), 1, 0)
        pairs.check_connected(weights.any(axis=0), names)
    return MainTable(
        objects, everyone, problem=Problem(pooled(delta, weights)), source_names=[*matrices]
    ), options


def _check_one_matrix(weights: Any) -> None:
    first = weights[0] if isinstance(weights, list | tuple) and weights else None
    if getattr(weights, "ndim", 0) == 3 or getattr(first, "ndim", 0) == 2:
        raise refusal("wrong_shape.weights_stack")


def _with_ceilings(
    squares: dict[str, Matrix], weights: Floats | None, options: Options
) -> list[Options]:
    """A diagonal shows the top of its source's scale. Without one, the sources are taken to share
    a scale, whose top some may never have used."""
    each = [with_ceiling(options, square, weights) for square in squares.values()]
    tops = [own.ceiling or 0.0 for own in each]
    shown = [
        top in square.values.diagonal() for top, square in zip(tops, squares.values(), strict=True)
    ]
    shared = each[int(np.argmax(tops))]
    low = [
        name
        for name, top, own in zip(squares, tops, shown, strict=True)
        if not own and top < 0.6 * max(tops)
    ]
    if low:
        warn("ceiling_guessed.sources", names=low, ceiling=max(tops))
    return [own if has_top else shared for own, has_top in zip(each, shown, strict=True)]


def _about(name: str) -> AbstractContextManager[None]:
    """Put a source's name before the notices given inside the block."""

    def within(cause: Notice) -> Notice:
        # One source of several cannot be sent as other data.
        ways = [remedy for remedy in cause.remedies if remedy.send_as is None]
        parts = [Part(kind="text", text=f"In {quoted(name)}: "), *cause.parts]
        return worded(cause, parts=parts, remedies=ways)

    return amended(within, pointer=lambda _: "")


def _matrices(given: dict[str, Any], hints: Hints) -> dict[str, Matrix]:
    reads = {name: (item, hints) for name, item in given.items()}
    if len(given) == 1:
        (item,) = given.values()
        is_book = isinstance(item, bytes | bytearray) and hints.sheet is None
        sheets = sheets_in(item, hints) if is_book and hints.layout is not Layout.LONG else []
        reads = {name: (item, replace(hints, sheet=name)) for name in sheets}
        if len(sheets) < 2:
            listed = hints.layout is Layout.LONG or hints.columns
            plain = replace(
                hints,
                sheet=None,
                columns=None,
                header=None,
                layout=None if listed else hints.layout,
            )
            reads = {name: (part, plain) for name, part in read_stack(item, hints).items()}
        if not reads:
            raise refusal("source_count.one")
    elif hints.layout is Layout.LONG:
        raise refusal("source_count.long", remedies.without("layout"), count=len(given))
    if not 2 <= len(reads) <= MOST_SOURCES:
        raise refusal("source_count", most=MOST_SOURCES, count=len(reads))
    check_labels([*reads])
    matrices = {}
    for name, (item, own_hints) in reads.items():
        with _about(name):
            matrix = pairs.held(read_matrix(item, own_hints), hints.limits)
            hints.limits.check_objects(pairs.object_count(matrix, hints.limits))
            check_labels(matrix.labels or [])
        matrices[name] = matrix.dense()
    return matrices


def _all_objects(matrices: dict[str, Matrix], limits: Limits) -> tuple[Matrix, int]:
    """A matrix that has only their labels, in the order of the source that has the most."""
    sizes = {name: pairs.object_count(matrix, limits) for name, matrix in matrices.items()}
    own = {name: _labels(matrix, matrices) for name, matrix in matrices.items()}
    fullest = sorted(own, key=lambda name: -sizes[name])
    labels = list(dict.fromkeys(label for name in fullest for label in own[name] or ()))
    n, bare = len(labels) or max(sizes.values()), [name for name in own if own[name] is None]
    if odd := [name for name in bare if sizes[name] != n]:
        raise refusal("size_mismatch.source", name=odd[0], count=sizes[odd[0]], objects=n)
    if labels and bare:
        warn("matched_by_position.sources", names=bare, labels=labels)
    if short := [name for name in own if sizes[name] < n]:
        lacking = sorted(set(labels) - set(own[short[0]] or ()))
        order = len(short) == len(own) and labels
        warn(
            "objects_unmatched.sources",
            name=short[0],
            labels=lacking,
            others=short[1:] or None,
            order=order,
        )
    for name, some in own.items():
        matrices[name] = replace(matrices[name], labels=some)
    indexed = all(matrix.default_index for matrix in matrices.values())
    return Matrix(np.empty(0), labels or None, default_index=indexed), n


def _labels(matrix: Matrix, matrices: dict[str, Matrix]) -> list[str] | None:
    """pandas's own numbers are labels too, beside a frame that has some of them in its index."""
    if matrix.default_index and any(
        all(map(str.isdigit, m.labels or "x")) for m in matrices.values()
    ):
        return numbered(len(matrix.values), 0)
    return matrix.labels


def _aligned(matrix: Matrix, objects: Objects) -> Matrix:
    n, square = len(objects.all_labels), matrix.values
    if square.ndim == 1:
        square = squareform(square, checks=False)
        np.fill_diagonal(square, np.nan)
    position = {label: k for k, label in enumerate(objects.matrix.labels or ())}
    places = [position[label] for label in matrix.labels] if matrix.labels else list(range(n))
    whole = np.full((n, n), np.nan)
    if places != sorted(places):
        square = _mirrored(square)
    whole[np.ix_(places, places)] = square
    return replace(matrix, values=whole).among(objects.kept)


def _mirrored(square: Floats) -> Floats:
    """A triangle that is not used would be mixed with the other, once the objects are reordered."""
    below = np.tri(len(square), k=-1, dtype=bool)
    for unused in (below, below.T):
        if not np.nan_to_num(square[unused]).any():
            return np.where(unused, square.T, square)
    return square


def _pairs(
    square: Matrix,
    labels: list[str],
    common: Floats | None,
    options: Options,
    notes: Notes,
) -> tuple[Floats, Floats]:
    sides, names = pairs.sides_of(square, labels)
    if options.conversion is None and not options.paths:
        pairs.check_diagonal(square, labels)
    delta = dissimilarities(sides, names, common, options, notes)
    weights = ~np.isnan(delta) * (1.0 if common is None else common / common.max())
    if not np.nan_to_num(delta).max() > 1e-300:
        raise refusal("nothing_to_map.source")
    similarities.warn_of_doubt(delta, square, False, options)
    np.nan_to_num(delta, copy=False)
    if options.weight_power:
        weights = powered_weights(delta, weights, options.weight_power, names.refuse)
    return delta, weights / weights.max()


def resample(sources: Sources, random: np.random.Generator) -> Problem | None:
    """Sources drawn with replacement; None if they leave some object without a link to the rest."""
    drawn = np.sort(random.integers(len(sources.delta), size=len(sources.delta)))
    known = squareform(sources.weights[drawn].any(axis=0))
    whole = connected_components(known, directed=False)[0] == 1
    return Problem(pooled(sources.delta[drawn], sources.weights[drawn])) if whole else None


def _refused(options: Options) -> list[str]:
    bootstrap = options.stability is Stability.BOOTSTRAP
    names = [name for name in of_a_plain_matrix(options) if not (name == "stability" and bootstrap)]
    return names + ["negative"] * (options.negative is Negative.SHIFT)


def _report(finished: Finished) -> Report:
    model, solution = finished.model, finished.solution
    assert isinstance(model.targets, SourceTargets) and solution.fit.by_source is not None
    if model.constraint.has_axes and (
        loose := loose_axes(model.targets, solution.configuration, solution.transforms)
    ):
        warn("axes_not_fixed", remedies.IDENTITY, field="model", axes=[k + 1 for k in loose])
    each = zip(
        finished.source_names or (), solution.fit.by_source, solution.transforms, strict=True
    )
    return {
        "sources": [
            Source(
                name=name,
                stress_1=fit,
                transform=b.tolist(),
                weights=np.linalg.norm(b, axis=1).tolist(),
            )
            for name, fit, b in each
        ]
    }


VARIANT = Variant("several sources", _refused, _report)
