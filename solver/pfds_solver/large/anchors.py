"""Moving rows against anchors, in the precision that the anchors' places have.

With the others fixed, a point's Guttman transform is the weighted mean over them of
y + δ (x − y) / |x − y|. An epoch takes that mean over one batch of anchors, and moves a share of
the way there: stochastic approximation, after Robbins and Monro (1951). All rows get the same
batch, so that its noise moves neighbours alike; and each batch is spread evenly over the map,
which takes most of that noise away.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pfds_solver.analysis.fit import measure
from pfds_solver.arrays import Floats, Integers
from pfds_solver.large.sampling import by_regions, ranges
from pfds_solver.model import Model
from pfds_solver.pairs.tiles import FEW_ROWS
from pfds_solver.problem import SampledRows
from pfds_solver.targets.kernels import SOFTENING
from pfds_solver.transforms import TRANSFORMATIONS

BATCH = 256
"""Anchors in one epoch."""
CANDIDATE_ERROR = 0.01
"""The share of a place's distances that its score may leave out. δ is smooth too, and has far less
than that in common with what is left out."""
INNER_PRODUCT_AXES = 128
"""Wider rows are projected on this many axes. What the rest add to an inner product is noise."""
OCTAVES, STEPS_IN_AN_OCTAVE = 32, 512
"""Of a curve's table. Even steps would leave ordinary pairs only one, beside a wild value."""
CURVE_STEPS = OCTAVES * STEPS_IN_AN_OCTAVE


class Dissimilarities:
    """δ, or the disparities of a fitted curve, between any rows and anchors, in the map's units."""

    dtype: type[np.floating[Any]] = np.float32

    def __init__(self, model: Model) -> None:
        self.features, self.unit = features_of(model), model.pairs.unit
        self.metric = self.features.metric
        self.anchors = self.encoded(self.features.anchor_rows)

    @cached_property
    def _axes(self) -> Floats | None:
        rows, count = self.features.anchor_rows, INNER_PRODUCT_AXES
        if rows.shape[1] <= count:
            return None
        x = self.metric.prepared(rows) / self._length
        x, axes = x.astype(self.dtype), x[:count].T.astype(self.dtype)
        for _ in range(3):
            axes = np.linalg.qr(x.T @ (x @ axes)).Q
        return axes

    @property
    def _length(self) -> float:
        """The distance between prepared rows that is one unit of the map."""
        return float(self.unit ** (0.5 / self.metric.exponent))

    def encoded(self, rows: Floats) -> Floats:
        if not self.metric.is_euclidean:
            return self.metric.prepared(rows, np.float32 if self.metric.is_product else np.float64)
        x = (self.metric.prepared(rows) / self._length).astype(self.dtype)
        return _with_lengths(x if self._axes is None else x @ self._axes, np.vecdot(x, x))

    def batch(self, anchors: Integers) -> Floats:
        chosen = self.anchors[anchors]
        return _transposed(chosen) if self.metric.is_euclidean else chosen

    def between(self, rows: Floats, batch: Floats, curve: Floats | None) -> Floats:
        if self.metric.is_euclidean:
            delta: Floats = rows @ batch
            np.abs(delta, out=delta)
            delta **= self.dtype(self.metric.exponent) if self.metric.exponent != 0.5 else 0.5
        else:
            delta = (self.metric.between(rows, batch) / self.unit).astype(self.dtype)
        if curve is None:
            return delta
        # The last entry is the table's largest δ, beyond which the curve goes on in proportion.
        shares = delta / curve[-1]
        places = np.log2(np.clip(shares, 2.0**-OCTAVES, 1)) * STEPS_IN_AN_OCTAVE
        inside = curve.take((places + (CURVE_STEPS + 0.5)).astype(np.intp))
        fitted: Floats = inside * np.maximum(shares, 1)
        return fitted

    def ratios(self, rows: Floats, batch: Floats, curve: Floats | None, squares: Floats) -> Floats:
        """δ / d in the place of `squares`, which are d². With plain δ, one root serves both."""
        if curve is None and self.metric.is_euclidean and self.metric.exponent == 0.5:
            np.abs(np.divide(rows @ batch, squares, out=squares), out=squares)
            return np.sqrt(squares, out=squares)
        delta = self.between(rows, batch, curve)
        return np.divide(delta, np.sqrt(squares, out=squares), out=squares)


class PreciseDissimilarities(Dissimilarities):
    dtype = np.float64


def features_of(model: Model) -> SampledRows:
    assert isinstance(model.problem.extension, SampledRows)
    return model.problem.extension


def source_for(model: Model, places: Floats) -> Dissimilarities:
    return model.derived(Dissimilarities if places.dtype == np.float32 else PreciseDissimilarities)


def tabulated(model: Model, x: Floats) -> Floats | None:
    """The curve that fits the core's n × p map, at geometric steps of δ."""
    if not model.targets.fitted:
        return None
    knots = measure(model, x).curve / model.pairs.unit
    delta = knots[-1, 0] * np.logspace(-OCTAVES, 0, CURVE_STEPS + 1, base=2)
    return np.append(TRANSFORMATIONS[model.options.level].apply(delta, knots), delta[-1]).astype(
        np.float32
    )


