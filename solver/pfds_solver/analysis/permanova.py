"""PERMANOVA: the analysis of variance of dissimilarities, for one factor or for several terms.

With G the doubly centred −δ²/2, and Q an orthonormal basis of what a term adds to the model, the
term's sum of squares is tr Q′GQ: McArdle and Anderson (2001), "Fitting multivariate models to
community data". A test shuffles the residuals from the rest of the model, as Freedman and Lane
(1983), "A nonstochastic interpretation of reported significance levels", do. For a single term
that is to shuffle the objects themselves.

A basis has a row for each degree of freedom, and a column for each object or stratum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfds_solver.analysis.shuffles import TIED, Units, coded, complete_cases
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.given import Dense, Stacked
from pfds_solver.pairs.tiles import Tile
from pfds_solver.problem import Design, Problem, Shuffled

KEPT_AS_A_SQUARE = 2500
"""Objects. More are read from the matrix's tiles in each pass."""
ALIASED = 1e-7
"""A direction counts as part of a model if no more than this share of it lies outside."""


def why_no_permanova(problem: Problem) -> str | None:
    """What keeps a problem from having one dissimilarity for each pair."""
    pairs = problem.pairs
    if problem.extension is not None:
        return "so many objects"
    if isinstance(pairs, Stacked):
        return "several sources"
    if pairs.senses is not None:
        return "bounds"
    is_whole = isinstance(pairs, Dense) and (pairs.weights is None or pairs.weights.all())
    return None if is_whole else "missing pairs"


def has_matrix(model: Model) -> bool:
    return why_no_permanova(model.problem) is None


class Squares:
    """δ² among some objects, in the solver's units."""

    def __init__(self, model: Model, objects: Integers) -> None:
        self.model, self.objects, self._square = model, objects, None
        if len(objects) <= KEPT_AS_A_SQUARE:
            upper, starts = np.zeros((len(objects),) * 2), row_start(model.n, objects) - objects - 1
            for k, start in enumerate(starts):
                upper[k, k + 1 :] = model.problem.pairs.delta[start + objects[k + 1 :]]
            self._square = np.square((upper + upper.T) / model.pairs.unit)

    def times(self, vectors: Floats, sets: Integers | None = None) -> Floats:
        """Each row times δ², in which only the pairs within `sets` count if those are given."""
        if (square := self._square) is not None:
            return vectors @ (square if sets is None else square * np.equal.outer(sets, sets))
        model, everyone = self.model, np.zeros((len(vectors) + 1, self.model.n))
        everyone[1:, self.objects], everyone[0, self.objects] = vectors, 0 if sets is None else sets

        def entries(tile: Tile) -> Floats:
            if sets is None:
                return tile.values**2
            together = np.equal.outer(everyone[0, tile.rows], everyone[0, tile.columns])
            return np.where(together, tile.values**2, 0)

        tiles = model.matrix.delta_for_a_pass()
        return tiles.sweep(everyone[1:], entries, model.pairs.threads)[:, self.objects]

    def along(self, vectors: Floats) -> Floats:
        """q′Gq for each row q, which must sum to 0."""
        sums: Floats = -np.vecdot(self.times(vectors), vectors) / 2
        return sums

    def within(self, sets: Integers) -> Floats:
        """Each set's sum of squares about its centroid."""
        sums = np.bincount(sets, self.times(np.ones((1, len(sets))), sets)[0])
        return sums / (2 * np.bincount(sets))

    @cached_property
    def total(self) -> float:
        return float(self.within(np.zeros(len(self.objects), np.intp))[0])


def added(columns: Floats, *others: Floats) -> Floats:
    """The basis of what columns of at most unit length add to orthogonal bases."""
    for basis in (*others, *others):  # the second pass removes the first one's rounding
        columns = columns - basis.T @ (basis @ columns)
    u, values, _ = np.linalg.svd(columns, full_matrices=False)
    return np.ascontiguousarray(u[:, values > ALIASED].T)


