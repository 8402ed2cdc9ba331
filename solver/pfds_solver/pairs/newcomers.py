"""Places for the objects that an earlier map lacks."""

import numpy as np

from pfds_solver.analysis.placement import place
from pfds_solver.arrays import Floats
from pfds_solver.pairs.base import Pairs
from pfds_solver.pairs.given import measured
from pfds_solver.pairs.reach import AT_ONCE, reach_of

PARTNERS = 150
"""About so many of an object's partners place it well enough for a descent."""
SAMPLE = 20_000


def completed(pairs: Pairs, places: Floats, random: np.random.Generator) -> Floats:
    """The map with each row of NaN placed against the others, those with more partners first."""
    if (placed := ~np.isnan(places[:, 0])).all():
        return places
    centre = places[placed].mean(axis=0)
    size = float(np.abs(places[placed] - centre).max())
    x = (places - centre) / size
    x *= (scale := _scale(pairs, x, random) or size / pairs.unit)
    used = random.random(pairs.n) < PARTNERS * pairs.n / (2 * pairs.known * placed.mean())
    while len(waiting := np.flatnonzero(~placed)):
        blocks = np.split(waiting, range(AT_ONCE, len(waiting), AT_ONCE))
        each = [reach_of(pairs, some, placed & used) for some in blocks]
        counts = [np.count_nonzero(reach.weights, axis=1) for _, reach in each]
        enough = np.clip(max(map(np.max, counts)), 1, 3 * x.shape[1])
        for some, (partners, reach), count in zip(blocks, each, counts, strict=True):
            if len(ready := np.flatnonzero(count >= enough)):
                x[some[ready]], placed[some[ready]] = place(x[partners], reach[ready])[0], True
        used[:] = True
    whole: Floats = x * (size / scale) + centre
    return whole


def _scale(pairs: Pairs, x: Floats, random: np.random.Generator) -> float:
    """The factor that takes the map to the solver's units; 0 if it has no pair to tell by."""
    known = np.flatnonzero(measured(pairs.given))
    some = known[random.integers(len(known), size=SAMPLE)] if len(known) > SAMPLE else known
    i, j = pairs.given.ends_of(some)
    d, delta = np.linalg.norm(x[i] - x[j], axis=1), pairs.given.delta[some] / pairs.unit
    return float(np.nansum(d * delta) / (np.nansum(d * d) or np.inf))
