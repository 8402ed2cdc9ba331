"""The pairs as the solver is given them: all of a matrix, a list of some, or several matrices.

Pairs are in scipy's condensed order, (0,1), (0,2), ..., (1,2), ...
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.pairs.condensed import objects_for, pairs_at


@tagged("dense")
@dataclass(frozen=True)
class Dense:
    """Every pair of a matrix."""

    delta: Floats
    """Finite, non-negative, not all zero, and 0 wherever the weight is."""
    weights: Floats | None = None
    """Non-negative and connecting all objects. None stands for all 1."""

    @property
    def n(self) -> int:
        return objects_for(len(self.delta))

    def ends_of(self, positions: Integers) -> tuple[Integers, Integers]:
        """The objects of the pairs at these places of `delta`."""
        return pairs_at(self.n, positions)

    def keeping(self, kept: Flags) -> Self:
        """The same with all other pairs missing."""
        weights = kept * (1.0 if self.weights is None else self.weights)
        return replace(self, delta=self.delta * kept, weights=weights)


@tagged("listed")
@dataclass(frozen=True)
class Listed:
    """Only the known pairs, where those are few."""

    delta: Floats
    weights: Floats | None
    """Above 0. None stands for all 1."""
    ends: Integers
    """The pairs' objects i and j > i, as two rows."""
    n: int = field(kw_only=True)

    def ends_of(self, positions: Integers) -> tuple[Integers, Integers]:
        """The objects of the pairs at these places of `delta`."""
        i, j = self.ends[:, positions].astype(np.intp)
        return i, j

    def keeping(self, kept: Flags) -> Self:
        """The same with all other pairs missing."""
        weights = None if self.weights is None else self.weights[kept]
        return replace(self, delta=self.delta[kept], weights=weights, ends=self.ends[:, kept])


@tagged("rectangle")
@dataclass(frozen=True)
class Rectangle(Listed):
    """A table of preferences, whose pairs are each of a row and a column."""

    row_count: int = field(kw_only=True)
    """The first so many objects are the rows."""


@tagged("sources")
@dataclass(frozen=True)
class Sources:
    """Several matrices, as a condensed row each. They are scaled to agree on the pairs that they
    share, and weighted so that Σ w δ² is the same for all."""

    delta: Floats
    weights: Floats


@tagged("stacked")
@dataclass(frozen=True)
class Stacked(Dense):
    """Several matrices, of which `delta` and `weights` are the means."""

    sources: Sources = field(kw_only=True)

    def keeping(self, kept: Flags) -> Self:
        delta, weights = self.sources.delta, self.sources.weights
        left = np.vecdot(weights * kept, np.square(delta / delta.max()))
        return replace(
            super().keeping(kept),
            sources=Sources(delta * kept, weights * kept * (left.mean() / left)[:, None]),
        )


Given = Dense | Listed


def listed(
    dense: Dense, chosen: Integers, ends: Integers, n: int, row_count: int | None = None
) -> Listed:
    """The `chosen` entries as a list, where `ends` are their objects."""
    weights = None if dense.weights is None else dense.weights[chosen]
    weights = None if weights is None or (weights == 1).all() else weights
    parts = dense.delta[chosen], weights, ends.astype(np.int32)
    return Listed(*parts, n=n) if row_count is None else Rectangle(*parts, n=n, row_count=row_count)
