"""Orientation. Stress does not change when a map rotates, so a rule has to choose.

Configurations here are n × p, as users see them.

Schönemann (1966), "A generalized solution of the orthogonal Procrustes problem"; Gower (1975),
"Generalized Procrustes analysis".
"""

import numpy as np
import scipy
from scipy.linalg import orthogonal_procrustes

from pfds_solver.arrays import Floats


def oriented(x: Floats) -> Floats:
    """Centred, on principal axes, and signed."""
    x = x - x.mean(axis=0)
    return signed(x @ np.linalg.eigh(x.T @ x)[1][:, ::-1])


def signed(x: Floats) -> Floats:
    """Each axis's farthest coordinate is positive. Of coordinates that are equally far, to six
    digits, the first object's decides."""
    axes = np.abs(x.T, order="C")
    farthest = (axes >= (1 - 1e-6) * axes.max(axis=1, keepdims=True)).argmax(axis=1)
    mirrored: Floats = np.where(x[farthest, np.arange(x.shape[1])] < 0, -x, x)
    return mirrored


def rotated_to(x: Floats, target: Floats) -> Floats:
    """A centred configuration, rotated or mirrored to lie closest to the target."""
    rotated: Floats = x @ orthogonal_procrustes(*_shared(x, target))[0]
    return rotated


def shifted_to(x: Floats, target: Floats) -> Floats:
    shifted: Floats = x + np.nanmean(target - x, axis=0)
    return shifted


def _shared(x: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The rows that the target has, whose others are NaN. It is centred, and of about size 1."""
    known = ~np.isnan(target[:, 0])
    target = target[known] / (np.abs(target[known]).max() or 1.0)
    return x[known], target - target.mean(axis=0)


def reflected_to(x: Floats, target: Floats) -> Floats:
    """A centred configuration, with its axes exchanged or reversed to lie closest to the target."""
    own, target = _shared(x, target)
    products = target.T @ own
    axes = scipy.optimize.linear_sum_assignment(np.abs(products), maximize=True)
    return np.where(products[axes] < 0, -x[:, axes[1]], x[:, axes[1]])


def matched(frames: Floats, final: Floats | None = None) -> Floats:
    """Generalised Procrustes matching: rotate a sequence of configurations towards their mean.

    The whole sequence is then rotated so that its last member lies as `final` does.
    """
    if not len(frames):
        return frames
    size = float(np.abs(frames).max()) or 1.0
    frames = frames / size
    mean = frames[-1]
    for _ in range(100):
        # One stacked SVD: scipy's routine takes thousands of frames one at a time.
        target = mean / (np.abs(mean).max() or 1.0)
        u, _, vt = np.linalg.svd(frames.swapaxes(1, 2) @ (target - target.mean(axis=0)))
        frames = frames @ (u @ vt)
        mean, before = frames.mean(axis=0), mean
        if np.abs(mean - before).max() < 1e-7:
            break
    target = oriented(frames[-1]) if final is None else final / size
    result: Floats = frames @ orthogonal_procrustes(frames[-1], target)[0] * size
    return result
