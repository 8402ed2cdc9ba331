"""What the solver is given. Callers validate; nothing past here doubts its arguments."""

from dataclasses import dataclass
from enum import StrEnum
from math import isqrt
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Rows = TypeVar("Rows", int, Integers)


class Level(StrEnum):
    """How much of the dissimilarities is believed."""

    RATIO = "ratio"
    INTERVAL = "interval"
    ORDINAL = "ordinal"


class Ties(StrEnum):
    """Whether equal dissimilarities may get different disparities (primary) or not."""

    PRIMARY = "primary"
    SECONDARY = "secondary"


@dataclass(frozen=True)
class Problem:
    """The data, as condensed vectors: pairs (0,1), (0,2), ..., (1,2), ... as in scipy."""

    delta: Floats
    """Finite, non-negative, not all zero, and 0 wherever the weight is."""
    weights: Floats | None = None
    """Non-negative and connecting all objects. None stands for all 1."""
    initial: Floats | None = None
    """An n × p configuration to try as a start and to turn the result towards."""

    @property
    def n(self) -> int:
        return objects_for(len(self.delta))


@dataclass(frozen=True)
class Plan:
    """What to do with a problem."""

    dimensions: int = 2
    level: Level = Level.RATIO
    ties: Ties = Ties.PRIMARY
    lambdas: Floats | None = None
    """An increasing schedule that starts at 0, or None for the automatic one."""
    normalize: bool = True
    tolerance: float = 1e-10
    cutoff: float = 1e-6
    max_iterations: int = 10_000
    search_rounds: int | None = None
    """Exactly this many rounds, or None to let the search decide."""
    certify: bool | None = None
    time_limit: float | None = None
    seed: int = 0


def objects_for(pairs: int) -> int:
    """The largest n with n (n − 1) / 2 ≤ pairs."""
    return (1 + isqrt(1 + 8 * pairs)) // 2


def row_start(n: int, i: Rows) -> Rows:
    """Where the pairs (i, i+1), (i, i+2), ... begin in a condensed vector."""
    return i * (2 * n - i - 1) // 2


def pairs_at(n: int, positions: Integers) -> tuple[Integers, Integers]:
    """The objects (i, j), i < j, of the pairs at these positions of a condensed vector."""
    starts = row_start(n, np.arange(n))
    i = np.searchsorted(starts, positions, side="right") - 1
    return i, positions - starts[i] + i + 1
