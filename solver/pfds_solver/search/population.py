"""The best distinct minima found so far, and the arrangements that independent starts reached."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from pfds_solver.arrays import Flags, Floats, tagged

SIZE = 12
"""How many minima a population keeps, and how many arrangements a tally does."""
ELSEWHERE = 0.33
"""An object lies elsewhere when it is this share of the map's radius from its place."""
STRAYS = 0.08
"""Two maps have the same arrangement when less than this share of the objects lie elsewhere."""


@tagged("minimum")
@dataclass(frozen=True)
class Minimum:
    x: Floats
    """The p × n map."""
    stress: float
    """Its loss, computed in double precision."""
    converged: bool
    """Whether the descent that reached it ended because its slope had become small."""
    polished: bool = False
    """Whether it has had the descent in double precision that a result needs."""
    residual: float = 0.0
    """Its preconditioned gradient, as a share of its size."""
    evaluations: int = 0
    """How many evaluations its polish took."""
    exact: bool = False
    """Whether that polish went on to the last digits."""


def best_of(minima: Iterable[Minimum], resolution: float) -> list[Minimum]:
    """The lowest minima, best first. Those whose stress differs by less than the share
    `resolution` are one minimum, for which a polished one stands if there is any."""
    kept: list[Minimum] = []
    for each in sorted(minima, key=lambda each: each.stress):
        if not kept or each.stress > kept[-1].stress * (1 + resolution) + 1e-14:
            kept.append(each)
        elif each.polished and not kept[-1].polished:
            kept[-1] = each
    return kept[:SIZE]


def arranged_alike(maps: Floats, x: Floats) -> Flags:
    """Which centred maps of a stack have the arrangement of `x`, once they are turned to it."""
    u, _, vt = np.linalg.svd(x @ maps.swapaxes(1, 2))
    shifts = np.square(u @ vt @ maps - x).sum(axis=1)
    # Unlike a mean, this radius is not that of a few wild objects.
    squares = np.square(x - np.median(x, axis=1, keepdims=True)).sum(axis=0)
    elsewhere = shifts > ELSEWHERE**2 * np.quantile(squares, 0.7)
    return np.asarray(elsewhere.mean(axis=1) < STRAYS)


@tagged("arrangement")
@dataclass(frozen=True)
class Arrangement:
    x: Floats
    """The best p × n map with this arrangement that a start reached."""
    stress: float
    starts: int = 1
    """How many independent starts reached it."""


@tagged("tally")
@dataclass
class Tally:
    """Where independent starts ended: the evidence that no better arrangement exists."""

    arrangements: list[Arrangement] = field(default_factory=list)
    """The best of them, best first."""
    starts: int = 0

    @property
    def agreement(self) -> float:
        """The largest share of the starts that reached one arrangement."""
        return max((each.starts / self.starts for each in self.arrangements), default=0.0)

    def add(self, ends: list[Arrangement], starts: int) -> None:
        """Count so many further starts, of which these arrangements are known."""
        self.starts += starts
        left, self.arrangements = sorted(self.arrangements + ends, key=lambda a: a.stress), []
        while left and len(self.arrangements) < SIZE:
            first, alike = left[0], _like(left, left[0].x, left[0].stress)
            alike[0] = True
            count = sum(a.starts for a, same in zip(left, alike, strict=True) if same)
            self.arrangements.append(Arrangement(first.x, first.stress, count))
            left = [a for a, same in zip(left, alike, strict=True) if not same]

    def reached(self, x: Floats, stress: float) -> tuple[int, float | None]:
        """How many starts led to this map's arrangement, and the lowest stress of the others."""
        if not self.arrangements:
            return 0, None
        each = list(zip(self.arrangements, _like(self.arrangements, x, stress), strict=True))
        others = (a.stress for a, same in each if not same)
        return sum(a.starts for a, same in each if same), min(others, default=None)


def _like(arrangements: list[Arrangement], x: Floats, stress: float) -> Flags:
    """Which are this map's. Equal stress also counts, since symmetric data have many best maps."""
    equal = np.isclose([a.stress for a in arrangements], stress, 1e-6, 1e-14)
    return np.asarray(equal | arranged_alike(np.array([a.x for a in arrangements]), x))
