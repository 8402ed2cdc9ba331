"""The samples that stand for a large table.

Objects far from the rest weigh most in the stress, and a uniform sample would miss them. So each is
drawn with a probability that rises with its mean squared dissimilarity, and counts for as many
objects as it stands for: Bachem, Lucic and Krause (2018), "Scalable k-means clustering via
lightweight coresets". In ordinary data no object is that far out, and all count alike.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import squareform

from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.features import Metric
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SampledRows

CORE = 1500
"""Objects enough to settle the arrangement of some dozens of clusters."""
ANCHORS = 8192
"""What a map loses by being fitted to the anchors alone falls as one over their number."""
SAMPLED_PAIRS = 300_000
"""So many pairs give the stress to about three parts in a thousand."""
FAR = 4.0
"""Up to this many times the median, a mean squared dissimilarity is ordinary."""
PROBES = 8


def sampled(rows: Floats, metric: Metric, seed: int) -> Problem:
    random, n = np.random.default_rng([seed, 5]), len(rows)
    importance = _importance(rows, metric, random)
    anchors, chances = drawn(importance, ANCHORS, random.permutation(n), random)
    alike = _alike_together(metric.prepared(rows[anchors]), metric, random)
    # Of the anchors, so that the chances multiply.
    core, core_chances = drawn(importance[anchors] / chances, CORE, alike, random)
    order = np.concatenate([core, np.setdiff1d(np.arange(len(anchors)), core)])
    stands_for = 1 / (chances[core] * core_chances)
    weights = None
    if np.ptp(stands_for) > 1e-9 * stands_for.max():
        weights = squareform(np.outer(stands_for, stands_for), checks=False)
    share = importance / importance.sum()
    i = random.choice(n, SAMPLED_PAIRS, p=share)
    j = (i + random.integers(1, n, len(i))) % n
    parts = (slice(k, k + 2048) for k in range(0, len(i), 2048))
    delta = [metric.paired(*(metric.prepared(rows[end[part]]) for end in (i, j))) for part in parts]
    features = SampledRows(
        metric=metric,
        anchors=anchors[order],
        anchor_rows=rows[anchors[order]],
        anchor_weights=1 / chances[order],
        pairs=np.column_stack([i, j]).astype(np.int32),
        pair_delta=np.concatenate(delta),
        pair_weights=(n - 1) / (len(i) * (share[i] + share[j])),
        rows=rows,
    )
    return Problem(Dense(metric.condensed(rows[anchors[core]]), weights), extension=features)


def _importance(rows: Floats, metric: Metric, random: np.random.Generator) -> Floats:
    """1 for an ordinary object. The far ones together get at most as much as the others."""
    probes = metric.prepared(rows[random.choice(len(rows), PROBES, replace=False)])
    parts = (metric.prepared(rows[k : k + 4096]) for k in range(0, len(rows), 4096))
    # The median, in case a probe is itself far out.
    reach = np.concatenate([np.median(metric.between(probes, part), axis=0) for part in parts])
    squares = np.square(reach / (reach.max() or 1.0))
    ordinary = FAR * (np.median(squares) or squares.mean() or 1.0)
    excess = np.maximum(squares / ordinary - 1, 0)
    if excess.sum() < 0.01 * len(rows):
        excess *= squares > 25 * ordinary
    importance: Floats = 1 + excess * min(1, len(rows) / (excess.sum() or 1.0))
    return importance


def _alike_together(rows: Floats, metric: Metric, random: np.random.Generator) -> Integers:
    """An order from which a systematic sample gives each cluster its due share. With a share that
    is off by chance, another arrangement of the clusters can fit the sample best."""
    profiles = metric.between(rows, rows[random.choice(len(rows), 4 * PROBES, replace=False)])
    profiles /= profiles.max() or 1.0
    return by_regions(profiles, np.arange(len(rows)), 8, _sums_of_squares, random)


def by_regions(
    x: Floats,
    members: Integers,
    size: float,
    spread: Callable[[Floats, Integers, Integers], Floats],
    random: np.random.Generator,
) -> Integers:
    """The members in the order of a k-d tree's leaves, of about `size` each, and shuffled within
    them. A region is halved along the column with the largest `spread`, which is given the rows,
    where each region begins among them, and each row's region."""
    sizes, cell = np.array([len(members)]), np.zeros(len(members), np.intp)
    while sizes[0] > size:
        y = x[members]
        along = spread(y, sizes.cumsum() - sizes, cell).argmax(axis=1)
        members = members[np.lexsort([y[np.arange(len(y)), along[cell]], cell])]
        sizes = np.column_stack([sizes - sizes // 2, sizes // 2]).ravel()
        sizes = sizes[sizes > 0]
        cell = np.repeat(np.arange(len(sizes)), sizes)
    return members[np.lexsort([random.random(len(members)), cell])]


def ranges(y: Floats, starts: Integers, cell: Integers) -> Floats:
    widths: Floats = np.maximum.reduceat(y, starts) - np.minimum.reduceat(y, starts)
    return widths


def _sums_of_squares(y: Floats, starts: Integers, cell: Integers) -> Floats:
    means = np.add.reduceat(y, starts) / np.bincount(cell)[:, None]
    return np.add.reduceat(np.square(y - means[cell]), starts)


def drawn(
    importance: Floats, size: int, order: Integers, random: np.random.Generator
) -> tuple[Integers, Floats]:
    """Distinct objects in random order, and each one's chance of being drawn, by systematic
    sampling along `order`. Those whose chance would be over 1 are taken for certain."""
    if size >= len(importance):
        return random.permutation(len(importance)), np.ones(len(importance))
    chances = chances_for(importance, size)
    passed = np.floor(np.cumsum(chances[order]) + random.random())
    chosen = random.permutation(order[np.diff(passed, prepend=0) > 0])
    return chosen, chances[chosen]


def chances_for(importance: Floats, size: int) -> Floats:
    """Chances that sum to `size`, in proportion to importance as far as none exceeds 1."""
    certain = np.zeros(len(importance), bool)
    while True:
        chances: Floats = importance * (size - certain.sum()) / importance[~certain].sum()
        if not (over := ~certain & (chances > 1)).any():
            break
        certain |= over
    chances[certain] = 1
    return chances
