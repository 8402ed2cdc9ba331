"""Dissimilarities between the rows of a table: scipy's metrics, and Gower's coefficient.

Gower (1971), "A general coefficient of similarity and some of its properties".
"""

import numpy as np
from scipy.spatial.distance import pdist

from pfds.errors import LimitError, refusal
from pfds.inputs.features import pairwise
from pfds.inputs.features.advice import without_objects
from pfds.inputs.features.choosing import Features
from pfds.inputs.features.standardizing import by_range
from pfds.notices import notice, remedies, warn
from pfds.options import Options
from pfds_solver import policy
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import pairs_at
from pfds_solver.pairs.features import OF_AMOUNTS, PRESENCE, Metric

MOST_FEATURE_WORK = 5 * 10**10
DEFINITIONS = {
    "jaccard": "That is of presence and absence, which vegan calls binary.",
    "ruzicka": "That is Jaccard's index of the amounts, which vegan calls jaccard.",
    "canberra": "That is scipy's plain sum over the columns. R's dist and vegan divide it by the "
    "number of columns in which either object is not 0.",
}
"""For the names that mean something else in another tool."""


def dissimilarities(features: Features, labels: list[str], options: Options) -> Floats:
    """NaN for a pair that shares no feature."""
    metric = options.metric
    x, gaps = features.values, bool(np.isnan(features.values).any())
    n, columns = len(x), len(features.names) + len(features.categories)
    slowness = 10 if gaps else 0.03 if Metric(metric).is_product else 1
    if n * n // 2 * columns * slowness > MOST_FEATURE_WORK:
        raise LimitError(notice("too_large.features", objects=n, columns=columns))
    check(x, labels, options)
    delta = computed(features, metric)
    if not gaps and metric != "gower" and (undefined := np.isnan(delta)).any():
        i, j = pairs_at(n, np.array(undefined.argmax()))
        raise refusal(
            "metric_undefined", remedies.EUCLIDEAN, metric=metric, first=labels[i], second=labels[j]
        )
    return delta


def check(x: Floats, labels: list[str], options: Options) -> None:
    """Refuse what the metric is undefined for, where that shows before any pair is compared."""
    metric = options.metric
    if metric == "correlation" and len(
        flat := np.flatnonzero(np.fmax.reduce(x, axis=1) == np.fmin.reduce(x, axis=1))
    ):
        names = [labels[k] for k in flat]
        way = without_objects(names, len(labels), options)
        raise refusal("metric_undefined.correlation", way, labels=names)
    if metric == "mahalanobis" and np.isnan(x).any():
        raise refusal("empty_cells.mahalanobis", remedies.DROP_INCOMPLETE)
    if metric == "mahalanobis":
        _check_covariance(x)


def computed(features: Features, metric: str) -> Floats:
    """NaN wherever it is undefined."""
    x = features.values
    if metric == "gower":
        return _gower(features)
    if np.isnan(x).any():
        delta, shared = pairwise.dissimilarities(x, metric)
        delta[shared == 0] = np.nan
    elif metric in OF_AMOUNTS or (
        Metric(metric).is_product and len(x) ** 2 // 2 * x.shape[1] >= policy.PRODUCT_FROM
    ):
        delta = Metric.of(metric, x).condensed(x)
    else:
        delta = pdist(x != 0 if metric in PRESENCE else x, metric)
        if metric == "jensenshannon" and x.min() >= 0 and x.any(axis=1).all():
            # Rounding leaves the divergence of proportional rows a little above or below 0.
            delta[~(delta > 3e-8)] = 0
    if len(delta) and not np.isfinite(delta.max()):
        delta[np.isinf(delta)] = np.nan
    return delta


def _gower(features: Features) -> Floats:
    """The mean, over the columns that both have, of |a − b| / range, or for text of a ≠ b."""
    x, n = by_range(features.values), len(features.values)
    sums: Floats = np.zeros(n * (n - 1) // 2)
    counts: Floats = np.zeros(1)
    if np.isnan(x).any():
        scaled, counts = pairwise.dissimilarities(x, "cityblock")
        sums = np.nan_to_num(scaled) * counts / x.shape[1]
    elif x.size:
        sums, counts = pdist(x, "cityblock"), counts + x.shape[1]
    for cells in features.categories.values():
        differ = pdist(np.unique(cells, return_inverse=True)[1][:, None], "hamming")
        # russellrao is 0 only where both are true.
        both = 1 if all(cells) else 1 - pdist(np.array([[bool(c)] for c in cells]), "russellrao")
        sums, counts = sums + differ * both, counts + both
    mean: Floats = sums / counts
    return mean


def _check_covariance(features: Floats) -> None:
    """scipy inverts a singular covariance whenever rounding lets it, and then measures noise."""
    features = features[:: len(features) // 50_000 + 1].astype(np.float64)
    deviations = features - features.mean(axis=0)
    usable = len(features) > features.shape[1] and np.ptp(features, axis=0).all()
    scaled = deviations / np.abs(deviations).max(axis=0) if usable else np.zeros((1, 1))
    largest, *_, smallest = np.linalg.svd(scaled, compute_uv=False).repeat(2)
    if smallest <= 1e-6 * largest:
        raise refusal("metric_undefined.mahalanobis", remedies.EUCLIDEAN)
    if smallest < 2e-3 * largest:
        warn("nearly_collinear")
