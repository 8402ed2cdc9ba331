"""A graph with too many nodes for all their shortest paths.

Paths are found from a thousand pivots, which are the core. Every node then starts beside the
pivot whose place suits it best, and moves against its edges and against all pivots, each of which
stands for the nodes around it: Ortmann, Klimenta and Brandes (2016), "A sparse stress model".

A pivot is not pulled back by the nodes that it pulls, so this is an iteration to a fixed point and
no descent. With that pull it would be one, but the pivots would gather in the middle of the map.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist, squareform

from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.geometry import Distances
from pfds_solver.large.sampling import SAMPLED_PAIRS
from pfds_solver.model import Model
from pfds_solver.pairs.given import Dense
from pfds_solver.pairs.paths import paths_from, undirected
from pfds_solver.problem import Graph, Problem
from pfds_solver.stage import Findings, Phase, Stage
from pfds_solver.targets.kernels import SOFTENING

PIVOTS = 1024
"""With half as many, the luck of the draw bends a mesh or a lattice by up to 3 % of its stress."""
SOURCES = 256
"""How many other nodes' paths estimate the stress."""
STEPS, HURRIED_STEPS = 120, 8
NODES_AT_ONCE = 256
SHARE = 0.6
"""Of the Guttman step. Neighbours step at once, so with momentum two thirds would be unstable."""


def sampled(
    ends: Integers, lengths: Floats, power: float, weight_power: float, seed: int
) -> Problem:
    """The graph is connected, and δ is the length of a path to this `power`."""
    n, random = int(ends.max()) + 1, np.random.default_rng([seed, 5])
    links, count = undirected(n, ends, lengths), min(PIVOTS, n)
    # A depth-first order keeps to one region for long, so even steps along it cover the graph.
    order = csgraph.depth_first_order(links, 0, return_predecessors=False)
    bounds = np.arange(count + 1) * n // count
    pivots = order[random.integers(bounds[:-1], bounds[1:])]
    paths = paths_from(links, pivots[:1])[0]
    unit, rows = float(paths.max()) ** power, np.empty((n, count), np.float32)
    for k in range(0, count, 16):
        rows[:, k : k + 16] = (paths_from(links, pivots[k : k + 16]) ** power / unit).T
    # The map is fitted to the pivots, so other nodes must measure its fit.
    sources = random.choice(n, min(SOURCES, n), replace=False)
    size = len(sources), SAMPLED_PAIRS // len(sources)
    targets = (sources[:, None] + random.integers(1, n, size)) % n
    found = [paths_from(links, np.array([i]))[0, j] for i, j in zip(sources, targets, strict=True)]
    delta = np.concatenate(found) ** power
    graph = Graph(
        anchors=pivots,
        pairs=np.column_stack([np.repeat(sources, size[1]), targets.ravel()]).astype(np.int32),
        pair_delta=delta,
        pair_weights=delta**weight_power * (n * (n - 1) / 2 / len(delta)),
        rows=rows,
        unit=unit,
        ends=ends.astype(np.int32),
        edge_delta=lengths**power,
        weight_power=weight_power,
    )
    core = squareform(rows[pivots], checks=False).astype(np.float64)
    return Problem(
        Dense(core * unit, core**weight_power if weight_power else None), extension=graph
    )


