"""The features that a job keeps: for their scores, and to draw replicates from."""

from dataclasses import dataclass, replace

import numpy as np

from pfds.errors import InputError
from pfds.inputs.dissimilarities import with_missing
from pfds.inputs.features import metrics
from pfds.inputs.features.choosing import Features
from pfds.inputs.features.standardizing import standardized, steps_for
from pfds.inputs.pairs import Names
from pfds.options import Options
from pfds_solver.analysis.shuffles import within
from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, Stability

SAMPLE = 5000
"""The objects from which a large problem's features are scored."""
MOST_CELLS = 10_000_000
"""Of a larger table, only the columns that vary most are kept for their scores."""


@dataclass(frozen=True)
class FeatureTable:
    names: list[str]
    values: Floats
    """Standardized."""
    raw: Floats | None = None
    """For replicates: before standardizing."""
    categories: list[list[str]] | None = None
    """For replicates: the text columns that Gower's coefficient compares."""
    weights: Floats | None = None
    """For replicates: the user's own."""
    objects: Integers | None = None
    """In a large problem: the sample that `values` are of."""

    @classmethod
    def of_sample(cls, used: Features, seed: int) -> "FeatureTable":
        n = len(used.values)
        objects = np.sort(np.random.default_rng(seed).choice(n, min(n, SAMPLE), replace=False))
        some = Features(used.values[objects].astype(np.float64), used.names)
        return replace(cls.of(some, some, None, Options()), objects=objects)

    @classmethod
    def of(
        cls, raw: Features, used: Features, weights: Floats | None, options: Options
    ) -> "FeatureTable":
        names, values = used.names, used.values
        if values.size > MOST_CELLS:
            widest = np.argsort(-np.nanvar(values, axis=0), kind="stable")
            kept = np.sort(widest[: MOST_CELLS // len(values)])
            names, values = [names[k] for k in kept], values[:, kept]
        if options.stability not in (Stability.BOOTSTRAP, Stability.PERMUTATION):
            return cls(names, np.array(values, order="C"))
        own = None if weights is None else weights.copy()
        return cls(
            names,
            np.array(values, order="C"),
            np.array(raw.values, order="C"),
            list(raw.categories.values()),
            own,
        )

    @np.errstate(all="ignore")
    def resample(
        self,
        labels: list[str],
        options: Options,
        strata: Integers | None,
        random: np.random.Generator,
    ) -> Problem | None:
        """Columns drawn with replacement, or each shuffled, then treated as the table was. A pair
        that is left without a dissimilarity is missing; None if that leaves nothing to map."""
        assert self.raw is not None and self.categories is not None
        numeric, width = self.raw.shape[1], self.raw.shape[1] + len(self.categories)
        if options.stability is Stability.BOOTSTRAP:
            drawn = np.sort(random.integers(width, size=width))
            values = self.raw[:, drawn[drawn < numeric]]
            columns = [self.categories[k - numeric] for k in drawn if k >= numeric]
        else:
            orders = within(np.zeros(len(labels), int) if strata is None else strata, random, width)
            values = np.take_along_axis(self.raw, orders[:numeric].T, axis=0)
            each = zip(self.categories, orders[numeric:], strict=True)
            columns = [[cells[k] for k in order] for cells, order in each]
        texts = {str(k): cells for k, cells in enumerate(columns)}
        # The community rule chose its steps by the whole table.
        same = options.model_copy(update={"standardize": steps_for(self.raw, options)})
        features = Features(values, [""] * values.shape[1], texts)
        try:
            features = Features(standardized(features, labels, same, []), features.names, texts)
            delta = metrics.computed(features, options.metric) ** options.power
            weights = None if self.weights is None else self.weights.copy()
            if weights is not None:
                delta[weights == 0] = np.nan
            if (options.weight_power or 0) < 0:
                delta[delta <= 1e-12 * np.nanmax(delta)] = np.nan
            return Problem(Dense(*with_missing(delta, weights, Names(labels, False), options)[:2]))
        except InputError:
            return None