@dataclass(frozen=True)
class Terms:
    """A linear model of the objects that have all its attributes."""

    problem: Problem
    design: Design
    objects: Integers

    @classmethod
    def of(cls, problem: Problem, design: Design) -> "Terms":
        return cls(problem, design, complete_cases(problem, [k for t in design.terms for k in t]))

    def values(self, term: list[int]) -> Floats:
        return self.problem.study.attributes[term][:, self.objects].T

    def cells(self, term: list[int]) -> Integers:
        """Each object's combination of the term's groups."""
        return coded(np.where(self.problem.study.group_counts[term] > 0, self.values(term), 0))

    def _columns(self, term: list[int]) -> Floats:
        cells, product = self.cells(term), np.ones(len(self.objects))
        for k, values in zip(term, self.values(term).T, strict=True):
            if not self.problem.study.group_counts[k]:
                # Centring changes no span once the term without k is there, and keeps the digits.
                rest, values = {*term} - {k}, values / (np.abs(values).max() or 1.0)
                is_free = not rest or rest in map(set, self.design.terms)
                product *= values - values.mean() * is_free if np.ptp(values) else values
        columns = np.equal.outer(cells, np.arange(cells.max() + 1)) * product[:, None]
        lengths = np.linalg.norm(columns, axis=0)
        columns /= np.where(lengths > 0, lengths, 1)
        centred: Floats = columns - columns.mean(axis=0)
        return centred

    @cached_property
    def columns(self) -> list[Floats]:
        """Of each term, centred."""
        return [self._columns(term) for term in self.design.terms]

    def contains(self, outer: int, inner: int) -> bool:
        return {*self.design.terms[outer]} > {*self.design.terms[inner]}

    @cached_property
    def rows(self) -> list[int]:
        """The terms that are tested. A marginal test leaves out those within an interaction."""
        each = range(len(self.design.terms))
        hidden = [self.design.marginal and any(self.contains(u, t) for u in each) for t in each]
        return [t for t in each if not hidden[t]]

    def adjusted_for(self, t: int) -> list[int]:
        return [u for u in range(len(self.design.terms) if self.design.marginal else t) if u != t]

    def bases(self, t: int, columns: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Of what term t adds to those that it is adjusted for, and of the rest of the model."""
        earlier, none = self.adjusted_for(t), columns[t][:, :0]
        later = [part for u, part in enumerate(columns) if u != t and u not in earlier]
        before = added(np.hstack([none, *(columns[u] for u in earlier)]))
        own = added(columns[t], before)
        return own, np.vstack([before, added(np.hstack([none, *later]), before, own)])

    def test(self, t: int, squares: Squares) -> "Test":
        units = Units.of(self.problem, self.objects)
        if units.shuffled is Shuffled.FREELY:
            return Test(squares, units, *self.bases(t, self.columns), squares.total, len(units) - 1)
        deviations = [units.deviations(part) for part in self.columns]
        own, rest = self.bases(t, deviations)
        if not len(own):
            return self._between_strata(t, squares, [len(added(part)) > 0 for part in deviations])
        if len(self.columns) == 1:
            return Test(squares, units, *self.bases(t, self.columns), squares.total, len(units) - 1)
        # Beside other terms, the variation among strata would make F too steady under shuffling.
        total = float(squares.within(units.strata).sum())
        return Test(squares, units, own, rest, total, len(units) - len(units.sizes))

    def _between_strata(self, t: int, squares: Squares, vary: list[bool]) -> "Test":
        units = Units(Units.of(self.problem, self.objects).strata, Shuffled.WHOLE_STRATA)
        means = [units.means(part) for part in self.columns]
        # What varies within strata takes no degrees of freedom here, unless t must allow for it.
        wanted = [u == t or u in self.adjusted_for(t) or not vary[u] for u in range(len(means))]
        columns = [(part - part.mean(axis=0)) * w for part, w in zip(means, wanted, strict=True)]
        everyone = squares.along(units.spread_over_objects(np.ones((1, len(units)))))[0]
        total = -np.sum(squares.within(units.strata) / units.sizes) - everyone / len(units)
        return Test(squares, units, *self.bases(t, columns), float(total), len(units) - 1)

    def table(self, squares: Squares) -> tuple[list[tuple[int, float]], tuple[int, float]]:
        """The degrees of freedom and sum of squares of each of `rows`, and of the residual."""
        bases = [self.bases(t, self.columns)[0] for t in self.rows]
        bases.append(added(np.hstack(self.columns)))
        *rows, (freedom, explained) = [(len(q), float(squares.along(q).sum())) for q in bases]
        return rows, (len(self.objects) - 1 - freedom, squares.total - explained)


@dataclass(frozen=True)
class Test:
    """Whether a term accounts for more than it does when the units are shuffled."""

    squares: Squares
    units: Units
    own: Floats
    rest: Floats
    """The bases of the term, and of the rest of the model."""
    total: float
    freedom: int
    """The units' sum of squares, and its degrees of freedom."""

    @property
    def is_possible(self) -> bool:
        return 0 < len(self.own) < self.freedom - len(self.rest)

    def _along(self, vectors: Floats) -> Floats:
        return self.squares.along(self.units.spread_over_objects(vectors))

    @cached_property
    def _unexplained(self) -> float:
        return self.total - float(self._along(self.rest).sum()) if len(self.rest) else self.total

    def partial_r_squared(self, orders: Integers) -> Floats:
        """For each order of the units. It rises with F."""
        vectors = np.vstack([self.own, self.rest]).take(orders, axis=1).reshape(-1, len(self.units))
        if len(self.rest):
            vectors -= vectors @ self.rest.T @ self.rest
        sums = self._along(vectors).reshape(-1, len(orders))
        left = self._unexplained - sums[len(self.own) :].sum(axis=0)
        shares: Floats = sums[: len(self.own)].sum(axis=0)
        return shares / np.where(np.abs(left) > TIED * self.squares.total, left, np.inf)

    def as_extreme(self, random: np.random.Generator, count: int) -> int:
        """How many of so many shuffles reach the data's F."""
        orders = np.vstack([np.arange(len(self.units)), self.units.orders(random, count)])
        shares = self.partial_r_squared(orders)
        return int(np.count_nonzero(shares[1:] >= shares[0] - TIED))
