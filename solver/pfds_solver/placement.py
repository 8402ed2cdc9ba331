"""Place new objects in a finished map, leaving the old points where they are.

Each new object minimises Σ w (δ_j − |y − x_j|)² on its own. That has false minima too, typically
the mirror image of the right place, so many candidate places are scored, and the best of each
region is refined by damped Newton steps. On a line every gap between two old points is tried,
which is exact.
"""

import numpy as np
from scipy.spatial.distance import cdist

from pfds_solver.problem import Floats

CANDIDATES = 256
STARTS = 10


def transformed(delta: Floats, curve: Floats, straight: bool) -> Floats:
    """Dissimilarities through a map's fitted curve. Beyond its ends a `straight` one goes on,
    down to 0 at the least; any other continues in proportion."""
    known, fitted = curve.T
    if straight and len(curve) > 1:
        slope = (fitted[-1] - fitted[0]) / (known[-1] - known[0])
        line: Floats = np.maximum(fitted[0] + slope * (delta - known[0]), 0)
        return line
    if known[0] > 0:
        known, fitted = np.append(0.0, known), np.append(0.0, fitted)
    beyond = delta / known[-1] * fitted[-1]
    curved: Floats = np.where(delta > known[-1], beyond, np.interp(delta, known, fitted))
    return curved


def place(x: Floats, delta: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The best place for each row of `delta`, and its own normalised stress there."""
    places, stress = np.empty((len(delta), x.shape[1])), np.empty(len(delta))
    for k, (row, w) in enumerate(zip(delta, weights, strict=True)):
        known = w > 0
        unit = max(float(np.abs(x).max()), float(row[known].max()))
        old, row, w = x[known] / unit, row[known] / unit, w[known] / w.max()
        starts = _on_a_line(old[:, 0], row, w) if x.shape[1] == 1 else _starts(old, row, w)
        refined, costs = _refine(starts, old, row, w)
        places[k] = refined[costs.argmin()] * unit
        stress[k] = costs.min() / (w @ row**2 or 1.0)
    return places, stress


def _on_a_line(x: Floats, delta: Floats, w: Floats) -> Floats:
    order = np.argsort(x)
    x, pull = x[order], (w * delta)[order]
    u = 2 * np.append(0, np.cumsum(pull)) - pull.sum()
    moment = 2 * np.append(0, np.cumsum(pull * x)) - pull @ x
    y = (w[order] @ x + u) / w.sum()
    best: Floats = y[[np.argmin(2 * moment - w.sum() * y * y)], None]
    return best


def _starts(x: Floats, delta: Floats, w: Floats) -> Floats:
    random, p = np.random.default_rng(0), x.shape[1]
    # The answer lies near the sphere of radius δ_j about each old point, above all the nearest.
    anchors = random.choice(len(x), CANDIDATES, p=w / w.sum())
    anchors[: CANDIDATES // 4] = np.resize(np.argsort(delta)[:4], CANDIDATES // 4)
    directions = random.standard_normal((CANDIDATES, p))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    candidates = x[anchors] + delta[anchors, None] * directions
    costs = (cdist(candidates, x) - delta) ** 2 @ w
    # Differences of the squared equations are linear, and exact when the data are.
    squares, root = (x * x).sum(axis=1) - delta**2, np.sqrt(w)
    design = np.column_stack([2 * x, np.ones(len(x))]) * root[:, None]
    starts = [np.linalg.lstsq(design, squares * root, rcond=1e-9)[0][:p]]
    apart = 0.5 * np.sqrt(candidates.var(axis=0).sum())
    while len(starts) < STARTS and np.isfinite(costs).any():
        starts.append(candidates[costs.argmin()])
        costs[np.linalg.norm(candidates - starts[-1], axis=1) <= apart] = np.inf
    return np.array(starts)


def _refine(y: Floats, x: Floats, delta: Floats, w: Floats) -> tuple[Floats, Floats]:
    identity, damping = np.eye(x.shape[1]), np.full(len(y), 0.1)
    costs = (cdist(y, x) - delta) ** 2 @ w
    for _ in range(100):
        differences = y[:, :, None] - x.T
        d = np.maximum(cdist(y, x), 1e-15)
        ratios = w * delta / d
        gradient = np.matvec(differences, w - ratios)
        hessian = (differences * (ratios / d**2)[:, None]) @ differences.swapaxes(1, 2)
        hessian += (w - ratios).sum(axis=1)[:, None, None] * identity
        values, vectors = np.linalg.eigh(hessian)
        curvature = np.abs(values) + w.sum() * damping[:, None]
        step = np.matvec(vectors, np.vecmat(gradient, vectors) / curvature)
        trial = (cdist(y - step, x) - delta) ** 2 @ w
        better = trial < costs
        y, costs = np.where(better[:, None], y - step, y), np.minimum(trial, costs)
        damping *= np.where(better, 0.1, 10)
        # A start has settled when its step is tiny; one that is behind need not settle finely.
        moving = np.abs(step).max(axis=1) > np.where(costs > costs.min() * 1.001, 1e-3, 1e-8)
        if not moving.any():
            break
    return y, costs
