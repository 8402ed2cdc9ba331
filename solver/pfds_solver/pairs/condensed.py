"""Positions in a condensed vector: the pairs (0,1), (0,2), ..., (1,2), ... as in scipy."""

from math import isqrt
from typing import TypeVar

import numpy as np

from pfds_solver.arrays import Floats, Integers

Rows = TypeVar("Rows", int, Integers)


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


def rows_of(condensed: Floats | Integers, chosen: Integers) -> Floats:
    """A few whole rows of the square."""
    n = objects_for(len(condensed))
    i, j = np.minimum.outer(chosen, np.arange(n)), np.maximum.outer(chosen, np.arange(n))
    return np.where(i == j, 0, condensed[row_start(n, i) + j - i - 1])
