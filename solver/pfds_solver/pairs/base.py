"""What every source of pairs offers: δ scaled so that ½ Σ w δ² = 1, and the Laplacian V of w.

Each part is made on first use. All of it follows from the problem, so none is ever saved.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from math import sqrt

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.pairs.given import Given
from pfds_solver.pairs.ranked import RankedPairs

_CHUNK = 1 << 16


class Pairs(ABC):
    def __init__(self, given: Given) -> None:
        self.given, self.n = given, given.n
        self.threads = 1
        """How many cores a pass over the pairs may use. It never changes a result."""
        delta, weights = given.delta, given.weights
        self.known = len(delta) if weights is None else int(np.count_nonzero(weights))
        self.complete = self.known == self.n * (self.n - 1) // 2
        unequal = weights is not None and bool(weights.min() < weights.max())
        self.weighted = unequal or not self.complete
        self.weight_scale = 1.0 if weights is None else 1 / float(weights.max())
        self.largest = float(delta.max())
        """In the input's units."""
        total = 0.0
        for start in range(0, len(delta), _CHUNK):
            part = delta[start : start + _CHUNK] / self.largest
            if weights is None:
                total += float(part @ part)
            else:
                total += float(part @ (weights[start : start + _CHUNK] * self.weight_scale * part))
        self.unit = self.largest * sqrt(total / 2)
        """One length of the solver's, in the input's units."""

    @property
    def raw_scale(self) -> float:
        """½ Σ w δ² in the input's units."""
        return self.unit * self.unit / self.weight_scale

    @cached_property
    def ranked(self) -> RankedPairs:
        return RankedPairs(self.given.delta, self.given.weights, self.weight_scale)

    @property
    @abstractmethod
    def cells(self) -> int:
        """How many entries a pass over the pairs visits."""

    @abstractmethod
    def weight_sums(self, power: float) -> Floats:
        """Σ wᵖᵒʷᵉʳ over each object's known pairs."""

    @abstractmethod
    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        """V Z for centred Z."""

    @abstractmethod
    def v_inverse_times(self, z: Floats) -> Floats:
        """V⁺ Z for centred Z, or what stands in for it."""

    @cached_property
    def degrees(self) -> Floats:
        """The diagonal of V."""
        return self.weight_sums(1)

    @cached_property
    def neighbours(self) -> float:
        """The median over the objects of (Σ w)² / Σ w²: how many pairs hold a typical one."""
        return float(np.median(self.degrees**2 / np.maximum(self.weight_sums(2), 1e-300)))
