"""A good map with one region as another good map has it.

Where only near pairs are measured, distant regions go right or wrong apart from each other, and few
starts get all of them right. This is the cut and splice of Deaven and Ho (1995), "Molecular
geometry optimization with a genetic algorithm".
"""

import numpy as np
from scipy.sparse import csgraph

from pfds_solver import work
from pfds_solver.arrays import Floats
from pfds_solver.geometry import centred
from pfds_solver.model import Model


def applies(model: Model) -> bool:
    return model.measured is not None and not model.measured.has_matrix


def spliced(model: Model, best: Floats, donors: Floats, random: np.random.Generator) -> Floats:
    """A map for each donor, whose region is turned to fit where it meets the rest."""
    assert model.measured is not None
    pairs, maps = model.measured.targets.listed, np.repeat(best[None], len(donors), axis=0)
    for y, donor in zip(maps, donors, strict=True):
        paths = csgraph.dijkstra(pairs.graph, indices=random.integers(model.n))
        inside = paths.argsort().argsort() < random.uniform(0.05, 0.6) * model.n + 1
        across = inside[pairs.i] != inside[pairs.j]
        seam = np.append(pairs.i[across], pairs.j[across])
        u, _, vt = np.linalg.svd(centred(y[:, seam]) @ centred(donor[:, seam]).T)
        turned = u @ vt @ donor
        y[:, inside] = (turned + (y - turned)[:, seam].mean(axis=1, keepdims=True))[:, inside]
    model.work += len(maps) * (4 * work.CALL + 100 * pairs.known)
    return centred(maps)
