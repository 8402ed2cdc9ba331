"""Work: what a computation costs, counted so that it is the same on every machine.

Its unit is one pair in the single-precision kernel, which takes about a nanosecond. All else is
priced in that unit, so that equal work takes about equal time. `benchmarks/work.py` shows how
nearly it does. A price changes how far a search gets, and never what a step computes.
"""

from math import sqrt
from typing import NamedTuple

CALL = 90_000
"""The interpreter's share of one step of a descent, whatever its size."""
COORDINATE = 40
"""The rest of such a step, for each coordinate."""
LARGEST_STACK = 64


class Price(NamedTuple):
    """The work of evaluating a loss and its gradient."""

    call: int
    """For a stack of any size."""
    each: int
    """For each configuration in it."""

    def of(self, count: int) -> int:
        return self.call + count * self.each

    @property
    def stack_size(self) -> int:
        """How many configurations make the call a small part of the work."""
        return min(max(round(4 * self.call / self.each), 1), LARGEST_STACK)


def of_a_step(price: Price, shape: tuple[int, ...]) -> int:
    """The work of one step of a descent, for a stack of this shape."""
    count, axes, n = shape
    return CALL + price.call + count * (price.each * (axes + 6) // 8 + COORDINATE * axes * n)


def unit_of_budget(n: int, step: int) -> float:
    """The work of a standard search of a plain matrix of n objects, given that of one step.

    It grows about as n does, as the cost of a start does, and not as the pairs. A few objects have
    few minima, and get less.
    """
    return (2e8 + 6e4 * max(sqrt(step), n / 4)) * n**2 / (n**2 + 25**2)
