"""Other local minima that the search met, and which objects lie elsewhere in them.

Each is matched to the best map by a Procrustes fit that ignores the objects that have moved:
Siegel and Benson (1982), "A robust comparison of biological shapes", has the idea.
"""

import numpy as np

from pfds_solver.analysis.procrustes import rotated_to
from pfds_solver.arrays import Floats, Integers

RIVALS = 5
MOVED = 0.25
"""An object has moved when it is this many root-mean-square radii from its place."""
SAME_MAP = 0.02
"""Maps in which no object is farther than this from its place are one minimum."""


def distinct_rivals(
    maps: list[Floats], best: Floats, turnable: bool
) -> list[tuple[int, Floats, Integers]]:
    """Of n × p maps, those unlike any before them: each one's number, the map matched to `best`
    if it may be turned, and the objects moved."""
    unit = 2.0 ** int(np.frexp(np.abs(best).max())[1])  # exact, so fixed points keep every digit
    best = best / unit
    radius = np.sqrt(best.var(axis=0).sum())
    kept: list[tuple[int, Floats, Integers]] = []
    for k, x in enumerate(np.divide(maps, unit)):
        others = [best, *(rival / unit for _, rival, _ in kept)]
        pairs = ((rotated_to(x, y), y - y.mean(axis=0)) if turnable else (x, y) for y in others)
        if all(_shifts(*pair).max() > SAME_MAP * radius for pair in pairs):
            matched = _robustly_matched(x, best, radius) if turnable else x
            kept.append(
                (k, matched * unit, np.flatnonzero(_shifts(matched, best) > MOVED * radius))
            )
        if len(kept) == RIVALS:
            break
    return kept


def _shifts(x: Floats, y: Floats) -> Floats:
    shifts: Floats = np.linalg.norm(x - y, axis=1)
    return shifts


def _robustly_matched(x: Floats, target: Floats, radius: float) -> Floats:
    """Least absolute distances. One far object can turn least squares over, so the mirror image of
    that fit is tried too."""
    u, _, vt = np.linalg.svd(x.T @ target)
    mirror = np.append(np.ones(len(u) - 1), -1)
    fits = [_reweighted(x @ (u * signs) @ vt, target, radius) for signs in (1, mirror)]
    return min(fits, key=lambda fit: _shifts(fit, target).sum())


def _reweighted(x: Floats, target: Floats, radius: float) -> Floats:
    for _ in range(10):
        weights = 1 / np.maximum(_shifts(x, target) / radius, SAME_MAP)
        middle, goal = (weights @ points / weights.sum() for points in (x, target))
        u, _, vt = np.linalg.svd((x - middle).T * weights @ (target - goal))
        x = (x - middle) @ u @ vt + goal
    return x
