"""What is done for which problem, and why: every threshold and count that chooses an algorithm or
an effort. The values come from the cases in `benchmarks/`.

    objects   up to 60      all of the trajectory in double precision
              up to 100     the full-dimensional problem is solved first, for its lower bound
              from 150      multilevel starts compete with the trajectory's end
              from 200      their groups get searches; distances are blurred; rounds go on while
                            they gain, and are fewer if the starts agree
              past 200      iterative classical scaling; disparities fitted to bins
              past 300      a shorter trajectory from fewer axes, and a lighter polish
              from 400      with disparities, no search rounds unless asked for
              past 600      in one dimension, relocation instead of the search over orders
              past 1,000    with equal weights, a sample of the pairs serves for the trajectory, and
                            starts that agree get no rounds
              past 2,500    V is never inverted
              past 3,000    no search rounds; fewer starts compete
              past 10,000   features and graphs never become a matrix: a sample's map is extended
    pairs     up to 5 %     past 400 objects, are kept as a list; patches of the map get a search

Sizes that only fit work to the cache, to threads or to a LAPACK routine stand beside their loops:
they change a result by rounding at most.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.pairs.base import Pairs
from pfds_solver.problem import Conditionality, Level, Problem, SolverOptions


class Descent(NamedTuple):
    """One of a local search."""

    tolerance: float
    steps: int
    blur: float = 0.0
    """Distances are smoothed by this share of the median radius, which lets crowded points pass
    each other: Groenen, Heiser and Meulman (1999), "Global optimization in least-squares
    multidimensional scaling by distance smoothing"."""
    relocate: bool = True
    """Whether relocation follows."""


Descents = tuple[Descent, ...]

SMALL = 300
"""Up to here a step costs little more than Python's overhead, so steps are not rationed."""
FINE_LAMBDAS = (0.0, *(round(0.02 * 1.6**k, 4) for k in range(18)))
COARSE_LAMBDAS = (0.0, *(0.05 * 2**k for k in range(11)))
DESCENTS = (Descent(1e-5, 5), Descent(1e-5, 8), Descent(1e-5, 8), Descent(1e-7, 200))
"""After the trajectory. The short ones only prepare the next relocation."""
BLURRED_DESCENTS = (
    *DESCENTS[:3],
    Descent(1e-5, 8, 0.2, relocate=False),
    Descent(1e-5, 8, 0.07),
    DESCENTS[-1],
)
SETTLED_DESCENTS = (
    Descent(1e-5, 1),
    Descent(1e-5, 2),
    Descent(1e-5, 3, 0.1),
    Descent(1e-5, 2, 0.04),
)
"""For a large map whose arrangement is no longer in doubt."""
SETTLED_GAIN = 3e-5
"""Its relocations end with the first that saves less than this share of the stress."""
ORDER_PASSES = 200
"""The search over orders ends by itself at the ratio level; fitted disparities can creep."""

KRYLOV_PASSES = 12
KRYLOV_TOLERANCE = 0.01
"""On the residual of the first p eigenvectors."""
LANDMARKS = 100
LANDMARK_EDGES = 24
"""Shortest paths in a large problem use this many nearest, and as many random, known pairs."""
BINS = 1000
"""Enough that their fit differs from the exact one too little to steer a descent."""

CONVERGED = 1e-10
"""With g′Pg below this times the loss, even an ill-conditioned descent has under 10⁻⁵ to gain."""
POLISH_CELLS = 2_500_000_000
"""Some seconds' worth of extra steps: a map held by few pairs can bend for thousands of them."""

BOUND_AT_MOST = 2000
"""The bound's eigenvalue costs n³, in one step that cannot be interrupted."""
EXACT_ORDER_AT_MOST = 26
"""Time and memory double with each object; this takes seconds and some hundred megabytes."""

SEARCH_AT_MOST = 3000
"""Objects, for search rounds that were not asked for."""
SEARCH_ALWAYS = 1000
"""Past so many, only if the starts disagree."""
AGREEMENT = 0.005
"""They agree if no start beats the trajectory's by this share of its stress."""

GROUPS, SEARCHED_GROUPS = 36, 64
"""Enough for a few dozen clusters. Outliers use up groups of their own."""
GROUP_STARTS = 24
GROUP_LAMBDAS = (0.1, 0.3, 0.8, 2.5)
GROUP_DESCENTS = (Descent(1e-5, 30),)
GROUP_ROUNDS = 96
"""In one pass, of a tenth of a second. It often gains half a per cent, on clusters and outliers."""

