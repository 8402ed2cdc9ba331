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
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.models.one_map import Model
from pfds_solver.stage import Findings, Phase, Stage

TIED = 1e-9
"""A permutation that comes this close to the data is as extreme, whatever the rounding."""


@tagged("attribute_tests")
@dataclass
class AttributeTests(Stage):
    """Permutation 0 of each attribute is the data themselves."""

    phase = Phase.ATTRIBUTES
    essential = hurries = True
    count: int
    attribute: int = 0
    permutation: int = 0

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if (attributes := model.problem.attributes) is None:
            return None
        found.attribute_tests = np.zeros((len(attributes), 5))
        return cls(len(attributes))

    @classmethod
    def effort(cls, model: Model) -> float:
        return 0.0 if model.problem.attributes is None else 0.3

    @property
    def done(self) -> bool:
        return self.attribute == self.count

    def progress(self, model: Model, found: Findings) -> float:
        return (self.attribute + self.permutation / (model.plan.permutations + 1)) / self.count

    def step(self, model: Model, found: Findings) -> None:
        assert found.attribute_tests is not None
        problem, test = model.problem, found.attribute_tests[self.attribute]
        assert problem.attributes is not None and problem.group_counts is not None
        assert found.x is not None
        values, groups = (
            problem.attributes[self.attribute],
            int(problem.group_counts[self.attribute]),
        )
        known = np.flatnonzero(~np.isnan(values))
        x = model.maps_of(found.x[None])[0].T if found.everyone is None else found.everyone[:, :-1]
        x, values = x[known].astype(np.float64), values[known]
        has_matrix = model.pairs.complete and problem.large is None and problem.sources is None
        # Once time is up, the figures are still worth having without their p-values.
        left = (0 if found.timed_out else model.plan.permutations) + 1 - self.permutation
        if left < 1:
            self.attribute, self.permutation = self.attribute + 1, 0
            return
        most = policy.STEP_CELLS // (len(known) * (model.n * groups * has_matrix + 200))
        shuffled = values[None]
        if self.permutation:
            rows = np.tile(values, (int(np.clip(min(most, 250), 1, left)), 1))
            shuffled = model.random(3, self.attribute, self.permutation).permuted(rows, axis=1)
            fits = r_squared(x, np.concatenate([values[None], shuffled]), groups)
            test[0] += len(shuffled)
            test[1] += np.count_nonzero(fits[1:] >= fits[0] - TIED)
        if groups and has_matrix:
            within = _within(model, known, shuffled, groups)
            if self.permutation:
                test[4] += np.count_nonzero(within <= test[2] + TIED * test[3])
            else:
                test[2:4] = within[0], _within(model, known, 0 * shuffled, 1)[0]
        self.permutation += len(shuffled)
        if len(shuffled) == left:
            self.attribute, self.permutation = self.attribute + 1, 0


def _members(rows: Floats, groups: int) -> Floats:
    """(rows, groups, objects), 1 where an object is in a group."""
    members: Floats = (rows[:, None] == np.arange(groups)[:, None]).astype(np.float64)
    return members


def _within(model: Model, known: Integers, rows: Floats, groups: int) -> Floats:
    members = np.zeros((len(rows) * groups, model.n))
    members[:, known] = _members(rows, groups).reshape(len(members), -1)
    sums = model.matrix.delta.sweep(members, lambda tile: tile.values**2, model.pairs.threads)
    each = np.vecdot(sums, members) / (2 * members.sum(axis=1))
    within: Floats = each.reshape(len(rows), groups).sum(axis=1)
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
