"""How much of a map is owed to chance: the jackknife, the bootstrap and the permutation test.

Jackknife: de Leeuw and Meulman (1986), "A special jackknife for multidimensional scaling". Each
object is left out in turn, and the rest descend from the map, with mean d̂² = 1. The replicates Xᵢ,
with a zero row for object i, are rotated into agreement. Then Y₀ = (n − 1) / (n (n − 2)) Σ Xᵢ, and
Yᵢ is Xᵢ with row i at n / (n − 1) times Y₀'s, centred again. With T = Σ ‖Yᵢ‖², stability is
1 − Σ ‖Yᵢ − Y₀‖² / T, and cross-validity 1 − n ‖X − Y₀‖² / T.

Bootstrap: Jacoby and Armstrong (2014), "Bootstrap confidence regions for multidimensional scaling
solutions". Each resample is fitted and matched to the map, with dilation; INDSCAL's are not
turned, since their axes are part of the result. Stability is 1 − Σ ‖Yᵣ − Ȳ‖² / Σ ‖Yᵣ‖².

Permutation test: Mair, Borg and Rusch (2016), "Goodness-of-fit assessment in multidimensional
scaling and unfolding". Each column of the features is shuffled; or, without features, the known
pairs swap their dissimilarities, which take their weights along. Both keep to any strata.
Replicate 0 is the data themselves, so that they get no more search than the others.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from pfds_solver import policy
from pfds_solver.analysis.fit import measure
from pfds_solver.analysis.procrustes import reflected_to, rotated_to
from pfds_solver.analysis.refits import Refits
from pfds_solver.analysis.shuffles import coded, within
from pfds_solver.arrays import Floats, Integers, tagged
from pfds_solver.engine import Run
from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.optimize.polish import PolishCandidate
from pfds_solver.pairs.condensed import pairs_at
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Earlier, Problem, Stability
from pfds_solver.stage import WIDEST_GENERATION, Findings, Phase, SpreadStage, Stage

REPLICATES_IN_A_TASK = 25


@tagged("replicates")
@dataclass(kw_only=True)
class Replicates(Refits):
    x: Floats
    """The map, n × p."""
    kept: list[Floats] = field(default_factory=list)

    def model_for(self, model: Model) -> Model | None:
        problem, random = model.problem, model.random(4, self.first)
        match model.options.stability:
            case Stability.JACKKNIFE:
                other = without(problem, self.first)
            case Stability.BOOTSTRAP:
                assert model.resample is not None
                other = model.resample(random)
                other = other and replace(other, earlier=Earlier(self.x))
            case _ if not self.first:
                other = Problem(problem.pairs)
            case _:
                other = model.resample(random) if model.resample else _shuffled(problem, random)
        return None if other is None else Model(other, policy.for_replicates(model.options))

    def new_run(self, own: Model) -> Run:
        if own.n == len(self.x):
            return super().new_run(own)
        start = centred(np.delete(self.x, self.first, axis=0).T)[None]
        return Run.of([PolishCandidate], Findings(candidates=own.constraint.at_best_scale(start)))

    def keep(self, model: Model, own: Model, x: Floats) -> None:
        match model.options.stability:
            case Stability.JACKKNIFE:
                self.kept.append(np.insert(x * _unit_mean_square(own), self.first, 0, axis=0))
            case Stability.BOOTSTRAP:
                has_axes = own.constraint.has_axes
                x = (reflected_to if has_axes else rotated_to)(
                    own.constraint.maps_of(x.T[None])[0].T, self.x
                )
                self.kept.append(x * np.vdot(x, self.x) / np.vdot(x, x))
            case _:
                self.kept.append(np.array([measure(own, x).stress_1]))


def without(problem: Problem, i: int) -> Problem | None:
    """None if the others hang together only through object i, or are all alike."""
    others = np.ix_(*[np.delete(np.arange(problem.n), i)] * 2)
    delta = squareform(squareform(problem.pairs.delta)[others])
    if problem.pairs.weights is None:
        return Problem(Dense(delta)) if delta.any() else None
    weights = squareform(problem.pairs.weights)[others]
    usable = delta.any() and connected_components(weights > 0, directed=False)[0] == 1
    return Problem(Dense(delta, squareform(weights))) if usable else None


def _shuffled(problem: Problem, random: np.random.Generator) -> Problem:
    """A pair's value stays among the pairs of the same two strata."""
    order, weights = np.arange(len(problem.pairs.delta)), problem.pairs.weights
    known = order.copy() if weights is None else np.flatnonzero(weights)
    kinds: Integers = np.zeros(len(known), np.intp)
    if problem.strata is not None:
        a, b = np.sort(problem.strata[np.array(pairs_at(problem.n, known))] + 1, axis=0)
        kinds = coded(a * (problem.n + 1) + b)
    order[known] = known[within(kinds, random, 1)[0]]
    return Problem(Dense(problem.pairs.delta[order], None if weights is None else weights[order]))


def _unit_mean_square(model: Model) -> float:
    """From the solver's units, where ½ Σ w d̂² = 1, to those where the mean of d̂² is 1."""
    return float(np.sqrt(model.pairs.degrees.sum() / 4))


