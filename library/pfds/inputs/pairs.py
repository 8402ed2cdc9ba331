"""From a square or a condensed vector to one checked value for each pair."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pfds.errors import InputError, refusal
from pfds.limits import Limits
from pfds.notices import remedies, warn
from pfds.notices.sentences import Offer
from pfds.notices.text import listed, quoted
from pfds.tables.matrix import Matrix, triangles
from pfds_solver import policy
from pfds_solver.arrays import Flags, Floats, Integers
from pfds_solver.pairs.condensed import objects_for, pairs_at, row_start

ROUNDING = 1e-3
"""Two sides of a pair may differ by this share: the last of three or four printed digits."""
NOISE = 1e-7
"""Beside the largest entry, anything below this share is floating-point error."""
SINGLE = 2e-6
"""What a computation in single precision can be off by, as a share of its scale."""
_CHUNK = 1 << 18


def held(matrix: Matrix, limits: Limits) -> Matrix:
    """A list of cells as a square, unless it may be few pairs or no square could hold it."""
    if (cells := matrix.sparse) is None or cells.n > limits.max_objects:
        return matrix
    return (
        matrix if policy.few_pairs(cells.n, (len(cells.values) - cells.n) / 2) else matrix.dense()
    )


def object_count(matrix: Matrix, limits: Limits) -> int:
    if matrix.sparse is not None:
        return matrix.sparse.n
    values = matrix.values
    if values.ndim == 2:
        n = len(values)
        if values.shape[1] != n:
            raise refusal("not_square", rows=n, columns=values.shape[1])
    elif (n := objects_for(len(values))) * (n - 1) // 2 != len(values):
        raise refusal(
            "not_square.condensed", fewer=n * (n - 1) // 2, more=n * (n + 1) // 2, count=len(values)
        )
    if n < 2:
        raise refusal("too_few_objects")
    limits.check_objects(n)
    return n


@dataclass(frozen=True)
class Names:
    """Names cells in messages."""

    labels: list[str]
    square: bool
    ends: Integers | None = None
    """The objects of each pair, where only some pairs are listed."""
    anchors: Integers | None = None
    """Objects that their fixed places link to each other."""

    def at(self, positions: Integers) -> Integers:
        if self.ends is not None:
            return self.ends[:, positions]
        return np.array(pairs_at(len(self.labels), positions))

    def refusal(
        self, position: int, key: str, /, *offers: Offer, below: bool = False, **values: Any
    ) -> InputError:
        """The catalogue's sentence about one `pair`."""
        i, j = map(int, self.at(np.array(position)))
        i, j = (j, i) if below else (i, j)
        pair = f"{quoted(self.labels[i])} and {quoted(self.labels[j])}"
        at = f"/{i}/{j}" if self.square else f"/{position}"
        return refusal(key, *offers, at=at, pair=pair, **values)

    def refuse(self, values: Floats, bad: Flags, key: str, /, *offers: Offer, **more: Any) -> None:
        if bad.any():
            k = int(bad.argmax())
            raise self.refusal(k, key, *offers, value=values[k], **more)


def sides_of(matrix: Matrix, labels: list[str]) -> tuple[list[Floats], Names]:
    """A copy of the upper triangle's values, and of the lower one's if they differ."""
    if matrix.sparse is None:
        return triangles(matrix.values), Names(labels, matrix.values.ndim == 2)
    ends, sides = matrix.sparse.triangles()
    return sides, Names(labels, True, ends)


