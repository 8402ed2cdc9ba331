"""Place new objects in a finished map, leaving the old points where they are.

Each new object minimises Σ w (δ_j − |y − x_j|)² on its own. That has false minima too, typically
the mirror image of the right place, so many candidate places are scored, and the best of each
region is refined by damped Newton steps. On a line every gap between two old points is tried,
which is exact.

This is external unfolding: Borg and Groenen (2005), Modern Multidimensional Scaling, section 16.1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import unmet

CANDIDATES = 256
STARTS = 10
CACHED_CELLS = 160_000
"""Objects are placed together, as many as keep the temporaries about this size."""


@dataclass(frozen=True)
class Reach:
    """What is known of some objects: for each a row, with an entry for each point of a map."""

    delta: Floats
    weights: Floats
    senses: Integers | None = None

    def __getitem__(self, rows: slice | Integers) -> "Reach":
        senses = None if self.senses is None else self.senses[rows]
        return Reach(self.delta[rows], self.weights[rows], senses)


def place(x: Floats, reach: Reach) -> tuple[Floats, Floats]:
    """The best place for each row, and its own normalised stress there."""
    ends, stress = minima(x, reach)
    best = np.arange(len(ends)), stress.argmin(axis=1)
    return ends[best], stress[best]


def minima(x: Floats, reach: Reach) -> tuple[Floats, Floats]:
    """Where each row's starts end, as (rows, starts, p), and its normalised stress at each."""
    unit, weights = float(np.abs(x).max()) or 1.0, reach.weights
    x, delta = x / unit, np.where(weights > 0, reach.delta / unit, 0)
    reach = Reach(delta, weights / weights.max(axis=1, keepdims=True), reach.senses)
    size, parts = max(1, CACHED_CELLS // (STARTS * x.size)), []
    for first in range(0, len(delta), size):
        some = reach[first : first + size]
        if x.shape[1] == 1 and reach.senses is None:
            rows = zip(some.delta, some.weights, strict=True)
            starts = np.stack([_on_a_line(x[:, 0], *one) for one in rows])
        else:
            starts = _starts(x, some)
        parts.append(_refine(starts, x, some))
    ends, costs = map(np.concatenate, zip(*parts, strict=True))
    total = np.vecdot(reach.weights, delta**2)
    return ends * unit, costs / np.where(total > 0, total, 1)[:, None]


def _costs(y: Floats, x: Floats, reach: Reach) -> Floats:
    residuals = cdist(y, x)
    residuals -= reach.delta
    unmet(residuals, reach.senses)
    costs: Floats = np.vecdot(np.square(residuals, out=residuals), reach.weights)
    return costs


def _on_a_line(x: Floats, delta: Floats, w: Floats) -> Floats:
    order = np.argsort(x)
    x, weighted_delta = x[order], (w * delta)[order]
    u = 2 * np.append(0, np.cumsum(weighted_delta)) - weighted_delta.sum()
    moment = 2 * np.append(0, np.cumsum(weighted_delta * x)) - weighted_delta @ x
    y = (w[order] @ x + u) / w.sum()
    best: Floats = y[[np.argmin(2 * moment - w.sum() * y * y)], None]
    return best


def _starts(x: Floats, reach: Reach) -> Floats:
    """(objects, STARTS, p): the linearised solution, and the best candidate of each region."""
    delta, w = reach.delta, reach.weights
    if reach.senses is not None:
        w = np.where(reach.senses > 0, 1e-9 * w, w)  # a least distance only says where it is not
    candidates = _candidates(x, delta, w)
    costs = np.stack([_costs(c, x, reach[k : k + 1]) for k, c in enumerate(candidates)])
    # Differences of the squared equations are linear, and exact when the data are.
    squares, root = (x * x).sum(axis=1) - delta**2, np.sqrt(w)
    design = np.column_stack([2 * x, np.ones(len(x))]) * root[:, :, None]
    starts = [np.matvec(np.linalg.pinv(design, rcond=1e-9), squares * root)[:, :-1]]
    apart = candidates.var(axis=1).sum(axis=1, keepdims=True) / 4
    for _ in range(STARTS - 1):
        starts.append(candidates[np.arange(len(costs)), costs.argmin(axis=1)])
        offsets = candidates - starts[-1][:, None]
        costs[np.einsum("kcp,kcp->kc", offsets, offsets) <= apart] = np.inf
    return np.stack(starts, axis=1)


def _candidates(x: Floats, delta: Floats, w: Floats) -> Floats:
    """The answer lies near the sphere of radius δ_j about each old point, above all the nearest."""
    random, near = np.random.default_rng(0), CANDIDATES // 4
    draws = random.random(CANDIDATES)
    anchors = np.stack([sums.searchsorted(draws * sums[-1]) for sums in w.cumsum(axis=1)])
    ranks = np.arange(near) % np.minimum(4, np.count_nonzero(w, axis=1))[:, None]
    anchors[:, :near] = np.take_along_axis(np.where(w > 0, delta, np.inf).argsort(), ranks, axis=1)
    directions = random.standard_normal((CANDIDATES, x.shape[1]))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    places: Floats = x[anchors] + np.take_along_axis(delta, anchors, 1)[:, :, None] * directions
    return places


def _refine(starts: Floats, x: Floats, reach: Reach) -> tuple[Floats, Floats]:
    """Where each object's starts end, and at what cost."""
    count, each, p = starts.shape
    y, owners = starts.reshape(-1, p).copy(), np.repeat(np.arange(count), each)
    costs, damping = _costs(y, x, reach[owners]), np.full(len(y), 0.1)
    size, active = np.maximum(reach.delta.max(axis=1), 1), np.arange(len(y))
    for _ in range(100):
        own = owners[active]
        data = x, reach[own]
        step = _newton_step(y[active], *data, damping[active])
        trial = _costs(y[active] - step, *data)
        better = trial < costs[active]
        y[active[better]] -= step[better]
        costs[active[better]] = trial[better]
        damping[active] *= np.where(better, 0.1, 10)
        # A start has converged when its step is tiny; one that is behind need not converge finely.
        behind = costs[active] > costs.reshape(count, each).min(axis=1)[own] * 1.001
        active = active[np.abs(step).max(axis=1) > np.where(behind, 1e-3, 1e-8) * size[own]]
        if not len(active):
            break
    return y.reshape(starts.shape), costs.reshape(count, each)


def _newton_step(y: Floats, x: Floats, reach: Reach, damping: Floats) -> Floats:
    differences = y[:, :, None] - x.T
    d = np.maximum(cdist(y, x), 1e-15)
    w = reach.weights
    if reach.senses is not None:
        w = w * ((d - reach.delta) * reach.senses <= 0)
    ratios = w * reach.delta / d
    slopes = w - ratios
    hessian = (differences * (ratios / d**2)[:, None]) @ differences.swapaxes(1, 2)
    values, vectors = np.linalg.eigh(hessian)
    curvature = (
        np.abs(values + slopes.sum(axis=1)[:, None])
        + (reach.weights.sum(axis=1) * damping)[:, None]
    )
    gradient = np.matvec(differences, slopes)
    step: Floats = np.matvec(vectors, np.vecmat(gradient, vectors) / curvature)
    return step
