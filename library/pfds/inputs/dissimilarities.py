"""From a matrix as it was read to one dissimilarity and one weight for each pair."""

from functools import partial

import numpy as np
from scipy.spatial.distance import squareform

from pfds.errors import refusal
from pfds.inputs import pairs, titres
from pfds.inputs.conversion import convert, powered_weights, raise_to_power
from pfds.inputs.notes import Notes
from pfds.notices import remedies, warn
from pfds.notices.text import counted
from pfds.options import Conversion, Negative, Options
from pfds.tables.matrix import Matrix
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.paths import paths_from, undirected

_CONVERTED = {
    Conversion.SUBTRACT: "Subtracted each similarity from {ceiling:g}.",
    Conversion.NEGATIVE_LOG: "Took −log s of each similarity.",
    Conversion.CORRELATION: "Took √(1 − r) of each correlation.",
    Conversion.PROBIT: "Took |Φ⁻¹(p)| of each proportion.",
    Conversion.PATTERN: "Took each entry as an edge of length 1.",
    Conversion.TITRE: "Took each titre as the two-fold dilutions below its serum's highest.",
}


def with_ceiling(options: Options, matrix: Matrix, weights: Floats | None) -> Options:
    if options.conversion is not Conversion.SUBTRACT or options.ceiling is not None:
        return options
    values, unweighted = matrix.values, None if weights is None else weights == 0
    if matrix.sparse is not None:
        sides = matrix.sparse.triangles()[1]
        kept = sides if unweighted is None else [side[~unweighted] for side in sides]
        values, unweighted = np.concatenate([matrix.sparse.diagonal(), *kept]), None
    counts = np.isfinite(values)
    if unweighted is not None:
        counts &= ~(squareform(unweighted) if values.ndim == 2 else unweighted)
    ceiling = float(values.max(where=counts, initial=-np.inf)) if counts.any() else 0.0
    return options.filled(ceiling=ceiling)


def dissimilarities(
    sides: list[Floats],
    names: pairs.Names,
    weights: Floats | None,
    options: Options,
    notes: Notes,
) -> Floats:
    """One value a pair, converted; NaN where it is missing. Listed edges stay their lengths."""
    for side in sides if weights is not None else ():
        side[weights == 0] = np.nan
    if options.paths and names.ends is None and not any(np.isnan(side).any() for side in sides):
        _drop_absent_edges(sides)
    if options.conversion is Conversion.PATTERN:
        if names.ends is None and not np.isnan(sides).all(axis=0).any():
            _drop_absent_edges(sides)
        sides = [np.where(np.isnan(side), side, 1.0) for side in sides]

    def check(side: Floats, below: bool) -> None:
        if options.conversion is None and options.negative is Negative.REFUSE:
            ways = options.paths and remedies.PATTERN, remedies.NEGATIVE_AS_ZERO, remedies.SHIFT
            pairs.check_not_negative(side, names, below, *ways)
        elif options.conversion is Conversion.PROBIT:
            # Proportions p and 1 − p only agree once they are converted.
            convert(side, options, partial(names.refuse, below=below))

    delta = pairs.merged(sides, names, options.symmetrize, check)
    if options.conversion is not Conversion.PROBIT:
        convert(delta, options, names.refuse)
    if options.conversion is Conversion.TITRE:
        assert names.ends is not None
        sera = names.ends[1] - names.ends[1].min()
        notes.shift = titres.bases(delta, sera, options)
        delta += notes.shift[sera]
    if options.conversion is not None:
        notes.steps.append(_CONVERTED[options.conversion].format(ceiling=options.ceiling))
    if options.negative is not Negative.REFUSE and (count := np.count_nonzero(delta < 0)):
        if options.negative is Negative.SHIFT:
            notes.shift = -float(np.nanmin(delta))
            delta += notes.shift
            notes.steps.append(f"Added {notes.shift:g} to every dissimilarity.")
        else:
            notes.steps.append(f"Set {counted(int(count), 'negative value')} to 0.")
        np.maximum(delta, 0, out=delta)
    if options.paths and names.ends is None:
        _fill_with_paths(delta, names, notes)
    if not options.paths or names.ends is None:
        raise_to_power(delta, options, names.refuse)
    if options.power != 1:
        notes.steps.append(f"Raised the dissimilarities to the power {options.power:g}.")
    return delta


def _drop_absent_edges(sides: list[Floats]) -> None:
    """With no pair missing there would be nothing to fill, so this is an adjacency matrix."""
    if any((side == 0).any() for side in sides):
        warn("zeros_as_absent_edges")
    for side in sides:
        side[side == 0] = np.nan


def _fill_with_paths(delta: Floats, names: pairs.Names, notes: Notes) -> None:
    if not (absent := np.isnan(delta)).any() or absent.all():
        return
    pairs.check_connected(~absent, names)
    n, edges = len(names.labels), np.flatnonzero(~absent)
    links = undirected(n, names.at(edges), delta[edges])
    for first in range(0, n - 1, 256):
        sources = np.arange(first, min(first + 256, n - 1))
        for i, lengths in zip(sources.tolist(), paths_from(links, sources), strict=True):
            row = slice(row_start(n, i), row_start(n, i + 1))
            np.copyto(delta[row], lengths[i + 1 :], where=absent[row])
    notes.steps.append(f"Filled {counted(int(absent.sum()), 'missing pair')} with shortest paths.")


def with_missing(
    delta: Floats, weights: Floats | None, names: pairs.Names, options: Options
) -> tuple[Floats, Floats | None, int]:
    n, plain = len(names.labels), weights is None and not options.weight_power
    if plain and 2 * len(delta) == n * (n - 1) and delta.max() >= 1e-300:
        return delta, None, 0
    if (absent := np.isnan(delta)).all():
        raise refusal("nothing_to_map.missing")
    missing = int(np.count_nonzero(absent)) + n * (n - 1) // 2 - len(delta)
    if missing or options.weight_power:
        weights = np.ones_like(delta) if weights is None else weights
        delta[absent] = weights[absent] = 0
    if delta.max() < 1e-300:
        raise refusal("nothing_to_map.zero")
    assert weights is not None
    if options.weight_power:
        weights = powered_weights(delta, weights, options.weight_power, names.refuse)
    if weights.max() < 1e-300:
        raise refusal("out_of_range.weights")
    # Past this ratio a weight is lost in rounding beside the largest, wherever it is used.
    faint = weights < 1e-30 * weights.max()
    if missing or faint.any():
        delta[faint] = weights[faint] = 0
        pairs.check_connected(~faint, names)
        if not delta.any():
            raise refusal("nothing_to_map.weighted")
    return delta, None if weights.min() == 1 == weights.max() else weights, missing
