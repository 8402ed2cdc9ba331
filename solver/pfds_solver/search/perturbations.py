"""Changes to a good map that descent would never make, after which it may descend to a better one.

This is iterated local search: Lourenço, Martin and Stützle (2003). Each function takes a stack of
maps, and returns it changed.
"""

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.model import Model
from pfds_solver.optimize import relocation


def scatter(model: Model, x: Floats, random: np.random.Generator) -> Floats:
    """Throw some points to random places."""
    count, _, n = x.shape
    shares = np.exp(random.uniform(np.log(0.05), np.log(0.5), (count, 1, 1)))
    thrown = random.random((count, 1, n)).argsort(axis=2) < np.maximum(2, shares * n)
    return np.where(thrown, x.std() * random.standard_normal(x.shape), x)


def hop(model: Model, x: Floats, random: np.random.Generator) -> Floats:
    """Move some points to their second-best places."""
    points, places, gains = relocation.alternatives(model, x, random)
    regret = -gains * random.exponential(size=gains.shape) + 1e-12 * random.random(gains.shape)
    most = random.integers(1, 3 + min(model.n // 8, 12), (len(x), 1))
    return relocation.with_moves(x, points, places, regret.argsort(axis=1).argsort(axis=1) < most)