ROUND_LAMBDAS = (0.1, 0.25, 0.5, 1.0, 2.5)
ROUND_DESCENTS = (Descent(2e-5, 30), Descent(3e-8, 200))
BLURRED_ROUND_DESCENTS = (
    Descent(2e-5, 8, 0.2, relocate=False),
    Descent(2e-5, 20, 0.07),
    Descent(3e-8, 200),
)
"""A round is one try among hundreds, so it is short; only its last descent must rank it."""
STEPS_PER_ROUND_LAMBDA = 5
POPULATION = 12
FIRST_PERTURBATIONS = (0.6, 0.3, 0.05, 0.05, 0.0)
"""How often each `Perturbation` is drawn in the first batch, and below in later ones."""
LATER_PERTURBATIONS = (0.1, 0.35, 0.25, 0.2, 0.1)
CLUMP_PERTURBATIONS = (0.08, 0.25, 0.17, 0.15, 0.1, 0.25)
"""Where objects come in clumps: in larger problems, and with many ties."""
WORTHWHILE = 1e-4
"""A gain of this share of the stress keeps the default search of a larger problem going."""
UNFOLDING_PERTURBATIONS = (0.2, 0.2, 0.05, 0.05, 0.1, 0.0, 0.4)
PARENTS = 4
"""Most rounds start from one of this many best maps, so a map that cannot join them is dropped."""
FINISHERS = 7
"""In a race, this many of the stack are let finish, unless the threshold is lower."""
ENOUGH_FINDS = 16
"""A search of the default length stops once the best map has been found this often..."""
ENOUGH_FINDS_AT_RESTART = 3
"""...or this often, when a population has been restarted without beating it."""
WIDEST_GENERATION = 32

LISTED_LAMBDAS = (0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 1.0, 4.0)
"""Near pairs alone let a map bend for almost nothing, so its creases come out at a small λ."""
PIVOTS = 50
PATCH_PAIRS = (900, 3000)
"""Each counted at both its objects. A spot that a small patch did not mend gets a large one."""
PATCH_MIRRORS, PATCH_LIFTS = 14, 3
PATCH_DESCENT = (1e-4, 25)
PATCH_LAMBDAS = (0.01, 0.05, 0.2, 1.0)
PATCH_GAIN = 0.5
"""A patch was worth its time if it saved this much of an average object's misfit."""
PATCH_PATIENCE = 20

GUARD, EVENNESS, FLOOR = 0.2, 1.5, 0.05
"""Of `models.rectangle`. More of the first or the last spreads a row's distances, at some cost to
their order; more evenness does the opposite. The floor keeps the guard up in a row that fits."""
GUARDED_SCALE = 0.2

LINK_WEIGHT = 1e-12
"""Of a pair that only tells the solver that two fixed points belong to one map."""
INDISTINCT = 0.4
"""An unfolding with less distinctness is near to degenerate. Sound ones have 0.6 to 0.85."""

RIVALS = 5
RIVAL_CANDIDATES = 8
"""Some of the population turn out to be one minimum, once their descents are finished."""
PERMUTATIONS = (999, 499, 199, 99)
PERMUTATION_CELLS = 15_000_000_000
"""The default is the most of those for which PERMANOVA visits no more pairs, times groups, than
this: about a second. Past twenty times as many there are none."""
STEP_CELLS = 200_000_000
"""What one step of permutations may visit."""
REPLICATES_IN_A_TASK = 25
JACKKNIFE_AT_MOST = 500
"""Objects. It keeps n maps of n points, and costs n³."""
RESAMPLING_AT_MOST = 2000
"""Objects, for a bootstrap or permutation test: 200 replicates then take some minutes."""
SCREE_AT_MOST = 20

PRODUCT_FROM = 50_000_000
"""Pairs times features from which a metric is computed by matrix products, where it can be."""
WHOLE_MATRIX_AT_MOST = 10_000
WHOLE_FITTED_MATRIX_AT_MOST = 5000
"""With disparities, which keep all pairs sorted."""
CORE = 1500
"""Enough to settle the arrangement of some dozens of clusters, in about a second."""
ANCHORS = 8192
"""What a map loses by being fitted to the anchors alone falls as one over their number."""
BATCH = 256
"""Anchors in one epoch."""
CANDIDATE_PLACES = 192
MOMENTUM = 0.7
"""A point far from the others is held loosely sideways, and would creep there without it."""
SAMPLED_PAIRS = 300_000
"""They give the stress to about three parts in a thousand."""
INNER_PRODUCT_AXES = 128
"""Wider rows are projected on this many axes. What the rest add to an inner product is noise."""
ROWS_IN_A_STEP = 512

