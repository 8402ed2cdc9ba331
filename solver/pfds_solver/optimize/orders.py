"""One dimension as a search over orders.

For an order of the objects let u_i = Σ_j w δ sign(i − j). The best coordinates for it are
x = V⁺u, with σ ≤ 1 − ½ u′V⁺u, and equality for the best order. So the aim is to maximise u′V⁺u.

Moving object i past the set J changes u by Δ = ±2 Σ_J a_ij (e_i − e_j), with a = w δ, and the aim
by 2 Δ′x + Δ′V⁺Δ. Cumulative sums along each row give this for every move at once. With equal
weights V⁺ is 1 / n and moves over disjoint stretches add up; with weights they nearly do. A pass
takes the best of making every gaining move, the disjoint ones, or the best one alone.

Defays (1978), "A short note on a method of seriation"; the moves are the insertions of Hubert,
Arabie and Meulman (2002), "Linear unidimensional scaling in the L2-norm".
"""

from functools import lru_cache

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Flags, Floats, Integers
from pfds_solver.geometry import in_parts
from pfds_solver.model import Model

GAIN = 1e-13


def applies(model: Model) -> bool:
    """Whether this replaces descent. A pass costs n², or n³ with weights, so in larger problems
    relocation does the job for less."""
    one_free_matrix = model.problem.is_one_free_map and model.has_matrix
    return one_free_matrix and model.p == 1 and model.n <= (200 if model.pairs.weighted else 600)


def coordinates(model: Model, targets: Floats, orders: Integers) -> tuple[Floats, Floats]:
    """V⁺u as a stack, and u′V⁺u, for each order."""
    ranks = np.argsort(orders, axis=1).astype(np.int16)
    u = np.vecdot(targets, ranks[:, :, None] > ranks[:, None, :]) * 2 - targets.sum(axis=-1)
    x = model.constraint.precondition(u)
    return x[:, None], np.vecdot(u, x)


def improve(model: Model, x: Floats) -> tuple[Floats, Flags]:
    """One pass of moves for each map of a stack: the new maps, and which of them gained."""
    cells = model.n**2 * (45 if model.pairs.weighted else 15)
    model.work += 3 * work.CALL + len(x) * (cells + model.targets.fitted * model.price(False).each)
    return in_parts(lambda part: _improve(model, part), x, 40_000)


def _improve(model: Model, x: Floats) -> tuple[Floats, Flags]:
    targets = model.targets.square(x)
    orders = np.argsort(x[:, 0], axis=1, kind="stable")
    best_moves = _weighted_moves if model.pairs.weighted else _equal_moves
    gains, destinations, before = best_moves(model, _arranged(targets, orders), orders)
    places = np.arange(model.n)
    low, high = np.minimum(places, destinations), np.maximum(places, destinations)
    rank = np.argsort(np.argsort(-gains, axis=1, kind="stable"), axis=1).astype(np.int16)
    low, high = low.astype(np.int16), high.astype(np.int16)
    beaten = (low[:, :, None] <= high[:, None, :]) & (high[:, :, None] >= low[:, None, :])
    beaten &= rank[:, :, None] > rank[:, None, :]
    useful = gains > GAIN

    def after(chosen: Flags) -> tuple[Floats, Floats]:
        keys = np.where(chosen, destinations + 0.5 * np.sign(destinations - places), places)
        return coordinates(model, targets, np.take_along_axis(orders, keys.argsort(axis=1), axis=1))

    moved, value = after(useful)
    apart, sure = after(useful & ~beaten.any(axis=2))
    moved[sure > value] = apart[sure > value]
    worse = np.maximum(value, sure) < before + gains.max(axis=1) - GAIN
    if model.pairs.weighted and worse.any():
        moved[worse] = after(useful & (rank == 0))[0][worse]
    changed = np.asarray(useful.any(axis=1))
    if model.targets.fitted:
        changed |= np.abs(moved - x).max(axis=(1, 2)) > 1e-5 * np.abs(x).max(axis=(1, 2))
    return moved, changed


def _equal_moves(model: Model, a: Floats, orders: Integers) -> tuple[Floats, Integers, Floats]:
    """For the object at each position, the best gain and where to; and the present u′V⁺u."""
    n, places = model.n, np.arange(model.n)
    signed = a * _sides(n)
    u = -signed @ np.ones(n)
    signed -= u[:, None, :]
    # Column s is the gap before position s. The two running sums share one complex pass.
    sums = np.empty((len(a), n, n + 1), complex)
    sums[:, :, 0] = a @ np.full(n, -0.5)
    sums.real[:, :, 1:] = a
    np.multiply(a, signed, out=sums.imag[:, :, 1:])
    np.cumsum(sums, axis=2, out=sums)
    values = np.square(sums.real)
    values += sums.imag
    gaps = values.argmax(axis=2)
    best = np.take_along_axis(values, gaps[:, :, None], axis=2)[:, :, 0]
    return (best - values[:, places, places]) * 4 / n, gaps - (gaps > places), np.vecdot(u, u) / n


def _weighted_moves(model: Model, a: Floats, orders: Integers) -> tuple[Floats, Integers, Floats]:
    """As `_equal_moves`; the cross terms of Δ′V⁺Δ cost a matrix product."""
    side, g = _sides(model.n), _arranged(model.matrix.v_inverse, orders)
    signed = a * side
    u = -signed.sum(axis=2)
    x, own = np.matvec(g, u), np.einsum("kii->ki", g)
    right, left = side > 0, side < 0
    between = (a * right) @ (g * right) + (a * left) @ (g * left)
    passed = _outwards(signed)
    gains = _outwards(
        a * (x[:, :, None] - x[:, None, :]) + signed * (2 * between + a * own[:, None])
    )
    gains += passed * (passed * own[:, :, None] - 2 * _outwards(signed * g))
    return 4 * gains.max(axis=2), gains.argmax(axis=2), np.vecdot(u, x)


@lru_cache(maxsize=2)
def _sides(n: int) -> Floats:
    return np.sign(np.arange(n, dtype=np.float64) - np.arange(n)[:, None])


def _arranged(square: Floats, orders: Integers) -> Floats:
    squares = np.broadcast_to(square, (len(orders), *square.shape[-2:]))
    return np.stack(
        [s.take(o, axis=0).take(o, axis=1) for s, o in zip(squares, orders, strict=True)]
    )


def _outwards(signed: Floats) -> Floats:
    """Sums from the diagonal out to each column, of entries negated left of the diagonal."""
    sums = np.cumsum(signed, axis=2)
    sums -= np.einsum("kii->ki", sums).copy()[:, :, None]
    sums -= signed * (_sides(signed.shape[1]) < 0)
    return sums
