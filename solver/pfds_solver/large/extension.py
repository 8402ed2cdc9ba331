"""From the core's map to everyone's: first the anchors, which move each other, then the rest.

Once the anchors are final a row depends on them alone, so stretches of rows are tasks. The plan is
that of landmark MDS, de Silva and Tenenbaum (2004), with stress in place of inner products.
"""

from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice, pairwise

import numpy as np

from pfds_solver import signs
from pfds_solver.arrays import Floats, tagged
from pfds_solver.large.anchors import (
    BATCH,
    INNER_PRODUCT_AXES,
    AnchorBatch,
    Candidates,
    features_of,
    outliers,
    source_for,
    stratified,
    tabulated,
)
from pfds_solver.large.sampling import ANCHORS
from pfds_solver.model import Model
from pfds_solver.problem import SampledRows
from pfds_solver.stage import WIDEST_GENERATION, Findings, Phase, SpreadStage, Stage, Task
from pfds_solver.threads import mapping

CANDIDATE_PLACES = 192
MARGIN = 10
"""No polish follows the placing of rows, so it leaves single precision this much sooner."""
MOMENTUM = 0.7
"""A point far from the others is held loosely sideways, and would creep there without it."""
ROWS_IN_A_STEP = 512


def _applies(model: Model) -> bool:
    return isinstance(model.problem.extension, SampledRows)


def _pair_cost(model: Model) -> float:
    """The work for one row and one anchor."""
    features = features_of(model)
    columns, product = features.anchor_rows.shape[1], features.metric.is_product
    return 1 + (min(columns, INNER_PRODUCT_AXES) / 50 if product else columns / 2)


