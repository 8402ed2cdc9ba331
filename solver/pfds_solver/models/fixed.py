"""One map in which some points have given places, so that no rotation of it is free.

Stress does not change with a shift, so maps stay centred as everywhere else, and the fixed points
move as one body. With C the matrix that makes one object of them all, the preconditioner is
C (C′VC)⁺ C′, whose step is the Guttman transform under the constraint: de Leeuw and Heiser (1980),
"Multidimensional scaling with restrictions on the configuration".
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import centred, principal_axes
from pfds_solver.models.one_map import Model
from pfds_solver.pairs.laplacians import Solver, solver_for
from pfds_solver.pairs.listed import ListedPairs


class FixedModel(Model):
    @cached_property
    def held(self) -> Integers:
        return np.flatnonzero(~self.movable)

    @cached_property
    def places(self) -> Floats:
        """Of the fixed points about their centre, axes first."""
        assert self.problem.fixed is not None
        return centred(self.problem.fixed[self.held].T) / self.pairs.unit

    @cached_property
    def _body(self) -> csr_array:
        """C′."""
        names = np.arange(self.n)
        names[self.held] = self.held[0]
        entries = np.ones(self.n), (np.unique(names, return_inverse=True)[1], np.arange(self.n))
        return csr_array(entries)

    @cached_property
    def _solver(self) -> Solver:
        assert isinstance(self.pairs, ListedPairs)
        return solver_for(self._body @ self.pairs.v @ self._body.T)

    def admissible(self, z: Floats) -> Floats:
        places = np.pad(self.places, ((0, z.shape[1] - self.p), (0, 0)))
        z = z.copy()
        z[..., self.held] = places + np.median(z[..., self.held] - places, axis=2, keepdims=True)
        return centred(z)

    def turned(self, z: Floats) -> Floats:
        if z.shape[1] == self.p:
            return z
        return np.concatenate([z[:, : self.p], principal_axes(z[:, self.p :])], axis=1)

    def precondition(self, gradient: Floats) -> Floats:
        columns = self._body.T @ self._solver(self._body @ gradient.reshape(-1, self.n).T)
        return centred(np.ascontiguousarray(columns.T).reshape(gradient.shape))

    def at_best_scale(self, x: Floats) -> Floats:
        return x
