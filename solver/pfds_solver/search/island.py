"""An island: a population that is improved, round after round, until its quota is spent.

A round is one proposed map. A move proposes a stack of them, they race down to minima, and those
join the population. A new best map is polished at once, so a longer run can only end lower.

The next move is the one that has been charged least for its share of the budget. A move that lowers
the best stress is charged only a part of its work, and so the moves that pay get more turns.
"""

from dataclasses import dataclass, field

import numpy as np

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model
from pfds_solver.optimize import polish
from pfds_solver.optimize.lbfgs import Lbfgs
from pfds_solver.search.moves import MOVES, Proposal, Ready
from pfds_solver.search.population import Arrangement, Minimum, Tally, best_of
from pfds_solver.search.race import Race
from pfds_solver.stage import Task

WORTHWHILE = 1e-4
"""A move has paid if it lowers the best stress by this share."""
DISCOUNT = 16
"""It is then charged its work divided by this."""
CONTENDERS = 6
"""A map is given up when it has no hope of being among so many best."""


@tagged("island")
@dataclass(kw_only=True)
class Island(Task):
    number: int
    """Its place among all islands of the search, from which its random draws follow."""
    quota: int
    """The work after which it starts no further move; or its rounds, if those were given."""
    origin: Floats
    """A map that gives the scale and the disparities, while the population is empty."""
    stress: float
    """About what that map's stress is."""
    minima: list[Minimum]
    """The population, best first."""
    entrants: Floats | None = None
    """Maps from elsewhere, which join the first race."""
    charges: list[int] = field(default_factory=lambda: [0] * len(MOVES))
    tally: Tally = field(default_factory=Tally)
    rounds: int = 0
    work: int = 0
    move: int | None = None
    """The move in progress, by its place in `MOVES`."""
    began: int = 0
    """The island's work when that move began."""
    proposal: Proposal | None = None
    race: Race | None = None
    polishing: Lbfgs | None = None
    counts_rounds: bool = False
    """Whether the quota is of rounds."""

    @classmethod
    def descending(cls, x: Floats, stress: float) -> "Island":
        """An island that only takes this stack to minima. `stress` is about what it will reach."""
        return cls(
            number=0, quota=0, origin=x[0], stress=stress, minima=[], move=0, proposal=Ready(x)
        )

    def leading(self) -> list[tuple[float, Floats]]:
        """Its best stress and map so far, if it has any: before its first minimum, the leader's."""
        if self.minima:
            return [(self.minima[0].stress, self.minima[0].x)]
        if self.race is None or self.race.stress.min() == 1:
            return []
        return [(float(self.race.stress.min()), self.race.x[self.race.stress.argmin()])]

    @property
    def spent(self) -> int:
        return self.rounds if self.counts_rounds else self.work

    @property
    def remaining(self) -> int:
        busy = self.move is not None or self.is_unpolished
        return max(self.quota - self.spent, int(busy))

    @property
    def is_unpolished(self) -> bool:
        return bool(self.minima) and not self.minima[0].polished

    def step(self, model: Model) -> None:
        before = model.work
        if self.is_unpolished:
            self._polish(model)
        elif self.move is None:
            self._begin_move(model)
        elif self.race is not None:
            self.race.step(model)
            if self.race.minima:
                self._end_move(model, self.move, self.race)
        elif self.proposal is not None and self.proposal.x is None:
            self.proposal.step(model)
        else:
            self._begin_race(model)
        self.work += model.work - before

    @property
    def _seed(self) -> int:
        return self.number << 32 | self.rounds

    def _begin_move(self, model: Model) -> None:
        moves = [*MOVES.values()]
        usable = [k for k, move in enumerate(moves) if move.applies(model)]
        usable = [k for k in usable if self.minima or moves[k].independent]
        self.move, self.began = (
            min(usable, key=lambda k: self.charges[k] / moves[k].share),
            self.work,
        )
        maps = np.array([each.x for each in self.minima] or [self.origin])
        most = self.quota - self.rounds if self.counts_rounds else 1 << 30
        self.proposal = moves[self.move].propose(model, maps, most, self._seed)

    def _begin_race(self, model: Model) -> None:
        assert self.proposal is not None and self.proposal.x is not None
        x = model.constraint.admissible(self.proposal.x)
        if self.entrants is not None:
            x = np.concatenate([x, self.entrants])
        rivals = [each.stress for each in self.minima[min(CONTENDERS, model.stack_size) - 1 :]]
        stress = self.minima[0].stress if self.minima else self.stress
        self.race = Race.start(model, x, stress, min(rivals, default=1.0), self._seed)
        self.proposal = None

    def _end_move(self, model: Model, move: int, race: Race) -> None:
        if [*MOVES.values()][move].independent:
            ends = zip(
                model.constraint.maps_of(model.constraint.centred(race.x)),
                race.stress.tolist(),
                strict=True,
            )
            self.tally.add([Arrangement(*end) for end in ends], len(race.x))
        before = self.minima[0].stress if self.minima else 0.0
        self.minima = best_of(self.minima + race.minima, model.targets.resolution)
        paid = self.minima[0].stress < before * (1 - WORTHWHILE)
        self.charges[move] += (self.work - self.began) // (DISCOUNT if paid else 1)
        self.rounds += len(race.x) - (0 if self.entrants is None else len(self.entrants))
        self.move, self.race, self.entrants = None, None, None

    def _polish(self, model: Model) -> None:
        self.polishing = self.polishing or polish.descent(model, self.minima[0].x[None])
        self.polishing.step(model)
        if self.polishing.done:
            minima = [polish.minimum_of(self.polishing), *self.minima[1:]]
            self.minima, self.polishing = best_of(minima, model.targets.resolution), None
