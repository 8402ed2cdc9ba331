"""Annealing by stochastic majorisation: every point steps against a small block of anchors.

With the others fixed, a point's Guttman transform is the weighted mean over them of
y + δ (x − y) / |x − y|. The mean over a block is a noisy estimate of that, at a cost in proportion
to n. The noise shakes the map as heat would, and a shorter step cools it. While the map is hot it
has extra axes under a rising penalty, through which points and clusters pass each other.

An object is drawn as an anchor in proportion to the sum of squares of its row of w δ, and counts
for as many as it stands for. So outliers, which hold each other in place, are in most blocks. The
weights are replaced by their square roots, since a block seldom holds a point's few heavy pairs.

Zheng, Pawar and Goodman (2019), "Graph drawing by stochastic gradient descent"; the momentum is
Polyak's (1964).
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import work
from pfds_solver.analysis.fit import measure
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.geometry import centred, unmet
from pfds_solver.large.sampling import chances_for, drawn
from pfds_solver.model import Model
from pfds_solver.pairs.condensed import rows_of
from pfds_solver.targets.fitted import FittedTargets
from pfds_solver.targets.kernels import SOFTENING
from pfds_solver.transforms import TRANSFORMATIONS

BLOCK, PARTNERS = 36, 12
"""A step has at least so many anchors, and enough for a typical point to have so many partners
among them; but at most half of the objects."""
POOL = 1024
"""The most objects that ever serve as anchors, since their rows are copied."""
HOT_STEPS = 270
"""Steps with extra axes and momentum; fewer for few objects. A few cold ones follow."""
RATES = 1.5, 0.4
"""The first and the last hot step, as shares of the Guttman step. The cold steps fall from the
first share to nothing."""
LAMBDAS = 0.04, 2.0
MOMENTUM = 0.89
STEPS_AT_ONCE = 30


def applies(model: Model) -> bool:
    """Whether there is a matrix, whose rows the blocks are."""
    return model.has_matrix


def price(model: Model) -> work.Price:
    """The work of one step."""
    cells = model.derived(_block) * (5 + 2 * model.pairs.weighted) // 4
    return work.Price(work.CALL // 2, model.n * (cells + 8))


def _block(model: Model) -> int:
    pairs = model.pairs
    partners = np.median(pairs.weight_sums(0.5) ** 2 / np.maximum(pairs.degrees, 1e-300))
    return min(max(BLOCK, int(PARTNERS * model.n / partners)), (model.n + 1) // 2, POOL // 2)


class _Anchors:
    """The objects from which blocks are drawn, and their rows of the matrix."""

    def __init__(self, model: Model, curve: Floats | None = None) -> None:
        pairs, random, self.size = model.matrix, model.random(3), model.derived(_block)
        squares = pairs.single_weighted_delta.sweep(
            np.ones((1, model.n), np.float32), lambda tile: np.square(tile.values), pairs.threads
        )[0]
        importance = squares + 1e-6 * squares.mean()
        objects, in_pool = drawn(importance, POOL, random.permutation(model.n), random)
        self.objects, in_pool = np.sort(objects), in_pool[np.argsort(objects)]
        self.chances = chances_for(importance[self.objects] / in_pool, self.size)
        self.stands_for = (1 / (in_pool * self.chances)).astype(np.float32)
        self.targets = pairs.single_weighted_delta.rows(self.objects[None])[0]
        self.weights, senses = None, pairs.given.senses
        self.senses = None if senses is None else rows_of(senses, self.objects).astype(np.float32)
        if pairs.weighted:
            self.weights = pairs.single_weights.rows(self.objects[None])[0]
            self.targets /= np.maximum(self.weights, 1e-30)
        if curve is not None:
            fitted = TRANSFORMATIONS[model.options.level].apply(self.targets, curve) * (
                self.targets > 0
            )
            self.targets = fitted.astype(np.float32)
        if self.weights is not None:
            self.targets *= np.sqrt(self.weights, out=self.weights)
            self.degrees = np.maximum(1 / in_pool @ self.weights, 1e-30).astype(np.float32)

    def blocks(self, steps: int, count: int, random: np.random.Generator) -> Integers:
        """For each step and map, a systematic sample. Moving it on by the golden ratio uses all
        anchors evenly."""
        order = random.permutation(len(self.chances))
        offsets = (random.random(count) + (5**0.5 - 1) / 2 * np.arange(steps)[:, None]) % 1
        places = (
            self.chances[order].cumsum().searchsorted(offsets[..., None] + np.arange(self.size))
        )
        blocks: Integers = order.take(places, mode="clip")
        return blocks


@tagged("annealing")
@dataclass
class Annealing:
    z: Floats
    """The stack so far, in single precision."""
    velocity: Floats
    curve: Floats | None
    """Knots (δ, d̂) that serve throughout, since refitting them would cost a pass a step."""
    seed: int
    steps: int = 0
    x: Floats | None = None
    """The p-dimensional stack, once it is cold."""

    @classmethod
    def start(cls, model: Model, z: Floats, best: Floats, seed: int) -> "Annealing":
        """Only the curve of disparities is taken from the `best` map, and nothing of its places."""
        curve = None
        if isinstance(model.targets, FittedTargets):
            curve = measure(model, best.T).curve / model.pairs.unit
            model.work += 4 * model.price(False).of(1)
        return cls(z.astype(np.float32), np.zeros(z.shape, np.float32), curve, seed)

    def __post_init__(self) -> None:
        self._anchors: _Anchors | None = None

    def step(self, model: Model) -> None:
        if self._anchors is None and self.curve is not None:
            self._anchors = _Anchors(model, self.curve)
        anchors = self._anchors or model.derived(_Anchors)
        hot = min(HOT_STEPS, 40 + 7 * model.n // 10)
        cold = 10 + hot // 14
        if self.steps < hot:
            some = slice(self.steps, self.steps + STEPS_AT_ONCE)
            rates, lambdas = (np.geomspace(*ends, hot)[some] for ends in (RATES, LAMBDAS))
            self._move(model, anchors, rates, lambdas, MOMENTUM)
        else:
            self.z, self.velocity = (a[:, : model.p].copy() for a in (self.z, self.velocity))
            self._move(model, anchors, np.linspace(RATES[0], 0, cold, False), np.zeros(cold), 0.0)
            self.x = centred(self.z.astype(np.float64))

    def _move(
        self, model: Model, anchors: _Anchors, rates: Floats, lambdas: Floats, momentum: float
    ) -> None:
        """Take a step for each λ, whose length is that share `rates` of the Guttman step."""
        (count, q, n), p, velocity = self.z.shape, model.p, self.velocity
        blocks = anchors.blocks(len(rates), count, model.random(3, self.seed, self.steps))
        # With rows [z, 1, |z|²], one product gives the squared distances.
        padded = np.ones((count, q + 2, n), np.float32)
        z, norms, each = padded[:, :q], padded[:, -1], np.arange(count)[:, None]
        z[:] = centred(self.z)
        floor = np.float32(SOFTENING * np.median(np.square(z).sum(axis=1)) + 1e-30)
        turn = np.zeros((q + 2, q + 2), np.float32)
        turn[range(q), range(q)], turn[q, q + 1], turn[q + 1, q], turn[q, q] = -2, 1, 1, floor
        for block, lam, rate in zip(blocks, lambdas.tolist(), rates.tolist(), strict=True):
            np.einsum("kqn,kqn->kn", z, z, out=norms)
            norms *= 1 + 2 * SOFTENING
            theirs = padded[each, :, anchors.objects[block]]
            d = theirs @ turn @ padded
            slopes = np.divide(anchors.targets[block], np.sqrt(d, out=d), out=d)
            if anchors.senses is not None:
                own = np.float32(1) if anchors.weights is None else anchors.weights[block]
                slopes = own - unmet(own - slopes, anchors.senses[block])
            counted = theirs.swapaxes(1, 2)[:, :-1] * anchors.stands_for[block][:, None]
            if anchors.weights is None:
                totals = counted.sum(axis=2, keepdims=True)
                sums, share = counted @ slopes - totals, rate / totals[:, q:]
            else:
                weights = anchors.weights[block]
                sums = counted @ np.subtract(slopes, weights, out=slopes)
                # A heavy pair in the block must not throw a point past its Guttman transform.
                share = 1 / np.maximum(anchors.degrees / rate, counted[:, q:] @ weights)
            step = sums[:, q:] * z
            step -= sums[:, :q]
            step *= share
            if q > p:
                step[:, p:] -= lam * z[:, p:]
                step[:, p:] /= 1 + lam
            velocity *= momentum
            velocity += step
            # Momentum can feed a swing. Such a map loses to the others, and must not overflow.
            z += velocity.clip(-10, 10, out=velocity)
        self.z, self.steps = z.copy(), self.steps + len(rates)
        model.work += len(rates) * price(model).of(count)
