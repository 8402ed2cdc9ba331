"""The search, cut so that it can spread over workers without changing its result.

A *line* is a pool of maps that rounds keep disturbing and improving. A line can be trapped among
variations of one arrangement, so when it stops improving it is put aside, and a new one begins
from random starts. Only the trajectory, random starts and whole lines are independent of each
other, so only they count as having *found* a map.

Rounds are numbered, and run in *generations*. A generation is some *pieces*, each of which
starts from the line's pool and runs its batches of rounds alone. Their pools merge in index
order. The cut depends on the problem and the number of rounds, never on who runs it.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from pfds_solver.pool import Pool, same
from pfds_solver.problem import Level, Plan, Problem
from pfds_solver.rounds import Batch
from pfds_solver.space import Space

CERTAIN = 16
"""A search of the default length stops once the best map has been found this often..."""
CONVINCED = 3
"""...or this often, when a line has ended without beating it."""
PATIENCE = 90
"""The rounds without improvement after which a line ends, at the least."""
WIDEST = 32


def planned_rounds(problem: Problem, plan: Plan) -> int:
    """The rounds asked for, or else the most to run.

    Small problems have rival minima that differ by per cents, more so when pairs are missing, and
    their rounds are cheap. In large ones a round gains hundredths of a per cent, and costs as
    much as the trajectory.
    """
    n, weights = problem.n, problem.weights
    if plan.search_rounds is not None:
        return plan.search_rounds
    if plan.lambdas is not None or n >= 400:
        return 0
    rounds = 480 * min(1, 100 / n) ** 3
    if weights is not None and plan.dimensions == 1:
        rounds *= min(1, 40 / n)  # orders with weights cost n³ a pass
    elif weights is not None and not weights.all():
        rounds *= 3
    return int(rounds if plan.level is Level.RATIO else rounds * min(1, 40 / n) / 2)


def _batch_size(space: Space) -> int:
    return int(np.clip(300_000 // space.n**2, 1, 48))


@dataclass
class Piece:
    first: int
    """The number of its next round."""
    stop: int
    pool: Pool
    rough: bool
    batch: Batch | None = None
    seconds: float = 0.0
    """Computing time used, which its driver keeps."""
    allowance: float | None = None
    """Its share of the time limit."""

    @property
    def finished(self) -> bool:
        return self.first == self.stop

    @property
    def done(self) -> bool:
        return self.finished or (self.allowance is not None and self.seconds >= self.allowance)

    def step(self, space: Space) -> None:
        if self.batch is None:
            size = min(_batch_size(space), self.stop - self.first)
            self.batch = Batch.start(space, self.pool, size, self.first, self.rough)
            return
        self.batch.step(space, self.pool)
        settle = self.batch.settle
        if settle is not None and settle.stress is not None:
            found = (np.arange(len(settle.x)) < self.batch.fresh).astype(np.int64)
            self.pool = self.pool.merged(Pool(settle.x, settle.stress, found))
            self.first += len(settle.x)
            self.batch = None


@dataclass
class Search:
    line: Pool
    earlier: Pool
    """The best of the lines that have ended."""
    total: int
    rough: bool
    rounds: int = 0
    """Run in the generations that have ended."""
    improved_at: int = 0
    pieces: list[Piece] = field(default_factory=list)

    @property
    def best(self) -> Pool:
        return self.earlier.merged(replace(self.line, found=np.maximum(self.line.found, 1)))

    @property
    def rounds_so_far(self) -> int:
        left = sum(piece.stop - piece.first for piece in self.pieces)
        return self.pieces[-1].stop - left if self.pieces else self.rounds

    def done(self, space: Space) -> bool:
        enough = CERTAIN if len(self.line.maps) else CONVINCED
        convinced = space.plan.search_rounds is None and self.best.found[0] >= enough
        return not self.pieces and (self.rounds >= self.total or bool(convinced))

    def open_generation(self, space: Space) -> None:
        size = _batch_size(space)
        batches = -(-self.total // size)
        # A short search builds each batch on the last. A long one has at least about six
        # generations, as wide as that leaves room for.
        width = int(np.clip(batches // 12 * 2, 2, WIDEST))
        if size > 1 and (batches < 16 or space.plan.search_rounds is None):
            width = 1
        length = size * int(np.clip(batches // (8 * WIDEST), 1, 4))
        stop = min(self.total, self.rounds + width * length)
        self.pieces = [
            Piece(first, min(first + length, stop), self.line.uncounted(), self.rough)
            for first in range(self.rounds, stop, length)
        ]

    def close_generation(self, space: Space) -> None:
        before, self.rounds = self.line.stress[:1], self.rounds_so_far
        for piece in self.pieces:
            self.line = self.line.merged(piece.pool)
        self.pieces = []
        if not same(before, self.line.stress[:1]).any():
            self.improved_at = self.rounds
        elif self.rounds - self.improved_at >= max(PATIENCE, space.n):
            self.earlier, self.line = self.best, self.line.emptied()
