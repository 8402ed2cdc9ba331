"""The moves of the search. Each says where it applies, and proposes a stack of maps.

To add one, write its two functions and list it in `MOVES`. `benchmarks/moves.py` leaves each out
in turn, which shows whether it earns its place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.optimize import continuation
from pfds_solver.optimize.classical import classical
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.search import annealing, patches, splicing, stitching
from pfds_solver.search.annealing import Annealing
from pfds_solver.search.perturbations import hop, scatter

EXTRA_AXES = 2
SQUEEZE = (0.2, 0.6, 2.0), 4
"""The values of λ for a random start, and the steps at each."""
PARENTS = 2
"""The mean rank of the minimum that a perturbation starts from."""
Change = Callable[[Model, Floats, np.random.Generator], Floats]


class Proposal(Protocol):
    """Maps in the making, which can be saved between any two steps."""

    x: Floats | None
    """The p-dimensional stack, once it is ready."""

    def step(self, model: Model) -> None: ...


@tagged("ready")
@dataclass
class Ready:
    """A proposal that needs no steps."""

    x: Floats | None

    def step(self, model: Model) -> None:
        pass


@dataclass(frozen=True)
class Move:
    applies: Callable[[Model], bool]
    propose: Callable[[Model, Floats, int, int], Proposal]
    """Takes the best maps so far, best first; the most maps to propose; and a seed."""
    share: float
    """What it adds to the standard budget where it applies, and so its claim on that budget."""
    independent: bool = False
    """Whether its maps owe nothing to an earlier map, and so count as starts."""


def _random(model: Model, count: int, seed: int) -> Floats:
    """A stack of random configurations with extra axes, of about the right size."""
    q = model.p + EXTRA_AXES
    size = np.sqrt(2 / (q * model.pairs.degrees.sum()))
    z: Floats = size * model.random(1, seed).standard_normal((count, q, model.n))
    return z


def _anneal(model: Model, maps: Floats, most: int, seed: int) -> Proposal:
    z = _random(model, min(most, annealing.price(model).stack_size), seed)
    return Annealing.start(model, z, maps[0], seed)


def _squeeze(model: Model, maps: Floats, most: int, seed: int) -> Proposal:
    """Take random configurations along a short trajectory of the model's own loss."""
    if model.is_network:
        # A map of near pairs never unfolds from a random start, but does from random pivots.
        z = classical(model, model.p + EXTRA_AXES, model.random(1, seed))[None]
        return Continuation.start(z, continuation.lambdas(model), continuation.steps(model), False)
    z = model.constraint.admissible(_random(model, min(most, model.stack_size), seed))
    return Continuation.start(z, *SQUEEZE, model.targets.single_precision_suffices(maps[0], 0.01))


def _perturb(change: Change, model: Model, maps: Floats, most: int, seed: int) -> Proposal:
    """Change a part of good maps."""
    random = model.random(1, seed)
    ranks = random.geometric(1 / min(PARENTS, model.stack_size), min(most, model.stack_size)) - 1
    x = change(model, model.constraint.maps_of(maps[ranks % len(maps)]), random)
    return Ready(centred(x + 1e-3 * x.std() * random.standard_normal(x.shape)))


def _splice(model: Model, maps: Floats, most: int, seed: int) -> Proposal:
    random = model.random(1, seed)
    donors = maps[random.integers(len(maps), size=min(most, model.stack_size))]
    return Ready(splicing.spliced(model, maps[0], donors, random))


MOVES = {
    "anneal": Move(annealing.applies, _anneal, 0.4, independent=True),
    "stitch": Move(stitching.applies, stitching.Stitching.start, 4.0, independent=True),
    "patch": Move(lambda model: model.is_network, patches.Patching.start, 3.0),
    # Annealing knows only a plain matrix, so any other loss gets starts of its own.
    "squeeze": Move(lambda model: not model.is_provable, _squeeze, 1.2, independent=True),
    "hop": Move(lambda model: not model.is_network, partial(_perturb, hop), 0.35),
    "scatter": Move(lambda model: not model.is_network, partial(_perturb, scatter), 0.25),
    # The minima of preferences lie far apart, so that only more starts reach the best.
    "restart": Move(lambda model: model.is_unfolding, _squeeze, 3.0, independent=True),
    "splice": Move(splicing.applies, _splice, 6.0),
}
"""In the order of their first turns."""


def standard_budget(model: Model) -> int:
    """The work of a search at an `effort` of 1, before the first starts have shown the doubt."""
    shares = sum(move.share for move in MOVES.values() if move.applies(model))
    return int(shares * work.unit_of_budget(model.n, model.step_cost))