def _with_lengths(x: Floats, squares: Floats) -> Floats:
    """[a, |a|², 1], whose product with `_transposed` of [b, |b|², 1] is |a − b|²."""
    padded = np.empty((len(x), x.shape[1] + 2), x.dtype)
    padded[:, :-2], padded[:, -2], padded[:, -1] = x, squares, 1
    return padded


def _transposed(padded: Floats) -> Floats:
    return np.vstack([-2 * padded[:, :-2].T, padded[:, -1], padded[:, -2]])


@dataclass(frozen=True)
class AnchorBatch:
    rows: Floats
    """As `Dissimilarities.between` wants them."""
    places: Floats
    """Their positions likewise."""
    weighted: Floats
    """The rows w y and w, with weights that sum to 1."""
    middle: Floats

    @classmethod
    def of(
        cls, source: Dissimilarities, anchors: Integers, weights: Floats, x: Floats
    ) -> "AnchorBatch":
        y, w = x[anchors], (weights / weights.sum()).astype(x.dtype)
        squares = np.vecdot(y, y)
        soft = SOFTENING * float(np.finfo(x.dtype).eps / np.finfo(np.float32).eps)
        places = _transposed(
            _with_lengths(y, squares * (1 + 4 * soft) + soft * np.median(squares) + 1e-30)
        )
        return cls(source.batch(anchors), places, np.ascontiguousarray([*(y.T * w), w]), w @ y)

    def squares(self, x: Floats) -> Floats:
        squares: Floats = _with_lengths(x, np.einsum("np,np->n", x, x)) @ self.places
        return squares

    def distances(self, x: Floats) -> Floats:
        d = self.squares(x)
        return np.sqrt(d, out=d)

    def move(self, x: Floats, ratios: Floats, share: float) -> None:
        """`ratios` are δ / d."""
        few = len(self.weighted) <= FEW_ROWS
        sums = np.matvec(ratios, self.weighted).T if few else ratios @ self.weighted.T
        x += share * (self.middle + x * (sums[:, -1:] - 1) - sums[:, :-1])

    def misfit(self, x: Floats, delta: Floats) -> Floats:
        """Each row's mean squared residual."""
        squares: Floats = np.square(self.distances(x) - delta) @ self.weighted[-1]
        return squares


def outliers(x: Floats, weights: Floats) -> Integers:
    """The few anchors that would sway a batch alone."""
    squares = np.square(x - np.median(x, axis=0)).sum(axis=1)
    far = np.flatnonzero(squares > 9 * np.median(squares))
    return far[np.argsort(-(weights * squares)[far], kind="stable")[: BATCH // 2]]


def stratified(
    x: Floats, weights: Floats, random: np.random.Generator
) -> list[tuple[Integers, Floats]]:
    """Batches that take one anchor from each small region of the map, with their weights. The
    outliers are in every batch."""
    rare = outliers(x, weights)
    others = random.permutation(np.setdiff1d(np.arange(len(x)), rare))
    count = max(1, round(len(x) / BATCH))
    order = by_regions(x, others, 1.5 * count, ranges, random)
    return [
        (
            np.append(order[k::count], rare),
            np.append(weights[order[k::count]] * count, weights[rare]),
        )
        for k in range(count)
    ]


class Candidates:
    """Places to choose from, each costing a row Σ w (d² − 2 δ d) over some batches.

    A place's distances are a smooth function on the map, so a few combinations of them hold nearly
    all, and δ only has to meet those."""

    def __init__(self, places: Floats, batches: list[AnchorBatch]) -> None:
        self.places = places
        d = np.hstack([batch.distances(places) for batch in batches]).astype(np.float64)
        weighted = d * np.concatenate([batch.weighted[-1] for batch in batches])
        self.squares = np.vecdot(weighted, d).astype(places.dtype)
        # Scaled, so that far places do not take all the accuracy.
        lengths = np.linalg.norm(weighted, axis=1, keepdims=True)
        scaled = weighted / lengths
        values, vectors = np.linalg.eigh(scaled @ scaled.T)
        lost = np.cumsum(values * vectors**2, axis=1).max(axis=0)
        mix = vectors[:, lost > CANDIDATE_ERROR**2]
        self.mix = (2 * lengths * mix).T.astype(places.dtype)
        ends = np.cumsum([batch.weighted.shape[1] for batch in batches])
        self.bases = np.split((scaled.T @ mix).astype(places.dtype), ends[:-1])

    def best(self, deltas: list[Floats]) -> Floats:
        """For each row, given its δ to each batch."""
        products = sum(delta @ basis for delta, basis in zip(deltas, self.bases, strict=True))
        places: Floats = self.places[(self.squares - products @ self.mix).argmin(axis=1)]
        return places
