"""One map in which some points have given places, so that no rotation of it is free.

Stress does not change with a shift, so maps stay centred as everywhere else, and the fixed points
move as one body. With C the matrix that makes one object of them all, the preconditioner is
C (C′VC)⁺ C′, whose step is the Guttman transform under the constraint: de Leeuw and Heiser (1980),
"Multidimensional scaling with restrictions on the configuration".

Fitted disparities have a size of their own, which says nothing of the map's. So with them that body
may also grow and shrink, and the finished map is scaled until it fits its places.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pfds_solver.arrays import Floats, Integers
from pfds_solver.constraints.free import Free
from pfds_solver.geometry import centred, extra_axes_turned
from pfds_solver.pairs.laplacians import Solver, laplacian_inverse, solver_for
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.targets.ratio import Targets


class Anchored(Free):
    sets_frame = True

    def __init__(self, targets: Targets, fixed: Floats) -> None:
        super().__init__(targets)
        self.movable = np.isnan(fixed[:, 0])
        self.held = np.flatnonzero(~self.movable)
        self.given = fixed[self.held]
        self.places = centred(self.given.T) / self.pairs.unit
        """Of the fixed points about their centre, axes first."""

    @cached_property
    def _owners(self) -> Integers:
        """Each point's column of C."""
        names = np.arange(self.n)
        names[self.held] = self.held[0]
        return np.unique(names, return_inverse=True)[1]

    @cached_property
    def _body(self) -> csr_array:
        """C′."""
        return csr_array((np.ones(self.n), (self._owners, np.arange(self.n))))

    @cached_property
    def _solver(self) -> Solver:
        pairs, body = self.pairs, self._body
        if isinstance(pairs, ListedPairs):
            return solver_for(body @ pairs.v @ body.T)
        if pairs.weighted and self.inverts_v:
            inverse = laplacian_inverse(body @ (body @ self.targets.matrix.v).T)
            return lambda g: inverse @ g
        # With equal weights, C′VC is n times this on centred vectors.
        sizes = body @ (pairs.degrees + (not pairs.weighted))
        return lambda g: g / sizes[:, None]

    def _as_one_body(self, gradient: Floats) -> Floats:
        columns = self._solver(self._body @ gradient.reshape(-1, self.n).T)
        return centred(columns.T.take(self._owners, axis=1).reshape(gradient.shape))

    @cached_property
    def _growth(self) -> Floats | None:
        """The move that enlarges the body and drags the others along, with a V-norm of 1."""
        if self.targets.has_units or not self.places.any():
            return None
        move: Floats = np.zeros((self.p, self.n))
        move[:, self.held] = self.places
        move = move - self._as_one_body(self.pairs.v_times(move))
        # The floor is for fixed points that the others do not tie to each other.
        floor = 1e-6 * self.pairs.degrees.mean() * np.vdot(self.places, self.places)
        scaled: Floats = move / np.sqrt(max(np.vdot(move, self.pairs.v_times(move)), floor))
        return scaled

    def _sizes(self, z: Floats) -> Floats:
        """Of the body in each configuration, beside its given one."""
        if self._growth is None:
            return np.ones(len(z))
        overlap = np.einsum("kph,ph->k", centred(z[:, : self.p, self.held]), self.places)
        sizes: Floats = overlap / np.vdot(self.places, self.places)
        return sizes

    def admissible(self, z: Floats) -> Floats:
        z, places = z.copy(), self.places
        offsets = self._offsets(z)
        strays = np.abs(offsets - np.median(offsets, axis=2, keepdims=True)).max(axis=1)
        # A start that knows nothing of the frame is first turned to suit it.
        for k in np.flatnonzero(np.median(strays, axis=1) > 0.02 * np.abs(places).max()):
            if places.any():
                u, _, vt = np.linalg.svd(self.places @ centred(z[k, : self.p][:, self.held]).T)
                z[k, : self.p] = u @ vt @ z[k, : self.p]
        offsets = self._offsets(z)
        z[..., self.held] += np.median(offsets, axis=2, keepdims=True) - offsets
        return centred(z)

    def remove_drift(self, z: Floats) -> None:
        z[..., self.held] -= centred(self._offsets(z))

    def tangent(self, gradient: Floats) -> Floats:
        along, forces = gradient.copy(), centred(gradient[..., self.held])
        if self._growth is not None:
            forces[:, : self.p] -= self._sizes(gradient)[:, None, None] * self.places
        along[..., self.held] -= forces
        return centred(along)

    def _offsets(self, z: Floats) -> Floats:
        offsets = z[..., self.held]
        offsets[:, : self.p] -= self._sizes(z)[:, None, None] * self.places
        return offsets

    def turned(self, z: Floats) -> Floats:
        return extra_axes_turned(z, self.p)

    def precondition(self, gradient: Floats) -> Floats:
        step = self._as_one_body(gradient)
        if self._growth is not None:
            slopes = np.einsum("kpn,pn->k", gradient[:, : self.p], self._growth)
            step[:, : self.p] += slopes[:, None, None] * self._growth
        return step

    def at_best_scale(self, x: Floats) -> Floats:
        return x if self.targets.has_units else super().at_best_scale(x)

    def entered(self, places: Floats, random: np.random.Generator) -> Floats:
        if self.targets.has_units:
            return self.admissible(places.T[None] / self.pairs.unit)
        return super().entered(places, random)

    def finished(self, x: Floats, towards: Floats | None) -> Floats:
        size = self._sizes(x[None])[0]
        if not self.targets.has_units and self._growth is None:
            size = np.sqrt(np.vdot(x, self.pairs.v_times(x)) / 2)
        return x.T / float(size)

    def in_users_frame(self, x: Floats) -> Floats:
        x = x * self.pairs.unit
        x += (self.given - x[self.held]).mean(axis=0)
        x[self.held] = self.given
        return x
