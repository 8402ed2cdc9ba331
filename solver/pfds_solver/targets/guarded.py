"""Unfolding with fitted disparities: for each row of a table of preferences, or for all of it.

A rectangle's pairs are only those of a row and a column, so at the ratio level the whole table is
the usual model on listed pairs. But with disparities, a map whose distances are all equal fits any
order perfectly. So each set of pairs has the loss

    (s + EVENNESS · r + FLOOR)^½ (1 + GUARD / (ν² + SOFTENING))^½,

where s = Σ w (d̂ − d)² / Σ w d² is its squared Stress-1, and ν the coefficient of variation of its
disparities: the idea of Busing, Groenen and Heiser (2005), "Avoiding degeneracy in multidimensional
unfolding by penalizing on the coefficient of variation". Here d̂ stays the plain projection of d,
which gives the gradient in closed form. But one near column and the rest all equally far would
satisfy that guard. So r, the same misfit against distances in proportion to δ's ranks, asks for
even steps. The loss has no scale, so a last term holds ½ Σ w d² at 1.
"""

from functools import cached_property

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import in_parts, inner
from pfds_solver.pairs.given import Rectangle
from pfds_solver.problem import Conditionality, SolverOptions
from pfds_solver.targets.ratio import CACHED_CELLS, Targets
from pfds_solver.transforms.separate import Separately

GUARD, EVENNESS, FLOOR = 0.2, 1.5, 0.05
"""More of the first or the last spreads a row's distances, at some cost to their order; more
evenness does the opposite. The floor keeps the guard up in a row that fits."""
GUARDED_SCALE = 0.2
SOFTENING = 0.01
"""Keeps the loss finite where a set's disparities are all equal, as in a random start."""


class GuardedTargets(Targets):
    relocates = has_units = False
    resolution = 1e-4
    """This loss has kinks, at which descents stop short."""

    @property
    def _table(self) -> tuple[int, int]:
        given = self.pairs.given
        assert isinstance(given, Rectangle)
        return given.row_count, given.n - given.row_count

    @cached_property
    def _cells(self) -> Integers:
        """Of the pairs, in the flattened table."""
        rows, columns = self._table
        cells: Integers = self.listed.i * columns + self.listed.j - rows
        return cells

    @cached_property
    def _shape(self) -> tuple[int, int]:
        rows, columns = self._table
        by_row = self.options.conditionality is Conditionality.ROW
        return (rows, columns) if by_row else (1, rows * columns)

    def _in_sets(self, values: Floats) -> Floats:
        table = np.zeros((len(values), self._shape[0] * self._shape[1]))
        table[:, self._cells] = values
        return table.reshape(-1, *self._shape)

    @cached_property
    def separately(self) -> Separately:
        delta, weights = self._in_sets(np.array([self.listed.delta, self.listed.weights]))
        # A row of zeros says that all are equally near, as any constant would.
        return Separately(delta + ~delta.any(axis=1, keepdims=True), weights, self.options)

    @cached_property
    def _ranks(self) -> Separately:
        from scipy.stats import rankdata  # at the top, it would slow every start by a fifth

        delta, weights = self.separately.delta, self.separately.weights
        ranks = rankdata(np.where(weights > 0, delta, np.inf), axis=1)
        return Separately(ranks, weights, SolverOptions())

    @cached_property
    def _guards(self) -> Floats:
        """0 for a set whose δ are all equal, of which no variation can be asked."""
        delta, known = self.separately.delta, self.separately.weights > 0
        varies = delta.max(axis=1, where=known, initial=0) > delta.min(
            axis=1, where=known, initial=np.inf
        )
        guards: Floats = GUARD * varies
        return guards

    def price(self, single_precision: bool) -> work.Price:
        return work.Price(250_000, 90 * self.pairs.known)

    def evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        return in_parts(self._evaluate, z, CACHED_CELLS * self.pairs.n**2 // (4 * self.pairs.known))

    def _evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        pairs, w = self.listed, self.separately.weights
        differences = pairs.differences(z)
        lengths = np.sqrt(np.maximum(np.einsum("kqm,kqm->km", differences, differences), 1e-200))
        d = self._in_sets(lengths)
        fitted, totals = self.separately.fit(d), w.sum(axis=1)
        spread, size = np.vecdot(w * d, d), np.vecdot(w * fitted, fitted)
        even = self._ranks.fit(d) if self.fitted else fitted
        misfit = np.vecdot(w, (d - fitted) ** 2 + EVENNESS * (d - even) ** 2) / spread + FLOOR
        # At the ratio level ν is that of δ, and cannot fall.
        mean = np.vecdot(w, fitted) / totals
        variation = size / totals / mean**2 - 1 + SOFTENING
        guard = 1 + self._guards * self.fitted / variation
        losses = np.sqrt(misfit * guard)
        of_misfit = (size / spread)[..., None] * d - fitted
        of_misfit += EVENNESS * ((np.vecdot(w * even, even) / spread)[..., None] * d - even)
        of_variation = fitted - (size / totals / mean)[..., None]
        slopes = (losses / misfit / spread)[..., None] * of_misfit
        slopes -= (losses * (1 - 1 / guard) / variation / totals / mean**2)[
            ..., None
        ] * of_variation
        # Squaring the mean gives the loss the size, and the curvature, of a stress.
        loss, excess = losses.mean(axis=1), spread.sum(axis=1) / 2 - 1
        slopes *= (2 * GUARDED_SCALE * loss / len(w))[:, None, None]
        slopes += excess[:, None, None] / 2 * d
        differences *= ((slopes * w).reshape(len(z), -1)[:, self._cells] / lengths)[:, None]
        return GUARDED_SCALE * loss**2 + excess**2 / 4, pairs.gathered(differences)

    def nearest(self, d: Floats) -> Floats:
        return self.separately.fit(self._in_sets(d)).reshape(len(d), -1)[:, self._cells]

    def at_best_scale(self, x: Floats) -> Floats:
        scaled: Floats = x * np.sqrt(2 / inner(x, self.pairs.v_times(x)))[:, None, None]
        return scaled
