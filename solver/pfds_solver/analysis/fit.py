"""How well a finished map fits, measured in double precision from true differences.

Stress-1 is that of Kruskal (1964), "Multidimensional scaling by optimizing goodness of fit to a
nonmetric hypothesis". Its disparities are those of the level that are nearest to the distances: at
the ratio level the best multiple of δ, unless fixed points or bounds set the units.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from pfds_solver import policy
from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import unmet
from pfds_solver.model import Model
from pfds_solver.pairs.condensed import row_start
from pfds_solver.targets.by_source import SourceTargets
from pfds_solver.targets.fitted import FittedTargets
from pfds_solver.targets.guarded import GuardedTargets
from pfds_solver.targets.ratio import Targets

WORST = 10
SAMPLE = 20_000


@dataclass(frozen=True)
class Fit:
    """Lengths are in the input's units."""

    stress: float
    stress_1: float
    point_stress: Floats
    """Each object's share; the shares sum to 1, or are all 0 in a perfect fit."""
    worst: Integers
    """The objects (i, j) of the worst-fitted pairs, worst first."""
    worst_values: Floats
    """Their dissimilarity, distance, disparity and share of the stress."""
    sample: Floats
    """Dissimilarity and distance of the known pairs, or of a random SAMPLE of them."""
    curve: Floats
    """Knots (dissimilarity, disparity) of the fitted transformation."""
    collapsed: float
    """The share of pairs that a fitted level has drawn together though their δ is not small."""
    by_source: Floats | None = None
    """Each source's Stress-1."""
    disparities: Floats | float | None = None
    """One for each entry of the problem's `delta`, or the multiple of δ that they all are. None
    where no one set of pairs has them."""
    sample_senses: Integers | None = None
    """Which pairs of the sample are bounds, and which way."""


def measure(model: Model, x: Floats) -> Fit:
    """`x` has a row for each point, in the solver's units, and then any for parameters."""
    if isinstance(model.targets, SourceTargets):
        return _measure_sources(model, model.targets, x)
    if isinstance(model.targets, GuardedTargets):
        return _measure_guarded(model, model.targets, x)
    whole = model.has_matrix and type(model.targets) is Targets
    return _measure_tiles(model, x) if whole else _measure_pairs(model, x)


def _measure_tiles(model: Model, x: Floats) -> Fit:
    n, by_point, spread, overlap = model.n, np.zeros(model.n), 0.0, 0.0
    worst: list[tuple[float, int, int]] = []
    for rows, columns, squares, d_squares, products in _tile_residuals(model, x):
        by_point[rows] += squares @ np.ones(squares.shape[1])
        by_point[columns] += np.ones(len(squares)) @ squares
        spread, overlap = spread + d_squares, overlap + products
        floor = worst[-1][0] if len(worst) == WORST else -1.0
        if squares.max() > floor:
            if squares.size > WORST and floor < 0:
                floor = float(np.partition(squares, -WORST, axis=None)[-WORST]) * (1 - 1e-12)
            above = np.flatnonzero(squares > floor)
            above = above[np.argsort(-squares.ravel()[above], kind="stable")[:WORST]]
            for i, j in zip(*np.unravel_index(above, squares.shape), strict=True):
                worst.append((float(squares[i, j]), int(rows.start + i), int(columns.start + j)))
            worst = sorted(worst, key=lambda pair: (-pair[0], pair[1:]))[:WORST]
    total = float(by_point.sum()) / 2
    pairs = np.array([pair[1:] for pair in worst if pair[0] > 0], np.intp).reshape(-1, 2)
    i, j = pairs.T
    delta = model.problem.pairs.delta[row_start(n, i) + j - i - 1]
    shares = np.array([pair[0] for pair in worst[: len(pairs)]]) / (total or 1.0)
    shrinkage = overlap / 2 * (not model.has_given_units)
    disparities = (1 + shrinkage) * delta
    return Fit(
        stress=total / 2,
        stress_1=float(np.sqrt(max(total - 2 * shrinkage**2, 0) / spread)),
        point_stress=by_point / (2 * total or 1.0),
        worst=pairs,
        worst_values=np.column_stack([delta, _lengths(model, x, i, j), disparities, shares]),
        **_sample(model, x),
        curve=_identity(model),
        collapsed=0.0,
        disparities=1 + shrinkage,
    )


def _tile_residuals(model: Model, x: Floats) -> Iterator[tuple[slice, slice, Floats, float, float]]:
    """w (δ − d)² with each pair once, Σ w d² and Σ w δ (d − δ), a tile at a time."""
    for tile in model.matrix.delta_for_a_pass():
        d = cdist(x[tile.rows], x[tile.columns])
        w = model.matrix.weights.at(tile) if model.pairs.weighted else None
        spread = float(np.vdot(d, d if w is None else w * d))
        d -= tile.values
        weighted = d if w is None else w * d
        overlap = float(np.vdot(weighted, tile.values))
        d *= weighted
        if tile.diagonal:
            d, spread, overlap = np.triu(d, 1), spread / 2, overlap / 2
        yield tile.rows, tile.columns, d, spread, overlap


def _identity(model: Model) -> Floats:
    return np.array([[0.0, 0.0], [model.pairs.largest] * 2])


