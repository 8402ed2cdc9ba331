"""Relocation where few pairs are known, so that only its partners say where a point belongs.

A better place lies near the spheres of radius δ about them. So the worst-fitted points each try
some places on those spheres, refined by the single-point Guttman transform.
"""

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Floats, Integers
from pfds_solver.geometry import unmet
from pfds_solver.model import Model
from pfds_solver.pairs.listed import ListedPairs

PLACES = 4
STEPS = 5


def among_partners(
    model: Model, pairs: ListedPairs, x: Floats, count: int, random: np.random.Generator
) -> tuple[Integers, Floats, Floats]:
    """For one map: some points, another place for each, and the stress it saves."""
    d, targets = model.targets.listed_lengths(x)
    misfit = pairs.misfit(d, targets)
    points = np.argsort(-misfit * model.constraint.movable / pairs.degrees)[:count]
    own, partners, bounds = pairs.of_objects(points)
    model.work += 5 * work.CALL + 150 * len(own) + 2 * model.price(False).each
    starts, counts = bounds[:-1], np.diff(bounds)
    y, delta, w, senses = x[:, None, partners], targets[own], pairs.weights[own], None
    if pairs.given.senses is not None:
        delta, senses = pairs.delta[own], pairs.given.senses[own]
    chosen = starts + random.integers(counts, size=(PLACES, len(points)))
    directions = random.standard_normal((len(x), *chosen.shape))
    there = y[:, 0, chosen] + directions * (delta[chosen] / np.linalg.norm(directions, axis=0))
    for step in range(STEPS + 1):
        offsets = np.repeat(there, counts, axis=2) - y
        lengths = np.sqrt(np.einsum("pcm,pcm->cm", offsets, offsets)) + 1e-100
        residuals = unmet(lengths - delta, senses)
        if step < STEPS:
            slopes = np.add.reduceat(offsets * (w * residuals / lengths), starts, axis=2)
            there -= 1.5 * slopes / pairs.degrees[points]
    costs = np.add.reduceat(w * residuals**2, starts, axis=1)
    reach = np.add.reduceat(w * delta, starts) / pairs.degrees[points]
    costs[np.linalg.norm(there - x[:, None, points], axis=0) < reach / 4] = np.inf
    gains = np.full(pairs.n, -np.inf)
    gains[points] = (
        np.where(model.constraint.movable[points], misfit[points] - costs.min(axis=0), -np.inf) / 2
    )
    # A gain holds only while the point's partners stay.
    outdone = np.maximum.reduceat(gains[partners], starts) > np.maximum(gains[points], 0)
    places = there[:, costs.argmin(axis=0), np.arange(len(points))]
    return points, places, np.where(outdone, np.minimum(gains[points], 0), gains[points])
