"""One map, of which every rotation is free.

Its preconditioner is V⁺, with which a gradient step is the Guttman transform of de Leeuw (1977),
"Applications of convex analysis to multidimensional scaling".
"""

from functools import cached_property

import numpy as np

from pfds_solver.analysis.procrustes import oriented, rotated_to
from pfds_solver.arrays import Flags, Floats
from pfds_solver.geometry import centred, inner, principal_axes
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.targets.ratio import Targets


class Free:
    """Other constraints override what differs."""

    sets_frame = False
    """Whether it settles where the map lies, how it is turned, and its units."""
    has_axes = False
    """Whether the axes have a meaning, and so may be exchanged or mirrored but not turned."""

    def __init__(self, targets: Targets) -> None:
        self.targets, self.pairs, self.options = targets, targets.pairs, targets.options
        self.n, self.p = self.pairs.n, self.options.dimensions
        self.movable: Flags = np.ones(self.n, bool)

    @cached_property
    def inverts_v(self) -> bool:
        """Whether the preconditioner is V⁺ itself, and not V's diagonal. The inverse costs n³ once
        and n² a step. That pays in small problems, and in middling ones whose diagonal is a poor
        stand-in; the paper's method is defined by it."""
        pairs, n = self.pairs, self.n
        exact = not pairs.weighted or isinstance(pairs, ListedPairs) or n <= 400
        return exact or self.options.lambdas is not None or (n <= 2500 and pairs.neighbours < n / 4)

    def admissible(self, z: Floats) -> Floats:
        """A stack of points within the constraint, with any further columns for its parameters."""
        return centred(z)

    def remove_drift(self, z: Floats) -> None:
        """In place. Rounding takes a step a little outside any constraints, where stress is lower;
        a descent would follow it."""

    def centred(self, z: Floats) -> Floats:
        return centred(z)

    def tangent(self, gradient: Floats) -> Floats:
        """Without the forces that the constraint takes up, so that it is 0 at a minimum."""
        return self.centred(gradient)

    def v_times(self, z: Floats, single_precision: bool = False) -> Floats:
        return self.pairs.v_times(z, single_precision)

    def maps_of(self, x: Floats) -> Floats:
        """The points of a stack, without any parameters."""
        return x

    def turned(self, z: Floats) -> Floats:
        """On principal axes, as far as it may turn."""
        return principal_axes(z)

    def precondition(self, gradient: Floats) -> Floats:
        """V⁺ G; where inverting V would cost more than it saves, G over V's diagonal."""
        if self.inverts_v:
            return self.pairs.v_inverse_times(gradient)
        return centred(gradient / self.pairs.degrees)

    def at_best_scale(self, x: Floats) -> Floats:
        return self.targets.at_best_scale(x)

    def entered(self, places: Floats, random: np.random.Generator) -> Floats:
        """A user's n × p map as a stack of one, at a sensible size."""
        x = centred(places.T / np.abs(places).max())[None]
        x = centred(x + 1e-7 * x.std() * random.standard_normal(x.shape))
        return self.at_best_scale(x * np.sqrt(2 / inner(x, self.pairs.v_times(x))))

    def finished(self, x: Floats, towards: Floats | None) -> Floats:
        """A minimum as users see it, with a row for each point and then any for parameters; still
        centred, and in the solver's units. Fitted disparities leave its scale open, so its
        distances then get the mean square of δ."""
        y = oriented(x.T)
        if towards is not None:
            y = rotated_to(y, towards)
        if self.targets.fitted:
            z = np.ascontiguousarray(y.T)
            y = y * np.sqrt(2 / np.vdot(z, self.pairs.v_times(z)))
        return y

    def in_users_frame(self, x: Floats) -> Floats:
        """The points of a finished map, in the input's units."""
        return x[: self.n] * self.pairs.unit
