"""The one step that a transformation adds: fit disparities d̂ to the distances.

The admissible disparities form a convex cone, such as all rising functions of δ. Projecting d on
the cone gives Kruskal's disparities. Rescaled to ½ Σ w d̂² = 1 they minimise σ over the admissible
d̂ of that size, so they take δ's place in the gradient, and at a stationary point σ is the square
of Stress-1.

Kruskal and Carroll (1969), "Geometrical models and badness-of-fit functions"; Borg and Groenen
(2005), Modern Multidimensional Scaling, chapters 9 and 11.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.pairs.ranked import RankedPairs
from pfds_solver.problem import SolverOptions


class Transformation(ABC):
    curve_knots: ClassVar[int]
    """How many knots, at most, record the fitted curve."""

    def __init__(self, pairs: RankedPairs, options: SolverOptions) -> None:
        self.pairs, self.options = pairs, options

    @abstractmethod
    def fit(self, d: Floats) -> Floats:
        """The disparities for each row of distances, which are in the order of `pairs`."""

    @abstractmethod
    def fit_bins(self, delta: Floats, d: Floats, weights: Floats) -> Floats:
        """The same for bins, given their mean δ, mean distance and total weight."""

    @property
    def allows_bins(self) -> bool:
        return True

    def curve(self, fitted: Floats) -> Floats:
        """Some (dissimilarity, disparity) along these disparities, their ends among them."""
        pairs = self.pairs
        knots = np.column_stack([pairs.delta[pairs.starts], pairs.group_means(fitted)[0]])
        most = min(self.curve_knots, len(knots))
        some: Floats = knots[np.linspace(0, len(knots) - 1, most).round().astype(int)]
        return some

    @staticmethod
    @abstractmethod
    def apply(delta: Floats, curve: Floats) -> Floats:
        """New dissimilarities through a fitted curve of knots (δ, d̂)."""
