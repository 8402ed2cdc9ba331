"""The best distinct maps found so far, and how often each was reached."""

from dataclasses import dataclass

import numpy as np

from pfds_solver import policy
from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.policy import SAME


def same(a: Floats, b: Floats, apart: float = SAME) -> Flags:
    return np.asarray(np.abs(a - b) <= apart * np.minimum(a, b) + 1e-14)


@tagged("population")
@dataclass(frozen=True)
class Population:
    maps: Floats
    """A stack, best first."""
    stress: Floats
    times_found: Integers
    """How many independent starts reached each."""

    @classmethod
    def of(
        cls, maps: Floats, stress: Floats, times_found: Integers | None = None, apart: float = SAME
    ) -> "Population":
        counts = np.ones(len(maps), np.int64) if times_found is None else times_found.copy()
        kept: list[int] = []
        for k in np.argsort(stress, kind="stable"):
            if kept and same(stress[kept[-1]], stress[k], apart):
                counts[kept[-1]] += counts[k]
            elif len(kept) == policy.POPULATION:
                break
            else:
                kept.append(int(k))
        return cls(maps[kept], stress[kept], counts[kept])

    def merged(self, other: "Population", apart: float = SAME) -> "Population":
        return Population.of(
            np.concatenate([self.maps, other.maps]),
            np.concatenate([self.stress, other.stress]),
            np.concatenate([self.times_found, other.times_found]),
            apart,
        )

    def best(self, count: int) -> "Population":
        return Population(self.maps[:count], self.stress[:count], self.times_found[:count])

    def uncounted(self) -> "Population":
        return Population(self.maps, self.stress, np.zeros_like(self.times_found))
