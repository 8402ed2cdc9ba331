"""The pairs as the solver is given them: all of a matrix, a list of some, or several matrices.

Pairs are in scipy's condensed order, (0,1), (0,2), ..., (1,2), ...
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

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
    senses: Integers | None = field(default=None, kw_only=True)
    """Where there are bounds: 1 if δ is a pair's least distance, −1 its greatest, 0 if measured."""

    @property
    def n(self) -> int:
        return objects_for(len(self.delta))

    def ends_of(self, positions: Integers) -> tuple[Integers, Integers]:
        """The objects of the pairs at these places of `delta`."""
        return pairs_at(self.n, positions)

    def keeping(self, kept: Flags) -> Self:
        """The same with all other pairs missing."""
        weights = kept * (1.0 if self.weights is None else self.weights)
        senses = None if self.senses is None else self.senses * kept
        return replace(self, delta=self.delta * kept, weights=weights, senses=senses)


@tagged("listed")
@dataclass(frozen=True)
class Listed:
    """Only the known pairs, where those are few."""

    delta: Floats
    weights: Floats | None
    """Above 0. None stands for all 1."""
    ends: Integers
    """The pairs' objects i and j > i, as two rows."""
    senses: Integers | None = field(default=None, kw_only=True)
    n: int = field(kw_only=True)

    def ends_of(self, positions: Integers) -> tuple[Integers, Integers]:
        """The objects of the pairs at these places of `delta`."""
        i, j = self.ends[:, positions].astype(np.intp)
        return i, j

    def keeping(self, kept: Flags) -> Self:
        """The same with all other pairs missing."""
        return replace(self, **_entries(self, kept), ends=self.ends[:, kept])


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


def _entries(given: Given, chosen: Flags | Integers) -> dict[str, Any]:
    each = {"delta": given.delta, "weights": given.weights, "senses": given.senses}
    return {name: None if values is None else values[chosen] for name, values in each.items()}


def listed(
    dense: Dense, chosen: Integers, ends: Integers, n: int, row_count: int | None = None
) -> Listed:
    """The `chosen` entries as a list, where `ends` are their objects."""
    parts: dict[str, Any] = _entries(dense, chosen) | {"ends": ends.astype(np.int32), "n": n}
    if dense.weights is not None and (parts["weights"] == 1).all():
        parts["weights"] = None
    return Listed(**parts) if row_count is None else Rectangle(**parts, row_count=row_count)


def known(given: Given) -> Flags:
    return np.ones(len(given.delta), bool) if given.weights is None else given.weights > 0


def measured(given: Given) -> Flags:
    """Which pairs are known, and by more than a bound."""
    return known(given) if given.senses is None else known(given) & (given.senses == 0)


def groups(given: Given, kept: Flags) -> tuple[int, Integers]:
    """Into how many groups the `kept` pairs join the objects, and each object's."""
    links = np.ones(np.count_nonzero(kept), bool), given.ends_of(np.flatnonzero(kept))
    found: tuple[int, Integers] = connected_components(
        csr_array(links, (given.n, given.n)), directed=False
    )
    return found


def connecting(given: Given, kept: Flags, spare: Integers) -> Flags:
    """`kept`, with those of the `spare` pairs that join its groups, the earliest preferred."""
    count, group = groups(given, kept)
    if count == 1:
        return kept
    a, b = np.sort(group[np.array(given.ends_of(spare))], axis=0).astype(np.int64)
    firsts = np.unique(a * count + b, return_index=True)[1]
    places = csr_array((firsts + 1.0, (a[firsts], b[firsts])), (count, count))
    joined = kept.copy()
    joined[spare[minimum_spanning_tree(places).data.astype(np.intp) - 1]] = True
    return joined
