"""Whether the sources differ enough to fix INDSCAL's axes.

In a plane of the map a source can stretch one axis against the other, or one diagonal against the
other. The axes are fixed when the sources differ in one such direction by more than noise would
make them, and by more than they do in the other. The second is the test of Mauchly (1940),
"Significance test for sphericity of a normal n-variate distribution".
"""

from itertools import combinations

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.targets.by_source import SourceTargets

LEVEL = 0.05


def loose_axes(sources: SourceTargets, x: Floats, transforms: Floats) -> list[int]:
    """Those, from 0, that could as well be turned into another. `x` is the n × p common map."""
    x = x / sources.pairs.unit
    i, j = np.triu_indices(sources.n, 1)
    differences, weights = x[i] - x[j], sources.separately.weights
    d = np.maximum(np.linalg.norm(differences, axis=1), 1e-100)
    own = np.sqrt(np.square(transforms).sum(axis=2) @ np.square(differences).T)
    targets = sources.disparities(own[None]).reshape(own.shape)
    departures = np.sqrt(weights) * (targets - np.average(targets, 0, weights + 1e-300))
    loose, count = set(), len(departures)
    for a, b in combinations(range(sources.p), 2):
        u, v = differences[:, a], differences[:, b]
        # A stretch of the whole map is no difference between axes, so d is taken out first.
        shapes = np.column_stack([d, (u * u - v * v) / d, u * v / d])
        basis = np.linalg.qr(shapes * np.sqrt(weights.mean(axis=0))[:, None])[0]
        parts = departures @ basis
        left = np.sum(np.square(departures - parts @ basis.T))
        noise = left / max(np.count_nonzero(weights) * (1 - 1 / count) - 3 * (count - 1), 1)
        low, high = np.linalg.eigvalsh(parts[:, -2:].T @ parts[:, -2:])
        # Under noise alone, this square over 4 (count − 1) is about χ² on two degrees of freedom.
        is_clear = (high - low) / (noise + 1e-12) > np.sqrt(-8 * (count - 1) * np.log(LEVEL / 5))
        roundness = 4 * max(low, 0) * high / ((low + high) ** 2 or 1.0)
        if not is_clear or (count > 3 and roundness ** (count / 2 - 1) > LEVEL):
            loose |= {a, b}
    return sorted(loose)
