"""Made-up data with bounds, and their loss computed without pfds."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist


def written(delta, senses):
    return [f"{' ><'[s]}{v!r}" if s else v for v, s in zip(delta.tolist(), senses, strict=True)]


def c_shape(seed, n=150, reach=0.2):
    """Places; δ, known to 3 % within reach; and the senses."""
    random = np.random.default_rng(seed)
    x = random.random((5 * n, 2))
    x = x[~((x[:, 0] > 0.25) & (abs(x[:, 1] - 0.5) < 0.25))][:n]
    d = pdist(x)
    return x, np.where(d > reach, reach, d * random.normal(1, 0.03, len(d))), (d > reach) * 1


def loss(x, ends, delta, senses, weights=1.0):
    """Half the sum of squares, and its gradient."""
    offsets = x[ends[0]] - x[ends[1]]
    d = np.linalg.norm(offsets, axis=1)
    misses = np.where((d - delta) * senses > 0, 0, d - delta)
    pulls = offsets * (weights * misses / np.maximum(d, 1e-12))[:, None]
    sums = [np.bincount(ends[0], a, len(x)) - np.bincount(ends[1], a, len(x)) for a in pulls.T]
    return np.sum(weights * misses**2) / 2, np.column_stack(sums)


def descended(x, *data, **options):
    def flat(values):
        value, gradient = loss(values.reshape(x.shape), *data)
        return value, gradient.ravel()

    return minimize(flat, x.ravel(), jac=True, method="L-BFGS-B", options=options).fun


def titre_table(seed=0, antigens=30, sera=10):
    """As a laboratory would write it."""
    random = np.random.default_rng(seed)
    x, y = (random.random((count, 2)) * [11, 5] for count in (antigens, sera))
    steps = np.round(8 - cdist(x, y) + random.normal(0, 0.3, (antigens, sera))).astype(int)
    cells = np.where(steps < 0, "<10", (10 * 2 ** steps.clip(0)).astype(str))
    cells = np.where(steps > 7, ">1280", cells)
    cells[random.random(cells.shape) < 0.1] = "*"
    return pd.DataFrame(cells, [f"A{k}" for k in range(antigens)], [f"S{k}" for k in range(sera)])


def titre_pairs(table, minimum=None):
    """The ends, δ and senses of a table of titres."""
    cells = table.to_numpy().astype(str)
    senses = 1 * np.char.startswith(cells, "<") - np.char.startswith(cells, ">")
    titres = np.where(cells == "*", "nan", np.char.lstrip(cells, "<>")).astype(float)
    logs = np.log2(titres / 10) - senses
    bases = np.maximum(np.nanmax(logs, axis=0), np.log2(minimum / 10) if minimum else -np.inf)
    i, j = np.nonzero(cells != "*")
    return (i, j + len(cells)), (bases - logs)[i, j], senses[i, j]
