"""Every known pair of a finished map, a block at a time, so that memory does not grow with them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import pairs_at
from pfds_solver.pairs.given import Given, Listed
from pfds_solver.problem import Rows

BLOCK = 50_000
WIDTH = 7
"""A block's columns: the two objects, from 0; dissimilarity, weight, disparity, distance, sense."""


@dataclass(frozen=True)
class KnownPairs:
    """Each part has an entry for each of the problem's pairs, and may be read from elsewhere."""

    delta: Rows
    weights: Rows | None = None
    ends: Rows | None = None
    """Of listed pairs: all first objects, and then all second ones."""
    disparities: Rows | None = None
    """Where they are fitted."""
    senses: Rows | None = None

    @classmethod
    def of(cls, pairs: Given, disparities: Rows | None) -> "KnownPairs":
        ends = pairs.ends.reshape(-1) if isinstance(pairs, Listed) else None
        return cls(pairs.delta, pairs.weights, ends, disparities, pairs.senses)  # type: ignore[arg-type]

    def blocks(self, x: Floats, multiple: float | None, has_links: bool) -> Iterator[Floats]:
        """For the map `x`. Disparities that are not fitted are a `multiple` of δ, or unknown."""
        count, unit, least = len(self.delta), float(np.abs(x).max()), 0.0
        spans = [slice(start, min(start + BLOCK, count)) for start in range(0, count, BLOCK)]
        if has_links and self.weights is not None:
            least = 2 * policy.LINK_WEIGHT * max(self.weights[span].max() for span in spans)
        for span in spans:
            delta = self.delta[span]
            if self.ends is None:
                i, j = pairs_at(len(x), np.arange(span.start, span.stop))
            else:
                halves = span, slice(count + span.start, count + span.stop)
                i, j = (self.ends[half].astype(np.intp) for half in halves)
            weights = np.ones(len(delta)) if self.weights is None else self.weights[span]
            fitted = self.disparities
            disparities = delta * (multiple or np.nan) if fitted is None else fitted[span]
            distances = np.linalg.norm((x[i] - x[j]) / unit, axis=1) * unit
            senses = np.zeros(len(delta)) if self.senses is None else self.senses[span]
            if self.senses is not None:
                disparities = np.where((distances - delta) * senses > 0, distances, delta)
            block = np.column_stack([i, j, delta, weights, disparities, distances, senses])
            if len(block := block[weights > least]):
                yield block
