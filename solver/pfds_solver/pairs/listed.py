"""Few known pairs, as a list. Memory and time grow with the list, not with n².

With the incidence matrix A, which has a row of +1 and −1 for each pair, A Z holds the pairs'
differences, and V is A′ W A.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg

from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import Listed
from pfds_solver.pairs.laplacians import Solver, solver_for

SHORT_LIST = 4000


class ListedPairs(Pairs):
    def __init__(self, given: Listed) -> None:
        super().__init__(given)
        self.i, self.j = given.ends.astype(np.intp)
        weights = given.weights
        self.weights = np.ones(self.known) if weights is None else weights * self.weight_scale

    @property
    def cells(self) -> int:
        return self.known

    @cached_property
    def delta(self) -> Floats:
        return self.given.delta / self.unit

    @cached_property
    def incidence(self) -> csr_array:
        """A′, which adds up what the pairs give to each of their objects."""
        count = len(self.i)
        entries = np.tile([1.0, -1.0], count), np.column_stack([self.i, self.j]).ravel()
        return csr_array((*entries, np.arange(0, 2 * count + 1, 2)), (count, self.n)).T.tocsr()

    @cached_property
    def graph(self) -> csr_array:
        """A row for each object: its partners, and δ."""
        return self.graph_of(self.delta)

    def graph_of(self, lengths: Floats) -> csr_array:
        pairs, partners, starts = self.of_objects(np.arange(self.n))
        return csr_array((lengths[pairs], partners, starts), (self.n, self.n))

    @cached_property
    def v(self) -> csr_array:
        laplacian: csr_array = (self.incidence * self.weights).tocsr() @ self.incidence.T
        laplacian.sort_indices()  # scipy would, at some later time, and so change how sums round
        return laplacian

    @cached_property
    def _solver(self) -> Solver:
        return solver_for(self.v)

    def weight_sums(self, power: float) -> Floats:
        powers = self.weights**power
        return self.by_object(powers)

    def by_object(self, values: Floats) -> Floats:
        """The sum of a value for each pair over each object's pairs."""
        sums = np.bincount(self.i, values, self.n) + np.bincount(self.j, values, self.n)
        return sums.astype(np.float64, copy=False)

    def misfit(self, d: Floats, targets: Floats) -> Floats:
        """Each object's Σ w (δ − d)², with `targets` as δ."""
        return self.by_object(self.weights * (d - targets) ** 2)

    def of_objects(self, objects: Integers) -> tuple[Integers, Integers, Integers]:
        """Their pairs and their partners in those, one after another, and where each begins."""
        # Indexing the matrix would build another, and a patch's search asks this very often.
        matrix = self.incidence
        first = matrix.indptr[objects]
        counts = matrix.indptr[objects + 1] - first
        starts = np.concatenate([[0], counts.cumsum()])
        entries = np.repeat(first - starts[:-1], counts) + np.arange(starts[-1])
        pairs = matrix.indices[entries]
        return pairs, np.where(matrix.data[entries] > 0, self.j[pairs], self.i[pairs]), starts

    def differences(self, z: Floats) -> Floats:
        differences: Floats = z.take(self.i, axis=-1)
        differences -= z.take(self.j, axis=-1)
        return differences

    def gathered(self, values: Floats) -> Floats:
        """A′ times a value for each pair, along the last axis."""
        rows = values.reshape(-1, len(self.i))
        # One product for all has to transpose them, which only pays while they fit the cache.
        together = len(self.i) < SHORT_LIST
        sums = (self.incidence @ rows.T).T if together else [self.incidence @ row for row in rows]
        return np.ascontiguousarray(sums).reshape(*values.shape[:-1], self.n)

    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        product: Floats = (self.v @ z.reshape(-1, self.n).T).T.reshape(z.shape)
        return product

    def v_inverse_times(self, z: Floats) -> Floats:
        solved = np.ascontiguousarray(self._solver(z.reshape(-1, self.n).T).T).reshape(z.shape)
        solved -= solved.mean(axis=-1, keepdims=True)
        return solved

    def v_solve(self, z: Floats) -> Floats:
        """V⁺ Z to four digits, even where `v_inverse_times` is only a preconditioner."""
        m = LinearOperator(self.v.shape, self.v_inverse_times, dtype=float)
        return np.array([cg(self.v, row, M=m, rtol=1e-4, maxiter=200)[0] for row in z])