GRAPH_PIVOTS = 512
GRAPH_JUDGES = 256
"""Other nodes, whose paths estimate the stress."""
GRAPH_STEPS, HURRIED_GRAPH_STEPS = 120, 8


@dataclass(frozen=True)
class Plan:
    lower_bound: bool
    """Whether to compute it. Without a given schedule, the full-dimensional problem comes first."""
    full_dimensional_steps: int
    start_rank: int
    """The axes of the classical start."""
    exact_start: bool
    """Find them by a dense eigendecomposition instead of by iteration."""
    rank: int
    """The axes with which the automatic trajectory begins."""
    lambdas: tuple[float, ...]
    steps_per_lambda: int
    single_precision_trajectory: bool
    multilevel_starts: int
    """How many compete with the trajectory's end."""
    search_on_groups: bool
    """Whether to run rounds on the groups even if the data have no heavy tails."""
    classical_competes: bool
    """Whether the classical start does too, if the data prove to have little structure."""
    survivors: tuple[int, ...]
    """How many of those starts go on after each descent."""
    order_search: bool
    """In one dimension, move objects within the order instead of descending."""
    relocation_places: int
    relocation_points: int
    polish_tolerance: float
    polish_steps: int
    extra_polish_steps: int
    hurried_polish_steps: int
    """Instead of both, once time is up."""
    exact_order: bool
    rounds: int
    """Exactly so many if the user asked, and otherwise at most."""
    batch_size: int
    """Rounds that run together as one stack."""
    task_rounds: int
    generation_tasks: int
    patience: int
    """Rounds without improvement after which the population is restarted."""
    racing: bool
    """Give up rounds that cannot join the best maps."""
    single_precision_rivals: bool
    permutations: int
    invert_v: bool
    """Precondition with V⁺ itself, not with V's diagonal."""
    binned: bool
    """Fit single-precision disparities to bins of δ, where the transformation allows."""
    perturbations: tuple[float, ...] = LATER_PERTURBATIONS
    group_passes: tuple[int, int] = (1, 1)
    """Searches on the groups: for ordinary data, and with heavy tails."""
    fruitless_rounds: int | None = None
    """The default search stops after so many in a row without a gain worth having."""
    descents: Descents = DESCENTS
    round_descents: Descents = ROUND_DESCENTS
    settled_descents: Descents | None = None
    """For the best start alone, if the starts agree."""
    screening_steps: int = 0
    """Taken by all starts before it is asked whether they agree."""
    landmark_start: bool = False
    """Take the classical start from some rows, if they show clear leading axes."""
    deals: int = 0
    """Of the thinned pairs that serve for the early steps; 0 to use all pairs."""
    settled_rounds: int | None = None
    """Instead of `rounds`, if the trajectory and the groups' search agree on the map."""
    patches: int = 0
    """The most that are searched one by one, among listed pairs."""


def few_pairs(n: int, known: float) -> bool:
    """Whether a list serves better than a matrix. A listed pair costs several times as much, and
    the starts that suit clusters need a matrix."""
    return n > 400 and 40 * known <= n * n


def is_guarded(problem: Problem, options: SolverOptions) -> bool:
    """Whether this is an unfolding with disparities."""
    plain = options.level is Level.RATIO and options.conditionality is Conditionality.TABLE
    return problem.row_count is not None and not plain


def plan_for(pairs: Pairs, options: SolverOptions) -> Plan:
    plan = _for_one_map(pairs, options)
    return plan if pairs.problem.is_one_free_map else _for_another_model(plan, pairs, options)


