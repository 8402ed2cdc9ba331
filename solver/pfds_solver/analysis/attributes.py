"""What each attribute by itself has to do with the map, and with the dissimilarities.

A numeric attribute is regressed on the axes; for a categorical one R² is the share of the
coordinates' sum of squares that lies between its groups. Both are vegan's envfit.

The test of dispersion is the analysis of variance of each object's distance to its group's centroid
in the principal coordinates of δ, whose square δ gives directly: Anderson (2006), "Distance-based
tests for homogeneity of multivariate dispersions".
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import policy
from pfds_solver.analysis.permanova import Squares, has_matrix
from pfds_solver.analysis.shuffles import TIED, Units, coded, complete_cases
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.model import Model
from pfds_solver.stage import Findings, GroupSums, Phase, Stage

STEP_CELLS = 1_000_000
"""How many values one step may shuffle."""
GROUPS_IN_A_PASS = 200


@tagged("sums_of_squares")
@dataclass
class SumsOfSquares(Stage):
    """Those of the data themselves, which are worth having even when time is up.
    A step takes as many attributes as fit into one pass over the pairs."""

    phase = Phase.ATTRIBUTES
    essential, interruptible = True, False
    waiting: list[int]
    """The categorical attributes that have no sums yet."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if not len(counts := model.problem.study.group_counts):
            return None
        found.map_tests = np.zeros((len(counts), 2, 2), np.int64)
        found.group_sums = [None] * len(counts)
        waiting = np.flatnonzero(counts * has_matrix(model)).tolist()
        return cls(waiting) if waiting else None

    @property
    def done(self) -> bool:
        return not self.waiting

    def step(self, model: Model, found: Findings) -> None:
        rows, counts = model.problem.study.attributes, model.problem.study.group_counts
        taken = 1 + np.count_nonzero(np.cumsum(counts[self.waiting[1:]]) < GROUPS_IN_A_PASS)
        some, self.waiting = self.waiting[:taken], self.waiting[taken:]
        cases = [complete_cases(model.problem, [k]) for k in some]
        members = [np.zeros((counts[k], model.n)) for k in some]
        for k, objects, each in zip(some, cases, members, strict=True):
            each[rows[k, objects].astype(np.intp), objects] = 1
        sums = Squares(model, np.arange(model.n)).times(np.vstack(members))
        parts = np.split(sums, np.cumsum(counts[some])[:-1])
        for k, objects, each, part in zip(some, cases, members, parts, strict=True):
            groups, between = rows[k, objects].astype(np.intp), part @ each.T
            sizes = np.bincount(groups)[groups]
            squares = part[groups, objects] / sizes - between[groups, groups] / (2 * sizes**2)
            kept = between if counts[k] <= policy.PAIRWISE_AT_MOST else None
            within = between.diagonal() / (2 * np.maximum(each.sum(axis=1), 1))
            total = between.sum() / (2 * len(objects))
            # Where δ is not Euclidean, the imaginary axes can outweigh the real ones.
            found.group_sums[k] = GroupSums(total, within, kept, np.sqrt(np.maximum(squares, 0)))


@tagged("attribute_tests")
@dataclass
class AttributeTests(Stage):
    """The shuffles that need no pairs, an attribute at a time: of the map and of dispersion."""

    phase = Phase.ATTRIBUTES
    count: int
    permutations: int
    """For each attribute."""
    run: int = 0
    """For all together, so far."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        permutations = policy.permutations(model.problem, model.options)
        if not len(attributes := model.problem.study.attributes) or not permutations:
            return None
        return cls(len(attributes), permutations)

    @classmethod
    def cost(cls, model: Model) -> float:
        shuffles, rows = (
            policy.permutations(model.problem, model.options),
            model.problem.study.attributes,
        )
        return 40 * shuffles * rows.size

    @property
    def done(self) -> bool:
        return self.run == self.count * self.permutations

    def progress(self, model: Model, found: Findings) -> float:
        return self.run / (self.count * self.permutations)

    def step(self, model: Model, found: Findings) -> None:
        problem, (k, before) = model.problem, divmod(self.run, self.permutations)
        assert found.map_tests is not None and found.x is not None
        objects = complete_cases(problem, [k])
        count = int(np.clip(STEP_CELLS // len(objects), 1, min(1000, self.permutations - before)))
        self.run += count
        units = Units.of(problem, objects, problem.study.attributes[k, objects])
        values, groups = units.firsts(problem.study.attributes[k, objects]), 0
        if problem.study.group_counts[k]:
            values = coded(values).astype(np.float64)
            groups = int(values.max()) + 1
        if len(units) <= (groups or model.p + 1) and units.are_strata:
            return
        x = (
            model.constraint.maps_of(found.x[None])[0].T
            if found.everyone is None
            else found.everyone[:, :-1]
        )
        spaces = [x[objects].astype(np.float64)]
        spaces += [sums.to_centroid[:, None]] if (sums := found.group_sums[k]) else []
        orders = units.orders(model.random(3, k, before + 1), count)
        shuffled = np.vstack([values, values[orders]])
        for tally, space in zip(found.map_tests[k], spaces, strict=False):
            fits = r_squared(units.means(space), shuffled, groups)
            tally += count, np.count_nonzero(fits[1:] >= fits[0] - TIED)


def r_squared(x: Floats, rows: Floats, groups: int) -> Floats:
    """For each row of values, on the n × p map `x`."""
    x = x - x.mean(axis=0)
    if not groups:
        return vectors(x, rows)[0]
    # The groups have the same sizes in every row.
    codes: Integers = rows.astype(np.intp) + groups * np.arange(len(rows))[:, None]
    sums = [
        np.bincount(codes.ravel(), np.tile(axis, len(rows)), len(rows) * groups) for axis in x.T
    ]
    sizes = np.maximum(np.bincount(codes[0], minlength=groups), 1)
    between = (np.square(sums).sum(axis=0).reshape(-1, groups) / sizes).sum(axis=1)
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