class _Terms:
    """What each node is fitted to, in the units of `Graph.rows`."""

    def __init__(self, model: Model) -> None:
        graph = model.problem.extension
        assert isinstance(graph, Graph)
        n, self.unit = len(graph.rows), graph.unit
        self.pivots, self.delta = graph.anchors, graph.rows[0:n]
        self.i, self.j = graph.ends.astype(np.intp)
        self.lengths = graph.edge_delta / graph.unit
        # Weights stay within single precision's range, whatever their power.
        usual, power = float(np.median(self.delta[::64])) or 1.0, graph.weight_power
        self.edge_weights = np.clip(self.lengths / usual, 1e-6, 1e6) ** power
        self.weights = np.empty_like(self.delta)
        region = max(1, n // len(self.pivots))
        for k in range(0, len(self.pivots), 16):
            columns = np.ascontiguousarray(self.delta[:, k : k + 16].T)
            self.weights[:, k : k + 16] = np.transpose(
                [
                    _counts(c, region) * np.clip(c / usual, 1e-6, 1e6, dtype=float) ** power
                    for c in columns
                ]
            ).clip(1e-30, 1e30)
        self.weights[self.pivots, np.arange(len(self.pivots))] = 0
        self.degrees = self.weights.sum(axis=1, dtype=np.float64) + self._by_node(self.edge_weights)
        self.stretches = [slice(k, k + NODES_AT_ONCE) for k in range(0, n, NODES_AT_ONCE)]

    def _by_node(self, values: Floats, sign: int = 1) -> Floats:
        sums = [np.bincount(end, values, len(self.delta)) for end in (self.i, self.j)]
        return (sums[0] + sign * sums[1]).astype(np.float64, copy=False)

    def first_places(self, core: Floats, random: np.random.Generator) -> Floats:
        """By lot among the pivots' places that suit a node about equally. Nodes with the same
        paths, such as the leaves of a hub, would otherwise stay in one heap."""
        d, chosen = cdist(core.T, core.T).astype(np.float32), []
        for rows in self.stretches:
            weights, delta = self.weights[rows], self.delta[rows]
            costs = weights @ (d * d) - (weights * delta) @ (2 * d)
            misfit = np.abs(costs.min(axis=1) + np.vecdot(weights * delta, delta))[:, None]
            costs += (
                0.02 * misfit * np.log(random.standard_exponential(costs.shape, np.float32) + 1e-20)
            )
            chosen.append(costs.argmin(axis=1))
        places = np.concatenate(chosen)
        places[self.pivots] = np.arange(len(self.pivots))
        return core[:, places]

    def slopes(self, x: Floats) -> Floats:
        """Each node's gradient over its degree, which is its Guttman step backwards."""
        distances = Distances(x[None], np.float32, SOFTENING)
        left, right = distances.left[0].T, distances.right[0][:, self.pivots]
        ends, sums = left[self.pivots, :-1], np.empty((x.shape[1], len(x) + 1))
        for rows in self.stretches:
            d = left[rows] @ right
            np.divide(self.delta[rows], np.sqrt(d, out=d), out=d)
            np.subtract(1, d, out=d)
            d *= self.weights[rows]
            sums[rows] = d @ ends
        offsets = x[:, self.i] - x[:, self.j]
        offsets *= self.edge_weights * (
            1 - self.lengths / (np.linalg.norm(offsets, axis=0) + 1e-30)
        )
        near = np.array([self._by_node(axis, -1) for axis in offsets])
        slopes: Floats = (x * sums[:, -1] - sums[:, :-1].T + near) / self.degrees
        return slopes

    def misfit(self, x: Floats) -> Floats:
        far = [
            np.vecdot(
                np.square(cdist(x.T[rows], x.T[self.pivots]) - self.delta[rows]), self.weights[rows]
            )
            for rows in self.stretches
        ]
        d = np.linalg.norm(x[:, self.i] - x[:, self.j], axis=0)
        misfit: Floats = np.concatenate(far) + self._by_node(
            self.edge_weights * (d - self.lengths) ** 2
        )
        return misfit / (misfit.mean() or 1.0)


def _counts(delta: Floats, region: int) -> Floats:
    """For how many nodes a pivot stands, seen from each node: those within half its distance."""
    nearest = np.sort(np.partition(delta, region - 1)[:region])
    counts = np.full(len(delta), float(region))
    near = delta < 2 * nearest[-1]
    counts[near] = nearest.searchsorted(delta[near] * 0.500001, side="right")
    return counts


@tagged("extend_graph")
@dataclass
class ExtendGraph(Stage):
    phase = Phase.EXTEND
    essential = hurries = True
    x: Floats | None = None
    before: Floats | None = None
    momentum: float = 0.9
    least_slope: float = 1e300
    steps: int = 0
    ended: bool = False

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls() if isinstance(model.problem.extension, Graph) else None

    @classmethod
    def cost(cls, model: Model) -> float:
        return (
            2 * STEPS * PIVOTS * model.problem.objects * isinstance(model.problem.extension, Graph)
        )

    @property
    def done(self) -> bool:
        return self.ended

    def progress(self, model: Model, found: Findings) -> float:
        return self.steps / STEPS

    def step(self, model: Model, found: Findings) -> None:
        assert found.x is not None
        terms = model.derived(_Terms)
        scale = model.pairs.unit / terms.unit
        if self.x is None or self.before is None:
            x = terms.first_places(found.x * scale, model.random(9, 0))
            jitter = 0.3 * np.median(terms.lengths) + 1e-3 * x.std()
            self.x = self.before = x + jitter * model.random(9, 1).standard_normal(x.shape)
        elif self.steps < (HURRIED_STEPS if found.timed_out else STEPS):
            # Momentum carries the long bends, and fades so that the last steps settle.
            fading = min(1, 5 * (1 - self.steps / STEPS))
            ahead = self.x + self.momentum * fading * (self.x - self.before)
            slopes = terms.slopes(ahead)
            size = float(np.linalg.norm(slopes))
            # Pulls that are not mutual can set up a swing, which momentum would feed.
            self.momentum *= 0.9 if size > 2 * self.least_slope else 1.0
            self.least_slope = min(size, 1.02 * self.least_slope)
            self.x, self.before = ahead - SHARE * slopes, self.x
            self.steps += 1
        else:
            columns = np.vstack([self.x / scale, terms.misfit(self.x)])
            found.everyone, self.ended = columns.T.astype(np.float32, order="C"), True
