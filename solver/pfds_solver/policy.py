"""What is done for which problem, and why: every threshold and count that chooses an algorithm or
an effort. The values come from the cases in `benchmarks/`. `plans` puts them together for one
problem, and `signs` has what only a configuration can tell.

    objects   up to 60      all of the trajectory in double precision
              up to 100     the full-dimensional problem is solved first, for its lower bound
              from 150      multilevel starts compete with the trajectory's end
              from 200      their groups get searches; distances are blurred; rounds anneal, go on
                            while they gain, and are fewer if the starts agree
              past 200      iterative classical scaling; disparities fitted to bins
              past 300      a shorter trajectory from fewer axes, and a lighter polish
              past 600      with disparities, no search rounds unless asked for (from 400 in one
                            dimension); relocation replaces the search over orders
              past 1,000    with equal weights, a sample of the pairs serves for the trajectory, and
                            starts that look alike get no rounds; if they also fit alike, they
                            settle by each point's curvature
              past 2,500    V is never inverted
              past 3,000    no search rounds; fewer starts compete
              past 10,000   features and graphs never become a matrix: a sample's map is extended
    pairs     up to 5 %     past 400 objects, are kept as a list; creases and patches get a search
              up to 12 %    from 101 to 400 objects, likewise if they are the near ones

Sizes that only fit work to the cache, to threads or to a LAPACK routine stand beside their loops:
they change a result by rounding at most.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import squareform

from pfds_solver.arrays import Flags, Floats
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
SETTLED_SURVIVORS = (3, 1)
"""Arrangements that are close can only be ranked once their stray points have been relocated."""
CURVATURE_BLUR, LEAST_CURVATURE = 0.15, 0.08
"""Of `optimize.curvature`: the first keeps a near neighbour from swaying a point's estimate, and
the second bounds its step."""
LATER_NEWTON_STEP = 0.6
"""After the first descent, what is left lies where the blocks underrate the curvature."""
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
"""Past so many, only if the starts lead apart."""
AGREEMENT = 0.005
"""They agree if the trajectory's start and one from the groups are within this share of the lowest
stress, and all that are have much the same arrangement. Past `SEARCH_AT_MOST`, if the first is."""
NEARLY_PERFECT = 1e-7
"""A stress that leaves little to gain, and only in double precision. One wild value gives it."""

GROUPS, SEARCHED_GROUPS = 36, 64
"""Enough for a few dozen clusters. Outliers use up groups of their own."""
GROUP_STARTS = 24
GROUP_LAMBDAS = (0.1, 0.3, 0.8, 2.5)
GROUP_DESCENTS = (Descent(1e-5, 30),)
GROUP_ROUND_DESCENTS = (Descent(2e-5, 20), Descent(1e-6, 40))
GROUP_ROUNDS = 96
"""In one pass, of a tenth of a second. It often gains half a per cent, on clusters and outliers."""
FEWER_GROUP_ROUNDS = 48
"""Past 1,000 objects with equal weights, unless the tails are heavy or the starts lead apart."""
GROUPS_APART = 1e-3
"""A lone pass must bring the rival arrangements too, since the groups can rank them wrongly. With
`SAME`, its population fills with near copies of one."""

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
SAME, SAME_GUARDED = 2e-6, 1e-4
"""Two maps count as one when their losses agree to this share. The guarded loss has kinks, at
which descents stop short."""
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

ANNEALERS = 2
"""Rounds in a generation that anneals."""
ANNEALING_AXES = 2
TEMPERATURES, ANNEALING_LAMBDAS = (0.035, 0.005), (0.2, 1.0)
"""The first and the last. Three times as hot, and the arrangement itself melts."""
HIGH_TEMPERATURES = (0.1, 0.008)
"""For every other round, with heavy tails: outliers need more to pass each other."""
MELTING_TEMPERATURES = (0.15, 0.008)
"""For an extra first generation, where no axes stand out. The rivals are then whole other views
of the data, of which slow cooling finds the best more often than not."""
MELTING_FROM = 8
"""Rounds. A shorter search cannot spare that generation."""
ANNEALING_STEP, ANNEALING_MOMENTUM = 1.2, 0.95
WORTH_ANNEALING = 2e-4
"""After a gain of this share of the stress, the next generation anneals too."""
ROUNDS_BETWEEN_ANNEALING = 64

LISTED_PAST = 400
LISTED_LAMBDAS = (0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 1.0, 4.0)
"""Near pairs alone let a map bend for almost nothing, so its creases come out at a small λ."""
PIVOTS = 50
IRONINGS = 16
"""Tries against creases. They end sooner when a quarter as many in a row have gained under 1 %."""
IRONING_LAMBDAS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
CREASED = 0.25
"""A finished map gets a warning if so much of its misfit is local. Sound ones have about 0.01."""
OBJECTS_TO_A_HUB = (30, 100, 300) * 4
"""In each draw of hubs. Longer paths bend around bays, and make creases of their own."""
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
CANDIDATE_ERROR = 0.01
"""The share of a place's distances that its score may leave out. δ is smooth too, and has far less
than that in common with what is left out."""
EXTENSION_MARGIN = 10
"""No polish follows the placing of rows, so it leaves single precision this much sooner."""
MOMENTUM = 0.7
"""A point far from the others is held loosely sideways, and would creep there without it."""
SAMPLED_PAIRS = 300_000
"""They give the stress to about three parts in a thousand."""
INNER_PRODUCT_AXES = 128
"""Wider rows are projected on this many axes. What the rest add to an inner product is noise."""
ROWS_IN_A_STEP = 512

GRAPH_PIVOTS = 1024
"""With half as many, the luck of the draw bends a mesh or a lattice by up to 3 % of its stress."""
GRAPH_JUDGES = 256
"""Other nodes, whose paths estimate the stress."""
GRAPH_STEPS, HURRIED_GRAPH_STEPS = 120, 8


def few_pairs(n: int, known: float) -> bool:
    """Whether a list serves better than a matrix. A listed pair costs several times as much, and
    the starts that suit clusters need a matrix."""
    return n > LISTED_PAST and 40 * known <= n * n


def is_network(n: int, known: Flags) -> bool:
    """Whether a smaller matrix only knows near pairs, so that some objects are many links apart.
    Its faults are folds, which the search on a list mends best. `known` is condensed."""
    if not 100 < n <= LISTED_PAST or 16 * np.count_nonzero(known) > n * n:
        return False
    links = shortest_path(squareform(known), directed=False, unweighted=True, indices=range(8))
    return bool(links.max() >= 8)


def is_guarded(problem: Problem, options: SolverOptions) -> bool:
    """Whether this is an unfolding with disparities."""
    plain = options.level is Level.RATIO and options.conditionality is Conditionality.TABLE
    return problem.row_count is not None and not plain


def are_data(weights: Floats) -> Flags:
    """Which pairs of a problem with fixed points are neither missing nor links."""
    real: Flags = weights > 2 * LINK_WEIGHT * weights.max()
    return real


def cells_of(problem: Problem) -> int:
    return len(problem.delta) if problem.sources is None else problem.sources.delta.size


def has_many_ties(problem: Problem) -> bool:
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
        return min(budget // cells_of(problem), 384)
    if problem.ends is not None:
        return int(min(150_000 // len(problem.delta), 48))
    if options.lambdas is not None or n > SEARCH_AT_MOST or problem.large is not None:
        return 0
    rounds = 480 * min(1, 100 / n) ** 3
    if weights is not None and options.dimensions == 1:
        rounds *= min(1, 40 / n)  # orders with weights cost n³ a pass
    elif weights is not None and not weights.all():
        rounds *= 3
    elif (
        options.level is Level.RATIO
        and options.dimensions > 1
        and n < 200
        and has_many_ties(problem)
    ):
        rounds *= 2
    if options.level is not Level.RATIO:
        few = int(rounds * min(1, 40 / n) / 2) if n < 400 else 0
        # Past 600 they take four times as long, and gain little unless the tails are heavy.
        annealed = 200 <= n <= 600 and options.dimensions > 1
        return max(few, int(16 * min(1, 400 / n) ** 1.5)) if annealed else few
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