def merged(
    sides: list[Floats],
    names: Names,
    symmetrize: bool,
    check: Callable[[Floats, bool], None],
) -> Floats:
    """One value a pair. `check(side, below)` refuses or rewrites each side that is used."""
    both_sides = enumerate(sides if len(sides) > 1 else ())
    used = [k for k, side in both_sides if ((side != 0) & (side == side)).any()] or [0]
    for k in used:
        if not -np.inf < sides[k].min(initial=0) <= sides[k].max(initial=0) < np.inf:
            names.refuse(sides[k], np.isinf(sides[k]), "infinite_value", below=bool(k))
        check(sides[k], bool(k))
    if len(used) == 1:
        return sides[used[0]]
    upper, lower = sides
    noise = NOISE * float(max(np.nanmax(upper), -np.nanmin(upper)))
    worst, at, both, rounded = 0.0, 0, (0.0, 0.0), False
    for start in range(0, len(upper), _CHUNK):
        a, b = upper[start : start + _CHUNK], lower[start : start + _CHUNK]
        gap, size = np.abs(a / 2 - b / 2), np.maximum(np.abs(a), np.abs(b)) / 2
        real = np.where(gap > ROUNDING * size + noise, gap, 0)
        if real[k := int(real.argmax())] > worst:
            worst, at, both = real[k], start + k, (a[k], b[k])
        rounded = rounded or bool((gap > 1e-6 * size + noise).any())
        a[:] = np.where(np.isnan(a), b, np.where(np.isnan(b) | (a == b), a, a / 2 + b / 2))
    if worst and not symmetrize:
        raise names.refusal(at, "not_symmetric", remedies.SYMMETRIZE, one=both[0], other=both[1])
    if rounded and not symmetrize:
        warn("triangles_averaged")
    return upper


def check_not_negative(values: Floats, names: Names, below: bool, *offers: Offer) -> None:
    """Refuse negative values, except those of single precision's rounding, which become 0."""
    if not values.min(initial=0) >= 0 and (negative := values < 0).any():
        real = values < -SINGLE * np.nanmax(values)
        names.refuse(values, real, "negative_value", *offers, below=below)
        values[negative] = 0


def check_diagonal(matrix: Matrix, labels: list[str]) -> None:
    sparse = matrix.sparse
    given = matrix.values.diagonal() if sparse is None else sparse.diagonal()
    diagonal = np.nan_to_num(given, posinf=-1, neginf=-1)
    if not diagonal.any():
        return
    tops = np.fmax.reduce(matrix.values, axis=1) if sparse is None else sparse.row_maxima()
    ones, values = np.allclose(diagonal, 1), matrix.values if sparse is None else sparse.values
    if ones or np.mean((diagonal >= tops) & (diagonal > 0)) >= 0.8:
        raise refusal(
            "looks_like_similarities.ones" if ones else "looks_like_similarities.largest",
            remedies.AS_SIMILARITIES,
            ones and np.nanmax(np.abs(values)) <= 1 + SINGLE and remedies.AS_CORRELATIONS,
        )
    k = int(np.abs(diagonal).argmax())
    if abs(diagonal[k]) > 1e-5 * tops[np.isfinite(tops)].max(initial=0):
        warn("diagonal_ignored", value=given[k], label=labels[k])


def links(known: Flags, names: Names) -> Iterator[csr_array]:
    n = len(names.labels)
    if names.ends is not None:
        yield csr_array((known[known], names.ends[:, known]), (n, n))
        return
    # A few pairs of each object nearly always show it, and are far less to hold.
    for most in (16, n):
        ends = [
            i + 1 + np.flatnonzero(known[row_start(n, i) : row_start(n, i + 1)])[:most]
            for i in range(n)
        ]
        starts = np.cumsum([0, *map(len, ends)])
        yield csr_array((np.ones(starts[-1], bool), np.concatenate(ends), starts), (n, n))


def check_connected(known: Flags, names: Names) -> None:
    labels = names.labels
    for graph in links(known, names):
        if (anchors := names.anchors) is not None:
            star = np.ones(len(anchors), bool), (np.full_like(anchors, anchors[0]), anchors)
            graph = graph + csr_array(star, graph.shape)
        count, group_of = connected_components(graph, directed=False)
        if count == 1:
            return
    groups = [np.flatnonzero(group_of == k) for k in range(min(count, 4))]
    shown = "; ".join(listed((labels[k] for k in group), 3) for group in groups)
    strays = [labels[k] for k in np.flatnonzero(group_of != np.bincount(group_of).argmax())]
    way = 4 * len(strays) <= len(labels) and remedies.without_objects(strays)
    raise refusal("disconnected", way, count=count, groups=shown + "; …" * (count > len(groups)))
