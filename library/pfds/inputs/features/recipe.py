"""What a result keeps of its features, so that new rows can be treated as the old ones were."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pfds.errors import refusal
from pfds.files.cells import check_numbers, measured, unread
from pfds.inputs.features import long, pairwise
from pfds.inputs.features.aside import known
from pfds.inputs.features.choosing import Features, ranks
from pfds.inputs.features.standardizing import FittedStep
from pfds.inputs.notes import Notes
from pfds.limits import Limits
from pfds.options import Layout, Missing, Options
from pfds.tables.table import Table
from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.features import Metric
from pfds_solver.problem import Problem, SampledRows

MOST_CELLS = 4_000_000
FEWEST_OBJECTS = 500
"""Of a table with more cells, a sample of the objects is kept, but at least so many."""


@dataclass(frozen=True)
class Recipe:
    names: list[str]
    width: int
    """Of the table that they were chosen from."""
    steps: list[FittedStep]
    metric: Metric
    objects: Integers
    """Those that new ones are compared with."""
    rows: Floats
    """Theirs, after the steps."""
    group_names: list[str]
    groups: list[list[str]]
    """Their cells in each text column that Gower's coefficient compares."""
    orders: list[list[str]] | None = None
    """For each feature, the ordered categories whose ranks it has, if any."""

    @classmethod
    def of(
        cls, used: Features, steps: Sequence[FittedStep], problem: Problem, options: Options
    ) -> "Recipe":
        x, name = used.values, options.metric
        most = max(FEWEST_OBJECTS, MOST_CELLS // max(x.shape[1], 1))
        objects: Integers = np.arange(len(x))
        if isinstance(problem.extension, SampledRows):
            # Outliers were favoured in the sample, and would here count for too much.
            weights = problem.extension.anchor_weights
            objects = problem.extension.anchors[weights >= np.median(weights) / 2][: problem.n]
        if len(objects) > most:
            objects = np.random.default_rng(options.seed).permutation(objects)[:most]
        rows: Floats = np.array(x[objects], np.float64, order="C")
        steps = list(steps)
        if scaling := {"gower": "range", "seuclidean": "zscore"}.get(name):
            steps.append(FittedStep.of(scaling, x, options))
            rows = steps[-1].apply(rows)
        plain = {"gower": "cityblock", "seuclidean": "euclidean"}.get(name, name)
        metric = Metric(plain)
        if not np.isnan(rows).any():
            metric = Metric.of(plain, x if name == "mahalanobis" else rows)
        groups = [[cells[k] for k in objects] for cells in used.categories.values()]
        orders = [used.orders.get(name, []) for name in used.names] if used.orders else None
        return cls(
            used.names,
            used.width,
            steps,
            metric,
            objects,
            rows,
            list(used.categories),
            groups,
            orders,
        )

    def read(self, table: Table, options: Options) -> Features:
        """The new objects' columns: by name where both tables have names, else by position."""
        table, wanted = self._upright(table, options), [*self.names, *self.group_names]
        names, width = table.names, table.values.shape[1]
        unnamed = table.columns is None or all(name.isdigit() for name in wanted)
        # Without names, a table must be as wide as the old one, or as its columns that were used.
        if set(wanted) <= set(names) and (table.columns or width == self.width):
            places = {name: k for k, name in enumerate(names)}
        elif unnamed and width == len(wanted) and not self.group_names:
            places = {name: k for k, name in enumerate(wanted)}
        else:
            if table.columns is None:
                raise refusal("cannot_place.width", needed=len(wanted), count=width)
            raise refusal("cannot_place.columns", names=[n for n in wanted if n not in names])
        x: Floats = table.values[:, [places[name] for name in self.names]].astype(np.float64)
        for j, k in enumerate(places[name] for name in self.names):
            if self.orders and self.orders[j]:
                x[:, j] = ranks(table.cells(k), self.orders[j])
            elif unread(table, k) and (found := measured(table.cells(k))) and found[1]:
                x[:, j] = found[0]
            else:
                check_numbers(table, k)
        texts = {name: list(map(known, table.cells(places[name]))) for name in self.group_names}
        if options.missing is Missing.ZERO:
            x = np.where(np.isnan(x), 0, x)
            texts = {name: [cell or "0" for cell in cells] for name, cells in texts.items()}
        bad = np.isinf(x) if options.missing is Missing.PAIRWISE else ~np.isfinite(x)
        if bad.any():
            i, j = np.argwhere(bad)[0]
            key = "infinite_value.new" if np.isinf(x[i, j]) else "empty_cells.new"
            raise refusal(key, at=f"/{i}", name=self.names[j], place=i + 1)
        for step in self.steps:
            x = step.apply(x)
        return Features(x, self.names, texts)

    def _upright(self, table: Table, options: Options) -> Table:
        if table.values.ndim == 1:
            return Table(table.values[None], columns=table.rows, indexed=table.indexed)
        if options.layout is Layout.LONG and not set(self.names) <= set(table.names):
            return self._widened(table, options)
        if options.transpose and options.layout is None:
            if table.texts:
                raise refusal("cannot_place.transposed")
            return replace(table, values=table.values.T, rows=table.columns, columns=table.rows)
        return table

    def _widened(self, table: Table, options: Options) -> Table:
        """A long list of new objects need not name every feature, and may name others."""
        wide = long.pivoted(table, options, Limits.load(), Notes(), True)[0]
        x, names = (wide.values.T, wide.rows) if options.transpose else (wide.values, wide.columns)
        absent = 0.0 if long.absent_is_zero(x[x != 0], options) else np.nan
        x, place = (
            np.column_stack([x, np.full(len(x), absent)]),
            {n: k for k, n in enumerate(names or ())},
        )
        return Table(x[:, [place.get(name, -1) for name in self.names]], columns=self.names)

    def dissimilarities(self, new: Features, gower: bool) -> Floats:
        """From each new object to each of `objects`; NaN where the two share no feature."""
        x, metric = new.values, self.metric
        if gower:
            return np.array([self._gower(new, k) for k in range(len(x))])
        if np.isnan(x).any() or np.isnan(self.rows).any():
            return np.array([pairwise.from_one(row, self.rows, metric.name) for row in x])
        return metric.between(metric.prepared(x), metric.prepared(self.rows))

    def _gower(self, new: Features, k: int) -> Floats:
        parts = [np.abs(self.rows - new.values[k])]
        for old, cells in zip(map(np.array, self.groups), new.categories.values(), strict=True):
            parts.append(np.where((old != "") & bool(cells[k]), old != cells[k], np.nan)[:, None])
        gaps = np.hstack(parts)
        mean: Floats = np.nansum(gaps, axis=1) / np.count_nonzero(gaps == gaps, axis=1)
        return mean