@tagged("resampling")
@dataclass
class Resampling(SpreadStage[Replicates]):
    phase = Phase.STABILITY

    @classmethod
    def start(cls, model: Model, found: Findings) -> Stage | None:
        return cls(total=count) if (count := _fits(model)) else None

    @classmethod
    def cost(cls, model: Model) -> float:
        steps = 40 if model.options.stability is Stability.JACKKNIFE else 200
        return _fits(model) * steps * model.step_cost

    @property
    def done(self) -> bool:
        return self.issued == self.total and not self.tasks

    def split(self, model: Model, found: Findings) -> list[Replicates]:
        assert found.x is not None
        width = WIDEST_GENERATION
        length = min(-(-self.total // width), REPLICATES_IN_A_TASK)
        stop, x = (
            min(self.total, self.issued + width * length),
            model.constraint.maps_of(found.x[None])[0].T.copy(),
        )
        starts = range(self.issued, stop, length)
        return [Replicates(first=k, stop=min(k + length, stop), x=x) for k in starts]

    def merge(self, model: Model, found: Findings) -> None:
        kept = [replicate for task in self.tasks for replicate in task.kept]
        method = model.options.stability
        if method is Stability.PERMUTATION and not (found.replicates or self.tasks[0].kept):
            return  # time ran out before the data themselves were fitted
        found.replicates_run += len(kept)
        if method is Stability.BOOTSTRAP and kept:
            # Sums are all that is needed of what could be thousands of maps.
            maps, before = np.array(kept), found.replicates or [np.zeros(1)] * 2
            sums = maps.sum(axis=0), np.einsum("rip,riq->ipq", maps, maps)
            found.replicates = [a + b for a, b in zip(before, sums, strict=True)]
        else:
            found.replicates += kept


def _fits(model: Model) -> int:
    method, replicates = model.options.stability, model.options.replicates
    if method is Stability.JACKKNIFE:
        return model.n
    return 0 if method is None else replicates + (method is Stability.PERMUTATION)


@dataclass(frozen=True)
class Resampled:
    replicates: int
    stability: float | None = None
    covariances: Floats | None = None
    """n × p × p, on the axes and in the units of the map that was given."""
    cross_validity: float | None = None
    p_value: float | None = None
    null_stress_1: Floats | None = None


def summarized(model: Model, found: Findings, shown: Floats) -> Resampled | None:
    """`shown` is the map as the user gets it. None if too few replicates could be fitted."""
    assert found.x is not None
    count, x = found.replicates_run, model.constraint.maps_of(found.x[None])[0].T
    if count < (model.n if model.options.stability is Stability.JACKKNIFE else 2):
        return None
    if model.options.stability is Stability.PERMUTATION:
        observed, null = found.replicates[0][0], np.concatenate(found.replicates[1:])
        p_value = (1 + np.count_nonzero(null <= observed + 1e-9)) / count
        return Resampled(count - 1, p_value=float(p_value), null_stress_1=null)
    if model.options.stability is Stability.JACKKNIFE:
        return _jackknife(np.array(found.replicates), x * _unit_mean_square(model), shown)
    sums, products = found.replicates
    scatter = products - sums[:, :, None] * sums[:, None] / count
    stability = 1 - np.einsum("ipp->", scatter) / np.einsum("ipp->", products)
    return Resampled(count, float(stability), _as_shown(scatter / (count - 1), x, shown))


def _jackknife(maps: Floats, x: Floats, shown: Floats) -> Resampled:
    n, each = len(x), np.arange(len(x))
    covariances = _as_shown(_jackknife_covariances(maps, x), x, shown)
    for _ in range(50):
        total, before = maps.sum(axis=0), maps
        u, _, vt = np.linalg.svd(maps.swapaxes(1, 2) @ (total - maps))
        maps = maps @ (u @ vt)
        if np.abs(maps - before).max() < 1e-9:
            break
    y0 = (n - 1) / (n * (n - 2)) * maps.sum(axis=0)
    maps[each, each] = n / (n - 1) * y0
    maps -= maps.mean(axis=1, keepdims=True)
    x, deviations, size = rotated_to(x, y0), maps - y0, np.vdot(maps, maps)
    return Resampled(
        replicates=n,
        stability=float(1 - np.vdot(deviations, deviations) / size),
        covariances=covariances,
        cross_validity=float(1 - n * np.vdot(x - y0, x - y0) / size),
    )


def _jackknife_covariances(maps: Floats, x: Floats) -> Floats:
    """Each replicate is matched to the map on the objects it has, with shift and dilation. The Yᵢ
    would not do: their centres and sizes change with the object left out, even in an exact fit."""
    n, moves = len(x), np.zeros_like(maps)
    for i, others in enumerate(~np.eye(n, dtype=bool)):
        target, own = (y[others] - y[others].mean(axis=0) for y in (x, maps[i]))
        own = rotated_to(own, target)
        moves[i, others] = own * np.vdot(own, target) / np.vdot(own, own) - target
    sums = moves.sum(axis=0)
    scatter = np.einsum("rip,riq->ipq", moves, moves) - sums[:, :, None] * sums[:, None] / (n - 1)
    # Each object is in n − 1 replicates, whose sum of squares is the jackknife's variance.
    covariances: Floats = scatter * (n - 2) / (n - 1)
    return covariances


def _as_shown(covariances: Floats, x: Floats, shown: Floats) -> Floats:
    size = np.abs(shown).max()
    rotation = orthogonal_procrustes(x, shown / size)[0]
    mapping = rotation * size * np.linalg.norm(shown / size) / np.linalg.norm(x)
    mapped: Floats = mapping.T @ covariances @ mapping
    return mapped