def _measure_pairs(model: Model, x: Floats) -> Fit:
    ranked, n, unit = model.pairs.ranked, model.n, model.pairs.unit
    if model.has_matrix:
        d, (i, j) = pdist(x)[ranked.positions], np.divmod(ranked.cells, n)
    else:
        i, j = model.problem.pairs.ends_of(ranked.positions)
        d = np.linalg.norm(x[i] - x[j], axis=1)
    fitted, curve = ranked.delta / unit, _identity(model)
    if isinstance(model.targets, FittedTargets):
        fitted = model.targets.transformation.fit(d[None])[0]
        curve = model.targets.transformation.curve(fitted) * [1, unit]
    if (senses := model.problem.pairs.senses) is not None:
        fitted = d - unmet(d - fitted, senses[ranked.positions])
    squares = ranked.weighted((fitted - d) ** 2)
    total, spread = float(squares.sum()), float(ranked.weighted(d) @ d)
    disparities: Floats | float = 1.0
    if model.targets.fitted:
        disparities = np.zeros(len(model.problem.pairs.delta))
        disparities[ranked.positions] = fitted * unit
    elif not model.has_given_units:
        disparities = float(ranked.weighted(d) @ fitted) / 2
        fitted = disparities * fitted
    return Fit(
        total / (spread if model.targets.fitted else 2),
        float(np.sqrt(ranked.weighted((fitted - d) ** 2).sum() / spread)),
        *_shares(n, i, j, squares, ranked.delta, d * unit, fitted * unit),
        **_sample(model, x),
        curve=curve,
        collapsed=collapsed(d, ranked.delta / unit) if model.targets.fitted else 0.0,
        disparities=disparities,
    )


def _shares(
    n: int, i: Integers, j: Integers, squares: Floats, *lengths: Floats
) -> tuple[Floats, Integers, Floats]:
    """Each object's share of the squares; the worst pairs; and their lengths with their share."""
    total = float(squares.sum()) or 1.0
    top = np.argpartition(-squares, min(WORST, len(squares) - 1))[:WORST]
    top = top[np.argsort(-squares[top], kind="stable")]
    top = top[squares[top] > 0]
    return (
        (np.bincount(i, squares, n) + np.bincount(j, squares, n)) / (2 * total),
        np.column_stack([i[top], j[top]]),
        np.column_stack([*(values[top] for values in lengths), squares[top] / total]),
    )


def _measure_sources(model: Model, sources: SourceTargets, x: Floats) -> Fit:
    """A pair's lengths are those of the source that fits it worst. The sample has disparities in
    δ's place, since no one curve serves all sources."""
    w, unit = sources.separately.weights, model.pairs.unit
    d = sources.lengths(x.T[None])[2]
    d, fitted, projected = (
        d[0],
        np.broadcast_to(sources.disparities(d), d.shape)[0],
        sources.separately.fit(d)[0],
    )
    misfits = w * (d - fitted) ** 2
    squares, worst = misfits.mean(axis=0), misfits.argmax(axis=0)[None]
    lengths = (
        np.take_along_axis(a, worst, 0)[0] * unit for a in (sources.separately.delta, d, fitted)
    )
    i, j = np.triu_indices(model.n, 1)
    return Fit(
        float(squares.sum() / 2),
        float(np.sqrt(squares.sum() / 2)),
        *_shares(model.n, i, j, squares, *lengths),
        **_against_disparities(model, fitted[w > 0], d[w > 0]),
        collapsed=collapsed(d[w > 0], sources.separately.delta[w > 0])
        if model.targets.fitted
        else 0.0,
        by_source=np.sqrt(np.vecdot(w, (d - projected) ** 2) / np.vecdot(w * d, d)),
    )


def _measure_guarded(model: Model, guarded: GuardedTargets, x: Floats) -> Fit:
    """Without the guard: the mean over the rows, or the one table, of Stress-1 squared."""
    pairs, unit, (d, fitted) = guarded.listed, model.pairs.unit, model.targets.listed_lengths(x.T)
    sets = pairs.i * (len(guarded.separately.delta) > 1)
    spreads = np.bincount(sets, pairs.weights * d * d)
    squares = pairs.weights * (d - fitted) ** 2 / spreads[sets] / len(spreads)
    return Fit(
        float(squares.sum()),
        float(np.sqrt(squares.sum())),
        *_shares(
            model.n, pairs.i, pairs.j, squares, model.problem.pairs.delta, d * unit, fitted * unit
        ),
        **_against_disparities(model, fitted, d),
        collapsed=0.0,
        disparities=fitted * unit,
    )


def _against_disparities(model: Model, fitted: Floats, d: Floats) -> dict[str, Any]:
    chosen = model.random(0, 6).permutation(len(d))[:SAMPLE]
    line = np.array([[0.0, 0.0], [fitted.max()] * 2])
    unit = model.pairs.unit
    return {"sample": np.column_stack([fitted, d])[np.sort(chosen)] * unit, "curve": line * unit}


def collapsed(d: Floats, delta: Floats) -> float:
    return float(np.mean((d < 0.02 * np.sqrt(np.mean(d * d))) & (d < 0.2 * delta)))


def _lengths(model: Model, x: Floats, i: Integers, j: Integers) -> Floats:
    lengths: Floats = np.linalg.norm(x[i] - x[j], axis=1) * model.pairs.unit
    return lengths


def _sample(model: Model, x: Floats) -> dict[str, Any]:
    weights, count = model.problem.pairs.weights, model.pairs.known
    if weights is not None and model.problem.fixed is not None:
        weights = weights * policy.are_data(weights)
        count = int(np.count_nonzero(weights))
    chosen = (
        np.arange(count) if count <= SAMPLE else model.random(0, 6).integers(count, size=SAMPLE)
    )
    if weights is not None and count < len(weights):
        chosen = np.flatnonzero(weights)[chosen]
    lengths = _lengths(model, x, *model.problem.pairs.ends_of(chosen))
    senses = model.problem.pairs.senses
    return {
        "sample": np.column_stack([model.problem.pairs.delta[chosen], lengths]),
        "sample_senses": None if senses is None else senses[chosen],
    }