def _epochs(model: Model) -> tuple[int, int, int]:
    """Epochs that refine the anchors; batches that score each row's places; and its epochs.

    All are cut down where the whole would take over some tens of seconds. Choosing the right
    place gains more than further epochs do."""
    cost = _pair_cost(model)
    affordable = int(1e10 / (model.problem.objects * BATCH * cost))
    refining = int(np.clip(3e9 / (ANCHORS * BATCH * cost), 32, 128))
    return refining, int(np.clip(affordable // 5, 3, 12)), int(np.clip(affordable - 6, 8, 20))


class _Placer:
    """Places rows against some anchors that stay where they are."""

    def __init__(
        self, model: Model, x: Floats, weights: Floats, curve: Floats | None, scoring: int
    ) -> None:
        self.source, self.curve, random = (
            source_for(model, x),
            curve,
            model.random(6, len(x)),
        )
        self.batches = [
            AnchorBatch.of(self.source, *batch, x) for batch in stratified(x, weights, random)
        ]
        places = _spread_out(x, CANDIDATE_PLACES)
        self.scoring, self.candidates = scoring, Candidates(places, self.batches[:scoring])

    def place(self, rows: Floats, epochs: int) -> tuple[Floats, Floats]:
        """The places of encoded rows, and their mean squared residuals."""
        first, later = self.batches[: self.scoring], islice(cycle(self.batches), self.scoring, None)
        deltas = [self.source.between(rows, batch.rows, self.curve) for batch in first]
        x = self.candidates.best(deltas)
        before = x.copy()
        for batch, delta in zip(first * 2, deltas * 2, strict=True):
            x, before = x + MOMENTUM * (x - before), x
            d = batch.distances(x)
            batch.move(x, np.divide(delta, d, out=d), 1.1)
        for epoch, batch in enumerate(islice(later, epochs)):
            x, before = x + MOMENTUM * (1 - epoch / epochs) * (x - before), x
            ratios = self.source.ratios(rows, batch.rows, self.curve, batch.squares(x))
            # A share that falls as 1 / t gives every batch about the same say.
            batch.move(x, ratios, min(1.3, 3 / (epoch + 2)))
        return x, first[0].misfit(x, deltas[0])


class _LastPlacer:
    """The tasks of a job all need the same one, which takes as long to set up as 2,000 rows do."""

    def __init__(self, model: Model) -> None:
        self._kept: tuple[tuple[bytes, int], _Placer] | None = None

    def of(self, model: Model, x: Floats, curve: Floats | None, scoring: int) -> _Placer:
        key = x.tobytes() + (b"" if curve is None else curve.tobytes()), scoring
        if self._kept is None or self._kept[0] != key:
            weights = source_for(model, x).features.anchor_weights
            self._kept = key, _Placer(model, x, weights, curve, scoring)
        return self._kept[1]


def _spread_out(x: Floats, count: int) -> Floats:
    """Half are each as far as can be from those before; the others lie where most points do."""
    chosen, nearest = [0], np.full(len(x), np.inf)
    for _ in range(count // 2 - 1):
        nearest = np.minimum(nearest, np.square(x - x[chosen[-1]]).sum(axis=1))
        chosen.append(int(nearest.argmax()))
    return np.concatenate([x[chosen], x[-(count // 2) :]])


@tagged("refine_anchors")
@dataclass
class RefineAnchors(Stage):
    phase = Phase.EXTEND
    essential = hurries = True
    epoch: int = -1
    epochs: int = 0

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls(epochs=_epochs(model)[0]) if _applies(model) else None

    @classmethod
    def cost(cls, model: Model) -> float:
        if not _applies(model):
            return 0
        return 2 * _epochs(model)[0] * ANCHORS * BATCH * _pair_cost(model)

    @property
    def done(self) -> bool:
        return self.epoch >= self.epochs

    def progress(self, model: Model, found: Findings) -> float:
        return max(self.epoch, 0) / self.epochs

    def step(self, model: Model, found: Findings) -> None:
        if found.anchors is None:
            found.anchors, found.curve = _first_places(model, found)
            self.epoch = 0
            return
        source = source_for(model, found.anchors)
        # One pass over the anchors is a step, so that its batches need not be saved.
        x, starts = found.anchors, range(0, len(found.anchors), ROWS_IN_A_STEP)
        threads = min(model.pairs.threads, len(starts))

        def move(batch: AnchorBatch, share: float, thread: int) -> None:
            for rows in (slice(k, k + ROWS_IN_A_STEP) for k in starts[thread::threads]):
                squares = batch.squares(x[rows])
                ratios = source.ratios(source.anchors[rows], batch.rows, found.curve, squares)
                batch.move(x[rows], ratios, share)

        batches = stratified(x, source.features.anchor_weights, model.random(7, self.epoch))
        with mapping(threads) as each:
            for anchors in batches[: 0 if found.timed_out else self.epochs - self.epoch]:
                batch = AnchorBatch.of(source, *anchors, x)
                share = 1.5 * (1 - self.epoch / self.epochs) ** 2
                list(each(partial(move, batch, share), range(threads)))
                self.epoch += 1
        if found.timed_out:
            self.epoch = self.epochs


def _first_places(model: Model, found: Findings) -> tuple[Floats, Floats | None]:
    assert found.x is not None
    # A wild value leaves a tiny stress, and crowds all other objects into a speck.
    stress = found.stress / MARGIN
    single = signs.single_precision_suffices(found.x, stress, model.pairs.degrees, fitted=False)
    core: Floats = found.x.T.astype(np.float32 if single else np.float64)
    source, curve = source_for(model, core), tabulated(model, found.x.T)
    placer = _Placer(model, core, model.pairs.degrees, curve, scoring=4)
    stretches = range(len(core), len(source.anchors), ROWS_IN_A_STEP)
    placed = [placer.place(source.anchors[k : k + ROWS_IN_A_STEP], 6)[0] for k in stretches]
    return np.concatenate([core, *placed]), curve


@tagged("place_rows")
@dataclass(kw_only=True)
class PlaceRows(Task):
    first: int
    """Its next row."""
    stop: int
    anchors: Floats
    curve: Floats | None
    hurried: bool
    placed: list[Floats] = field(default_factory=list)
    """For each step: the rows' places, with their mean squared residuals as a last column."""

    @property
    def remaining(self) -> int:
        return self.stop - self.first

    def step(self, model: Model) -> None:
        source = source_for(model, self.anchors)
        scoring, epochs = (1, 1) if self.hurried else _epochs(model)[1:]
        placer = model.derived(_LastPlacer).of(model, self.anchors, self.curve, scoring)
        stop = min(self.stop, self.first + ROWS_IN_A_STEP)
        rows = source.encoded(source.features.rows[self.first : stop])
        self.placed.append(np.column_stack(placer.place(rows, epochs)))
        self.first = stop


@tagged("extend")
@dataclass(kw_only=True)
class Extend(SpreadStage[PlaceRows]):
    """When time is up, the rows that are left still get a place, from one batch."""

    phase = Phase.EXTEND
    essential = hurries = True
    stretches: list[tuple[int, int]]
    """Of rows that have no place yet."""

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        if not _applies(model):
            return None
        n, step = model.problem.objects, ROWS_IN_A_STEP
        length = step * max(8, -(-n // (step * WIDEST_GENERATION)))
        # The last ones are shorter, so that the workers end together.
        tail, short = max(0, n // length - 2) * length, step * max(8, length // step // 4)
        starts = [*range(0, tail, length), *range(tail, n, short)]
        return cls(total=n, stretches=list(pairwise([*starts, n])))

    @classmethod
    def cost(cls, model: Model) -> float:
        if not _applies(model):
            return 0
        _, scoring, epochs = _epochs(model)
        return (3 * scoring + epochs) * model.problem.objects * BATCH * _pair_cost(model)

    @property
    def done(self) -> bool:
        return not self.stretches

    def split(self, model: Model, found: Findings) -> list[PlaceRows]:
        assert found.anchors is not None
        x, curve, hurried = found.anchors, found.curve, found.timed_out
        return [
            PlaceRows(first=a, stop=b, anchors=x, curve=curve, hurried=hurried)
            for a, b in self.stretches
        ]

    def merge(self, model: Model, found: Findings) -> None:
        features = features_of(model)
        assert found.anchors is not None
        if not self.tasks:
            return
        if found.everyone is None:
            found.everyone = np.zeros((self.total, model.p + 1), found.anchors.dtype)
        for task, (start, _) in zip(self.tasks, self.stretches, strict=True):
            if task.placed:
                found.everyone[start : task.first] = np.concatenate(task.placed)
        self.stretches = [(task.first, task.stop) for task in self.tasks if task.remaining]
        # Outliers found their places together, which one at a time they might not find again.
        rare = outliers(found.anchors, features.anchor_weights)
        found.everyone[features.anchors[rare], :-1] = found.anchors[rare]
