"""Which objects may change places in a permutation test, and in how many ways.

What varies within strata is shuffled within them. What is constant within each, as a subject's
treatment is, has only as many independent cases as there are strata, so it is tested on their
centroids. Anderson and ter Braak (2003), "Permutation tests for multi-factorial analysis of
variance", call these the exchangeable units.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from pfds_solver.arrays import Floats, Integers
from pfds_solver.problem import Problem, Shuffled

TIED = 1e-9
"""A permutation whose R² comes this close to the data's is as extreme, whatever the rounding."""


def complete_cases(problem: Problem, attributes: list[int]) -> Integers:
    """The objects that have all of these attributes, and a stratum if there are strata."""
    known = ~np.isnan(problem.study.attributes[attributes]).any(axis=0)
    return np.flatnonzero(known if problem.strata is None else known & (problem.strata >= 0))


def coded(values: Floats | Integers) -> Integers:
    """Equal values, or equal rows, get the same number, from 0."""
    return np.unique(values, return_inverse=True, axis=0 if values.ndim > 1 else None)[1]


def within(strata: Integers, random: np.random.Generator, count: int) -> Integers:
    """So many orders of the objects, in each of which every object stays in its stratum."""
    orders = random.permuted(np.tile(np.arange(len(strata)), (count, 1)), axis=1)
    if strata.any():
        together = np.take_along_axis(orders, strata[orders].argsort(axis=1, kind="stable"), 1)
        orders[:, strata.argsort(kind="stable")] = together
    return orders


@dataclass(frozen=True)
class Units:
    """What a test shuffles: its objects, or their strata."""

    strata: Integers
    """Of each object, from 0. Without strata all are in one."""
    shuffled: Shuffled

    @classmethod
    def of(cls, problem: Problem, objects: Integers, values: Floats | None = None) -> "Units":
        """The objects themselves, unless the `values` to test are constant within each stratum."""
        if problem.strata is None:
            return cls(np.zeros(len(objects), np.intp), Shuffled.FREELY)
        strata = coded(problem.strata[objects])
        whole = cls(strata, Shuffled.WHOLE_STRATA)
        constant = values is not None and np.array_equal(whole.firsts(values)[strata], values)
        return whole if constant else cls(strata, Shuffled.WITHIN_STRATA)

    @property
    def are_strata(self) -> bool:
        return self.shuffled is Shuffled.WHOLE_STRATA

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.strata)

    @cached_property
    def blocks(self) -> Integers:
        """For each unit, the set within which it is shuffled."""
        return np.zeros(len(self.sizes), np.intp) if self.are_strata else self.strata

    def __len__(self) -> int:
        return len(self.blocks)

    @cached_property
    def _averaging(self) -> csr_array:
        return csr_array((1 / self.sizes[self.strata], (self.strata, np.arange(len(self.strata)))))

    def means(self, values: Floats) -> Floats:
        """From a row for each object to a row for each unit."""
        means: Floats = self._averaging @ values if self.are_strata else values
        return means

    def firsts(self, values: Floats) -> Floats:
        """The same without rounding, for values that are constant within each unit."""
        return values[np.unique(self.strata, return_index=True)[1]] if self.are_strata else values

    def deviations(self, values: Floats) -> Floats:
        """A row for each object, less the mean of its stratum."""
        deviations: Floats = values - (self._averaging @ values)[self.strata]
        return deviations

    def spread_over_objects(self, vectors: Floats) -> Floats:
        """Rows with an entry for each unit, as rows that give the same sums from the objects."""
        return (vectors / self.sizes)[:, self.strata] if self.are_strata else vectors

    def orders(self, random: np.random.Generator, count: int) -> Integers:
        return within(self.blocks, random, count)

    def arrangements(self, values: Floats, are_groups: bool) -> float:
        """In how many distinct ways the units' values can be shuffled. Groups that exchange all
        their members with each other make no new way."""
        codes = coded(values)
        cells, counts = np.unique([codes, self.blocks], axis=1, return_counts=True)
        log = gammaln(np.bincount(self.blocks) + 1).sum() - gammaln(counts + 1).sum()
        if are_groups:
            rows = np.column_stack([cells[1], counts])
            groups = np.split(rows, np.flatnonzero(np.diff(cells[0])) + 1)
            log -= gammaln(np.array([*Counter(g.tobytes() for g in groups).values()]) + 1).sum()
        return float(np.round(np.exp(min(log, 100))))
