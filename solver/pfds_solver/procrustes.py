"""Orientation. Stress does not change when a map turns, so a rule has to choose.

Configurations here are n × p, as users see them.
"""

import numpy as np

from pfds_solver.problem import Floats


def oriented(x: Floats) -> Floats:
    """Centred, on principal axes, with each axis's farthest coordinate positive.

    Of coordinates that are equally far, to six digits, the first object's decides.
    """
    x = x - x.mean(axis=0)
    x = x @ np.linalg.eigh(x.T @ x)[1][:, ::-1]
    farthest = (np.abs(x) >= (1 - 1e-6) * np.abs(x).max(axis=0)).argmax(axis=0)
    signed: Floats = np.where(x[farthest, np.arange(x.shape[1])] < 0, -x, x)
    return signed


def turned_to(x: Floats, target: Floats) -> Floats:
    """Each centred configuration turned or mirrored to lie closest to the target."""
    target = target / (np.abs(target).max() or 1.0)
    u, _, vt = np.linalg.svd(x.swapaxes(-1, -2) @ (target - target.mean(axis=0)))
    turned: Floats = x @ (u @ vt)
    return turned


def matched(frames: Floats, final: Floats | None = None) -> Floats:
    """Generalised Procrustes matching: turn a sequence of configurations towards their mean.

    The whole sequence is then turned so that its last member lies as `final` does.
    """
    if not len(frames):
        return frames
    size = float(np.abs(frames).max()) or 1.0
    frames = frames / size
    mean = frames[-1]
    for _ in range(100):
        frames = turned_to(frames, mean)
        mean, before = frames.mean(axis=0), mean
        if np.abs(mean - before).max() < 1e-7:
            break
    target = oriented(frames[-1]) if final is None else final / size
    u, _, vt = np.linalg.svd(frames[-1].T @ target)
    result: Floats = frames @ (u @ vt) * size
    return result
