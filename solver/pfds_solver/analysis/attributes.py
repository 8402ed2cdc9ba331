"""What the objects' other properties have to do with the map, and with the dissimilarities.

A numeric attribute is regressed on the axes; for a categorical one R² is the share of the
coordinates' sum of squares that lies between its groups. Both are vegan's envfit. PERMANOVA splits
Σ δ² / n instead, of which Σ over the groups of Σ δ² / count lies within them: Anderson (2001), "A
new method for non-parametric multivariate analysis of variance".

An attribute is shuffled among the objects that have it;
p = (1 + as extreme) / (1 + permutations).
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import Floats, tagged
from pfds_solver.models.one_map import Model
from pfds_solver.stage import Findings, Phase, Stage

STEP_CELLS = 200_000_000
"""How many pairs, times groups, one step of permutations may visit."""
GROUPS_IN_A_PASS = 200
TIED = 1e-9
"""A permutation that comes this close to the data is as extreme, whatever the rounding."""


@tagged("sums_of_squares")
@dataclass
class SumsOfSquares(Stage):
    """PERMANOVA's sums for the data themselves, which are worth having even when time is up.
    A step takes as many attributes as fit into one pass over the pairs."""

    phase = Phase.ATTRIBUTES
    essential, interruptible = True, False
    waiting: list[int]
    """The categorical attributes that have no sums yet."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (counts := model.problem.group_counts) is None:
            return None
        found.attribute_tests = np.zeros((len(counts), 5))
        waiting = np.flatnonzero(counts * _has_matrix(model)).tolist()
        return cls(waiting) if waiting else None

    @property
    def done(self) -> bool:
        return not self.waiting

    def step(self, model: Model, found: Findings) -> None:
        rows, counts = model.problem.attributes, model.problem.group_counts
        assert rows is not None and counts is not None and found.attribute_tests is not None
        taken = 1 + np.count_nonzero(np.cumsum(counts[self.waiting[1:]] + 1) < GROUPS_IN_A_PASS)
        some, self.waiting = self.waiting[:taken], self.waiting[taken:]
        # An attribute's last row has all its objects, and so gives the total.
        members = [np.vstack([_members(rows[[k]], counts[k])[0], rows[k] >= 0]) for k in some]
        sums = np.split(_within(model, np.vstack(members)), np.cumsum(counts[some] + 1)[:-1])
        found.attribute_tests[some, 2:4] = [(each[:-1].sum(), each[-1]) for each in sums]


@tagged("attribute_tests")
@dataclass
class AttributeTests(Stage):
    """The shuffles, one attribute after another."""

    phase = Phase.ATTRIBUTES
    count: int
    permutations: int
    """For each attribute."""
    run: int = 0
    """For all together, so far."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        permutations = policy.permutations(model.problem, model.options)
        if (attributes := model.problem.attributes) is None or not permutations:
            return None
        return cls(len(attributes), permutations)

    @classmethod
    def cost(cls, model: Model) -> float:
        shuffles = policy.permutations(model.problem, model.options)
        return shuffles * policy.shuffle_cells(model.problem) / 15

    @property
    def done(self) -> bool:
        return self.run == self.count * self.permutations

    def progress(self, model: Model, found: Findings) -> float:
        return self.run / (self.count * self.permutations)

    def step(self, model: Model, found: Findings) -> None:
        rows, counts = model.problem.attributes, model.problem.group_counts
        assert rows is not None and counts is not None
        assert found.attribute_tests is not None and found.x is not None
        k, before = divmod(self.run, self.permutations)
        test, groups, known = found.attribute_tests[k], int(counts[k]), ~np.isnan(rows[k])
        x = model.maps_of(found.x[None])[0].T if found.everyone is None else found.everyone[:, :-1]
        x, values = x[known].astype(np.float64), rows[k, known]
        most = STEP_CELLS // (len(values) * (model.n * groups * _has_matrix(model) + 200))
        copies = np.tile(values, (int(np.clip(min(most, 250), 1, self.permutations - before)), 1))
        shuffled = model.random(3, k, before + 1).permuted(copies, axis=1)
        fits = r_squared(x, np.concatenate([values[None], shuffled]), groups)
        test[:2] += len(shuffled), np.count_nonzero(fits[1:] >= fits[0] - TIED)
        if groups and _has_matrix(model):
            members = np.zeros((len(shuffled), groups, model.n))
            members[..., known] = _members(shuffled, groups)
            within = _within(model, members.reshape(-1, model.n)).reshape(-1, groups).sum(axis=1)
            test[4] += np.count_nonzero(within <= test[2] + TIED * test[3])
        self.run += len(shuffled)


def _has_matrix(model: Model) -> bool:
    return model.pairs.complete and model.problem.large is None and model.problem.sources is None


def _members(rows: Floats, groups: int) -> Floats:
    """(rows, groups, objects), 1 where an object is in a group."""
    members: Floats = (rows[:, None] == np.arange(groups)[:, None]).astype(np.float64)
    return members


def _within(model: Model, members: Floats) -> Floats:
    """Σ δ² / count within each set of objects, which is a row of 0 and 1."""
    squares = model.matrix.delta_for_a_pass()
    sums = squares.sweep(members, lambda tile: tile.values**2, model.pairs.threads)
    within: Floats = np.vecdot(sums, members) / (2 * members.sum(axis=1))
    return within


def r_squared(x: Floats, rows: Floats, groups: int) -> Floats:
    """For each row of values, on the n × p map `x`."""
    x = x - x.mean(axis=0)
    if not groups:
        return vectors(x, rows)[0]
    # The groups have the same sizes in every row.
    codes = rows.astype(np.intp)
    sums = np.array([[np.bincount(row, axis, groups) for axis in x.T] for row in codes])
    between = (np.square(sums).sum(axis=1) / np.bincount(codes[0], minlength=groups)).sum(axis=1)
    shares: Floats = between / (np.vdot(x, x) or 1.0)
    return shares


def vectors(x: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """R² and the unit vector of coefficients for each row; 0 for a constant one."""
    x, y = x - x.mean(axis=0), rows - rows.mean(axis=1, keepdims=True)
    x = x / (np.abs(x).max() or 1.0)
    y = y / np.where(np.ptp(rows, axis=1) > 0, np.abs(y).max(axis=1), np.inf)[:, None]
    # An axis along which the map is flat has no coefficient.
    coefficients = y @ np.linalg.pinv(x, rcond=1e-7).T
    explained, total = np.vecdot(coefficients @ (x.T @ x), coefficients), np.vecdot(y, y)
    lengths = np.linalg.norm(coefficients, axis=1, keepdims=True)
    shares = np.minimum(explained / np.where(total > 0, total, 1), 1)
    return shares, coefficients / np.where(lengths > 0, lengths, 1)


def weighted_averages(x: Floats, amounts: Floats) -> Floats:
    """The centre of each column of an n × m table, NaN for an empty one. Each axis is stretched
    until the columns vary along it as much as the objects do, as vegan's wascores does."""
    columns, rows = amounts.sum(axis=0), amounts.sum(axis=1)
    centre = rows @ x / rows.sum()
    offsets = amounts.T @ (x - centre) / np.where(columns > 0, columns, np.nan)[:, None]
    spread, wanted = columns @ np.nan_to_num(offsets) ** 2, rows @ (x - centre) ** 2
    expanded: Floats = centre + offsets * np.sqrt(wanted / np.where(spread > 0, spread, np.inf))
    return expanded