def _for_another_model(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    """The proofs, and the search over orders, hold for one free map alone."""
    problem = pairs.problem
    plan = replace(
        plan, lower_bound=False, exact_order=False, order_search=False, start_rank=plan.rank
    )
    if problem.fixed is not None:
        return plan
    size = int(np.clip(120_000 // _cells(problem), 1, 32))
    return replace(
        plan,
        start_rank=min(pairs.n - 1, options.dimensions + 3),
        multilevel_starts=0,
        classical_competes=False,
        screening_steps=0,
        deals=0,
        landmark_start=False,
        lambdas=COARSE_LAMBDAS,
        steps_per_lambda=6,
        descents=DESCENTS,
        round_descents=(Descent(2e-5, 10), *ROUND_DESCENTS)
        if problem.row_count
        else ROUND_DESCENTS,
        perturbations=UNFOLDING_PERTURBATIONS if problem.row_count else LATER_PERTURBATIONS,
        relocation_points=pairs.n if problem.row_count else plan.relocation_points,
        polish_tolerance=1e-13 if _cells(problem) < 100_000 else 1e-8,
        polish_steps=500,
        extra_polish_steps=min(100_000_000 // _cells(problem), 5000),
        hurried_polish_steps=int(np.clip(1_000_000 // _cells(problem), 2, 300)),
        batch_size=size,
        task_rounds=size,
        generation_tasks=1 if options.search_rounds is None else 4,
        patience=60,
        fruitless_rounds=None,
        racing=True,
        patches=0,
    )


def _cells(problem: Problem) -> int:
    return len(problem.delta) if problem.sources is None else problem.sources.delta.size


def _for_one_map(pairs: Pairs, options: SolverOptions) -> Plan:
    plan = _for_a_matrix(pairs, options)
    if pairs.problem.ends is not None:
        return _for_a_list(plan, pairs, options)
    usual = options.level is Level.RATIO and options.dimensions > 1
    return _for_many_objects(plan, pairs, options) if usual and pairs.n >= 200 else plan


def _for_many_objects(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    """Rounds are dear here, so more is asked of the starts, and rounds must earn their keep."""
    n, large = pairs.n, pairs.n > SEARCH_ALWAYS
    thinned, asked = large and not pairs.weighted, options.search_rounds is not None
    last = Descent(0.8 * plan.polish_tolerance, 200)
    survivors = (3, 2, 1) if large else (5, 4, 3, 2, 2, 1)
    return replace(
        plan,
        landmark_start=thinned and n > 3000 and not plan.lower_bound,
        deals=3 * thinned,
        group_passes=(1, 2) if options.search_rounds == 0 else (1 if large else 4, 8),
        screening_steps=10 if thinned else 4,
        descents=BLURRED_DESCENTS,
        survivors=survivors if n <= 3000 else plan.survivors,
        settled_descents=(*SETTLED_DESCENTS, last) if large else None,
        round_descents=BLURRED_ROUND_DESCENTS,
        settled_rounds=None if asked else plan.rounds // 6 * (not thinned),
        fruitless_rounds=None if asked else plan.rounds // 3,
    )


def _for_a_list(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    n, p = pairs.n, options.dimensions
    batch_size = int(np.clip(40_000 // pairs.known, 1, 8))
    return replace(
        plan,
        lower_bound=False,
        start_rank=min(n - 1, p + 3),
        exact_start=False,
        lambdas=LISTED_LAMBDAS,
        steps_per_lambda=15,
        multilevel_starts=0,
        classical_competes=False,
        order_search=False,
        exact_order=False,
        polish_tolerance=CONVERGED,
        polish_steps=int(np.clip(200_000_000 // pairs.known, 100, 3000)),
        extra_polish_steps=int(min(200_000_000 // pairs.known, 30_000)),
        hurried_polish_steps=int(np.clip(3_000_000 // pairs.known, 2, 300)),
        batch_size=batch_size,
        task_rounds=batch_size,
        invert_v=True,
        binned=False,
        patches=40 + n // 200,
    )


def _for_a_matrix(pairs: Pairs, options: SolverOptions) -> Plan:
    n, p = pairs.n, options.dimensions
    ratio, scheduled, small = options.level is Level.RATIO, options.lambdas is not None, n <= SMALL

    def certify(by_default: bool) -> bool:
        return ratio and (by_default if options.certify is None else options.certify)

    # A given schedule solves the full-dimensional problem anyway.
    lower_bound = certify(n <= 100 or scheduled)
    rank = min(n - 1, p + (8 if small else 5))
    # Full-dimensional solutions seldom have a rank above a few dozen.
    start_rank = rank if not lower_bound else n - 1 if n <= 400 else min(n - 1, max(64, rank))
    # Where few pairs hold each object, a small slope can hide a long descent.
    sparse = pairs.neighbours < max(30, 0.02 * n)
    thorough, light_tolerance = small or scheduled, 1e-7 if n <= 3000 else 1e-6
    rounds = search_rounds(pairs.problem, options)
    batch_size = int(np.clip(300_000 // n**2, 1, 48))
    batches = -(-rounds // batch_size)
    # A short search builds each batch on the last. A long one has at least about six
    # generations, as wide as that leaves room for.
    serial = batch_size > 1 and (batches < 16 or options.search_rounds is None)
    return Plan(
        lower_bound=lower_bound,
        full_dimensional_steps=1500 if options.certify else 150,
        start_rank=start_rank,
        exact_start=n <= 200 or (pairs.complete and start_rank > n // 8),
        rank=rank,
        lambdas=FINE_LAMBDAS if small else COARSE_LAMBDAS,
        steps_per_lambda=6 if small else 3,
        single_precision_trajectory=n > 60,
        # With fewer objects the search itself is cheap enough; in more dimensions, clusters have
        # room to pass each other.
        multilevel_starts=0 if n < 150 or p > 4 else 4 if n <= 3000 else 2,
        search_on_groups=n >= 200,
        classical_competes=SMALL < n <= 1000,
        survivors=(3, 2, 1) if n <= 1000 else (2, 1),
        # A pass costs n², or n³ with weights; beyond these sizes relocation does the job for less.
        order_search=p == 1 and n <= (200 if pairs.weighted else 600),
        relocation_places=48 if n <= 200 else 96,
        relocation_points=min(n, 16 + n // 16),
        polish_tolerance=1e-19 if thorough else CONVERGED if sparse else light_tolerance,
        polish_steps=3000 if thorough else 500,
        extra_polish_steps=min(POLISH_CELLS // n**2, 30_000),
        hurried_polish_steps=int(np.clip(10_000_000 // n**2, 2, 300)),
        exact_order=certify(n <= 20) and p == 1 and n <= EXACT_ORDER_AT_MOST and not pairs.weighted,
        rounds=rounds,
        batch_size=batch_size,
        task_rounds=batch_size * int(np.clip(batches // (8 * WIDEST_GENERATION), 1, 4)),
        generation_tasks=1 if serial else int(np.clip(batches // 12 * 2, 2, WIDEST_GENERATION)),
        patience=max(90, n),
        # With missing pairs the best maps often lie beyond long plateaus.
        racing=pairs.complete,
        single_precision_rivals=n > 100,
        permutations=permutations(pairs.problem, options),
        # The inverse costs n³ once and n² a step. That pays in small problems, and in middling
        # ones whose diagonal is a poor stand-in; the paper's method is defined by it.
        invert_v=not pairs.weighted
        or scheduled
        or n <= 400
        or (n <= 2500 and pairs.neighbours < 0.02 * n),
        binned=n > 200,
        perturbations=CLUMP_PERTURBATIONS
        if n >= 200 or _tied(pairs.problem)
        else LATER_PERTURBATIONS,
    )


def _tied(problem: Problem) -> bool:
    """Whether δ has few values, as that of presences has."""
    some = problem.delta[:: len(problem.delta) // 5000 + 1]
    return problem.n >= 50 and problem.weights is None and 10 * len(np.unique(some)) < len(some)


def search_rounds(problem: Problem, options: SolverOptions) -> int:
    """The rounds asked for, or else the most to run.

    Small problems have rival minima that differ by per cents, more so when pairs are missing, and
    their rounds are cheap. In large ones a round mostly gains hundredths of a per cent, and costs
    as much as the trajectory.
    """
    n, weights = problem.n, problem.weights
    if options.search_rounds is not None:
        return options.search_rounds
    if problem.sources is not None or problem.row_count is not None:
        budget = 600_000 if options.level is Level.RATIO else 250_000
        return min(budget // _cells(problem), 384)
    if problem.ends is not None:
        return int(min(150_000 // len(problem.delta), 48))
    if options.lambdas is not None or n > SEARCH_AT_MOST or problem.features is not None:
        return 0
    rounds = 480 * min(1, 100 / n) ** 3
    if weights is not None and options.dimensions == 1:
        rounds *= min(1, 40 / n)  # orders with weights cost n³ a pass
    elif weights is not None and not weights.all():
        rounds *= 3
    elif options.level is Level.RATIO and options.dimensions > 1 and n < 200 and _tied(problem):
        rounds *= 2
    if options.level is not Level.RATIO:
        return int(rounds * min(1, 40 / n) / 2) if n < 400 else 0
    if weights is not None and options.dimensions == 1:
        return int(rounds) if n < 400 else 0
    # These few gain up to half a per cent, with heavy tails and on graphs.
    if options.dimensions == 1 or options.dimensions > 4:
        return int(max(rounds, 16 * min(1, 600 / n) ** 2)) * (n <= SEARCH_ALWAYS)
    return int(max(rounds, 96 * min(1, 600 / n) ** 0.8))


def permutations(problem: Problem, options: SolverOptions) -> int:
    if options.permutations is not None or problem.group_counts is None:
        return options.permutations or 0
    # A numeric attribute costs some tens of passes over the objects, and none over the pairs.
    n, pairs = problem.objects, problem.n * (problem.large is None and problem.ends is None)
    cells = n * (pairs * int(problem.group_counts.sum()) + 200 * len(problem.group_counts))
    fewest = PERMUTATIONS[-1] * (PERMUTATIONS[-1] * cells <= 20 * PERMUTATION_CELLS)
    return next((count for count in PERMUTATIONS if count * cells <= PERMUTATION_CELLS), fewest)


def for_replicates(options: SolverOptions) -> SolverOptions:
    """Hundreds are fitted, so each gets the automatic trajectory and its local search alone."""
    return replace(for_scree(options, options.dimensions), search_rounds=0, certify=False)


def for_scree(options: SolverOptions, dimensions: int) -> SolverOptions:
    """Each dimension gets the search of a job of its own, whatever schedule the map had."""
    rounds = options.search_rounds if options.lambdas is None else options.search_rounds or None
    kept = {
        name: getattr(options, name)
        for name in ("level", "ties", "knots", "model", "conditionality", "seed")
    }
    return SolverOptions(dimensions, search_rounds=rounds, **kept)


def extension_epochs(objects: int, columns: int, product: bool) -> tuple[int, int, int]:
    """Epochs that refine the anchors; batches that score each row's places; and its epochs.

    All are cut down where the whole would take over some tens of seconds. Choosing the right
    place gains more than further epochs do. A metric that is no matrix product costs about half a
    nanosecond for each column."""
    cost = 1 + (min(columns, INNER_PRODUCT_AXES) / 50 if product else columns / 2)
    affordable = int(1e10 / (objects * BATCH * cost))
    refining = int(np.clip(3e9 / (ANCHORS * BATCH * cost), 32, 128))
    return refining, int(np.clip(affordable // 5, 3, 12)), int(np.clip(affordable - 6, 8, 20))


# The rest can only be decided from a configuration, once there is one.


def single_precision_suffices(z: Floats, stress: float, degrees: Floats, fitted: bool) -> bool:
    """Whether this stress stands well above single precision's error. That grows with the ratio of
    the points' distances from the centre to those between heavily weighted pairs; and bins blur a
    nearly perfect fit."""
    return stress > 1e-5 * float((z * z).sum(axis=0) @ degrees) and not (fitted and stress < 1e-3)


def lacks_structure(z: Floats, p: int) -> bool:
    """Whether the start's last axis is nearly as wide as its p-th. Then plain descent from the
    leading axes often wins, and only near its end, so two starts must survive to the end."""
    return bool(z[-1].var() > 0.6 * z[p - 1].var())


def heavy_tailed(z: Floats) -> bool:
    """Whether mean r⁴ / (mean r²)² of the radii is above 3, its most for Gaussian points."""
    squares = (z * z).sum(axis=0)
    return bool(squares @ squares * len(squares) > 3 * squares.sum() ** 2)


def ties_allow_bins(largest_group: int, pairs: int) -> bool:
    """Bins treat ties as secondary, which is close to primary only while tied groups are small."""
    return 200 * largest_group < pairs


def lies_flat(z: Floats, p: int) -> bool:
    """Whether a start from shortest paths has next to nothing beyond its first p axes."""
    return len(z) > p and bool(z[p].var() < 0.15 * z[p - 1].var())


def sample_is_fair(delta: Floats) -> bool:
    """Whether no few pairs of a sample dominate it, as those of outliers would."""
    squares = np.square(delta / (delta.max() or 1.0)).ravel()
    return bool(0 < squares @ squares * len(squares) < 3 * squares.sum() ** 2)
