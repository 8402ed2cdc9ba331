"""The provably best order in one dimension with equal weights.

The best order maximises Σ t_i², where t_i is the sum of δ to the objects before i less the sum
to those after. t_i depends only on the *set* before i, so the best value of a set S placed first
obeys f(S) = max over i in S of f(S − i) + t(i, S)². An order and its reverse are equally good, so
the optimum is the largest f(S) + f(complement of S) over sets of half the objects.

A set is a pair (subset of the first half of the objects, subset of the second). The sets with a
and b members from each form a matrix, computed from two smaller ones by gathering whole rows.
One matrix is one step, and only the last two sizes are kept.

Hubert and Arabie (1986), "Unidimensional scaling and combinatorial optimization".
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.model import Model
from pfds_solver.optimize import orders
from pfds_solver.search.population import Minimum, best_of
from pfds_solver.stage import Findings, Phase, Stage


@tagged("exact_order")
@dataclass
class ExactOrder(Stage):
    phase = Phase.EXACT_ORDER
    size: int = 1
    """How many members the sets now being valued have."""
    previous: list[Floats] = field(default_factory=lambda: [np.zeros((1, 1))])
    """f for sets one smaller, by their number of members from the first half."""
    current: list[Floats] = field(default_factory=list)
    order: Integers | None = None

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        certify = model.options.certify
        most = policy.EXACT_ORDER_AT_MOST if certify else policy.EXACT_ORDER_BY_DEFAULT
        plain = model.is_provable and model.p == 1 and not model.pairs.weighted
        return cls() if plain and certify is not False and model.n <= most else None

    @property
    def done(self) -> bool:
        return self.order is not None

    def step(self, model: Model, found: Findings) -> None:
        self.value_next_sets(delta := model.matrix.weighted_delta)
        if self.order is not None:
            x = orders.coordinates(model, delta, self.order[None])[0]
            found.best_order_stress = float(model.evaluate(x)[0][0])
            # A given schedule without search promises the paper's map, best or not.
            if model.options.lambdas is None or model.options.search_rounds:
                best = Minimum(x[0], found.best_order_stress, converged=True, polished=True)
                found.minima = best_of([best, *found.minima], model.targets.resolution)

    def value_next_sets(self, delta: Floats) -> None:
        n = len(delta)
        a = len(self.current)
        b = self.size - a
        halves = np.arange((n + 1) // 2), np.arange((n + 1) // 2, n)
        best: Floats = np.zeros(
            (len(_subsets(len(halves[0]), a)[0]), len(_subsets(len(halves[1]), b)[0]))
        )
        if best.size and b:
            smaller = np.ascontiguousarray(self.previous[a].T)
            best = _extend(delta, smaller, halves[1], b, halves[0], a).T.copy()
        if best.size and a:
            other = _extend(delta, self.previous[a - 1], halves[0], a, halves[1], b)
            np.maximum(best, other, out=best)
        self.current.append(best)
        if b:
            return
        if self.size < (n + 1) // 2:
            self.size, self.previous, self.current = self.size + 1, self.current, []
            return
        first = self._best_half(halves, self.previous if n % 2 else self.current)
        rest = np.setdiff1d(np.arange(n), first)
        self.order = np.concatenate([_arrange(delta, first), _arrange(delta, rest)[::-1]])
        self.previous, self.current = [], []

    def _best_half(self, halves: tuple[Integers, Integers], others: list[Floats]) -> Integers:
        best, members = -1.0, halves[0]
        for a, values in enumerate(self.current):
            if not values.size:
                continue
            # Complements come in the reverse of the order that `combinations` gives.
            total = values + others[len(halves[0]) - a][::-1, ::-1]
            i, j = np.unravel_index(total.argmax(), total.shape)
            if total[i, j] > best:
                left = halves[0][_subsets(len(halves[0]), a)[0][i]]
                right = halves[1][_subsets(len(halves[1]), self.size - a)[0][j]]
                best, members = total[i, j], np.concatenate([left, right])
        return members


@cache
def _subsets(n: int, size: int) -> tuple[Integers, Integers]:
    """The members of each subset, and the index of the smaller subset without each member."""
    sets = list(combinations(range(n), size))
    index = {members: k for k, members in enumerate(combinations(range(n), max(size - 1, 0)))}
    smaller = [[index[s[:k] + s[k + 1 :]] for k in range(size)] for s in sets]
    shape = len(sets), size
    return np.array(sets, np.intp).reshape(shape), np.array(smaller, np.intp).reshape(shape)


def _extend(
    delta: Floats, smaller: Floats, own: Integers, size: int, other: Integers, other_size: int
) -> Floats:
    """f over the orders that end with an object of `own`, whose subsets index the rows."""
    members, without = _subsets(len(own), size)
    from_own = 2 * delta[own][:, own[members]].sum(axis=2) - delta[own].sum(axis=1)[:, None]
    from_other = 2 * delta[own][:, other[_subsets(len(other), other_size)[0]]].sum(axis=2)
    best = np.zeros((len(members), from_other.shape[1]))
    height = max(1, 16_000 // best.shape[1])
    for start in range(0, len(best), height):
        rows = np.arange(start, min(start + height, len(best)))
        part = best[start : start + height]
        for k in range(size):
            last = members[rows, k]
            t = from_other[last]
            t += from_own[last, rows][:, None]
            t *= t
            t += smaller[without[rows, k]]
            np.maximum(part, t, out=part)
    return best


def _arrange(delta: Floats, members: Integers) -> Integers:
    """The best order of a set of at most 13 objects that come first."""
    masks, bits = np.arange(1 << len(members)), 1 << np.arange(len(members))
    inside = (masks[:, None] & bits) > 0
    t = 2 * inside @ delta[np.ix_(members, members)] - delta[members].sum(axis=1)
    value, last = np.zeros(len(masks)), np.zeros(len(masks), np.intp)
    for size in range(1, len(members) + 1):
        sets = masks[inside.sum(axis=1) == size]
        options = np.where(inside[sets], value[sets[:, None] ^ bits] + t[sets] ** 2, -1)
        value[sets], last[sets] = options.max(axis=1), options.argmax(axis=1)
    order, mask = [], masks[-1]
    while mask:
        order.append(members[last[mask]])
        mask ^= bits[last[mask]]
    return np.array(order[::-1], np.intp)
