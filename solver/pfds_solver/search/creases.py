"""A map of near pairs can keep creases that the rest of it holds in place, so no patch mends them.

They come from a shape with bays or arms, whose shortest paths mislead the start. A crease costs
little while only near pairs count. So the list is braced with paths of some steps to random hubs,
and the map is lifted into extra axes and squeezed flat against those too. Where a whole arm is
folded over, it is first mirrored back.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.models.one_map import Model
from pfds_solver.optimize.continuation import Continuation
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.problem import Problem, SolverOptions

OBJECTS_TO_A_HUB = (30, 100, 300) * 4
"""How many objects share a hub, in each draw. Longer paths bend around bays, and make creases of
their own."""
ARMS = 2 / 3
"""The share of tries that begin by mirroring an arm."""
LAMBDAS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)


def applies(model: Model) -> bool:
    return model.is_network and model.p > 1 and model.problem.fixed is None


@tagged("bracing")
@dataclass
class Bracing:
    targets: Floats
    """δ, or the disparities that the map had at first."""
    seed: int
    continuation: Continuation
    """It runs on the braced list, and in that list's units."""
    x: Floats | None = None

    @classmethod
    def start(cls, model: Model, maps: Floats, most: int, seed: int) -> "Bracing":
        x, targets, random = maps[0], model.listed_lengths(maps[0])[1], model.random(9, 1, seed)
        if random.random() < ARMS:
            x = _with_an_arm_mirrored(model, x, random)
        braced = _braced(model, targets, seed)
        extra = _listed(braced).delta.mean() * random.standard_normal((2, model.n))
        z = centred(np.concatenate([x / braced.pairs.unit, extra]))[None]
        model.work += 100 * model.step_cost
        bracing = cls(targets, seed, Continuation.start(z, LAMBDAS, 15, False))
        bracing._braced = braced
        return bracing

    def __post_init__(self) -> None:
        self._braced: Model | None = None

    def step(self, model: Model) -> None:
        braced = self._braced = self._braced or _braced(model, self.targets, self.seed)
        before = braced.work
        self.continuation.step(braced)
        model.work += braced.work - before
        if (x := self.continuation.x) is not None:
            self.x = x * braced.pairs.unit


def _listed(model: Model) -> ListedPairs:
    assert isinstance(model.pairs, ListedPairs)
    return model.pairs


def _misfit(model: Model, x: Floats) -> Floats:
    return _listed(model).misfit(*model.listed_lengths(x))


def _braced(model: Model, targets: Floats, seed: int) -> Model:
    """The pairs, and each object's path to the nearest hub of each draw, with weights δ⁻²."""
    pairs, n, random = _listed(model), model.n, model.random(9, 0, seed)
    graph = pairs.graph_of(np.maximum(targets, 1e-100))
    ends, lengths = [np.stack([pairs.i, pairs.j])], [targets]
    for share in OBJECTS_TO_A_HUB:
        hubs = random.permutation(n)[: max(2, n // share)]
        paths, _, hub = csgraph.dijkstra(
            graph, indices=hubs, min_only=True, return_predecessors=True
        )
        others = np.flatnonzero((hub >= 0) & (hub != np.arange(n)))
        ends.append(np.stack([others, hub[others]]))
        lengths.append(paths[others])
    i, j = np.sort(np.hstack(ends), axis=0)
    first = np.unique(i * n + j, return_index=True)[1]
    delta = np.concatenate(lengths)[first]
    weights = np.maximum(delta / targets.mean(), 1) ** -2.0
    return Model(Problem(delta, weights, ends=np.stack([i, j])[:, first]), SolverOptions(model.p))


def _with_an_arm_mirrored(model: Model, x: Floats, random: np.random.Generator) -> Floats:
    """An arm is what comes loose when the objects around a badly fitted spot are taken out. The
    misfit there lies along the crease."""
    graph, misfit = _listed(model).graph, _misfit(model, x)
    spot = random.choice(model.n, p=misfit**2 / (misfit @ misfit))
    nearest = csgraph.dijkstra(graph, indices=spot).argsort(kind="stable")
    for size in np.geomspace(16, model.n / 4, 10).astype(int):
        around, rest = nearest[:size], nearest[size:]
        piece = csgraph.connected_components(graph[rest][:, rest], directed=False)[1]
        counts = np.bincount(piece, minlength=2)
        if counts[second := counts.argsort()[-2]] > size / 4:
            arm, shares = rest[piece == second], misfit[around] / misfit[around].sum()
            middle = x[:, around] @ shares[:, None]
            offsets = x[:, around] - middle
            normal = np.linalg.eigh(offsets * shares @ offsets.T)[1][:, :1]
            mirrored = x.copy()
            mirrored[:, arm] -= 2 * normal * (normal.T @ (x[:, arm] - middle))
            return mirrored
    return x
