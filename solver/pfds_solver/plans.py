"""The effort that each stage spends on one problem. `policy` has the overview, by size."""

from dataclasses import dataclass, replace

import numpy as np

from pfds_solver import policy
from pfds_solver.pairs.base import Pairs
from pfds_solver.policy import Descent, Descents
from pfds_solver.problem import Level, SolverOptions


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
    perturbations: tuple[float, ...] = policy.LATER_PERTURBATIONS
    groups: int = policy.SEARCHED_GROUPS
    group_passes: tuple[int, int] = (1, 1)
    """Searches on the groups: for ordinary data, and with heavy tails."""
    group_rounds: int = policy.GROUP_ROUNDS
    groups_apart: float = policy.SAME
    """Both for ordinary data. Maps of the groups count as one if their stress is so close."""
    passes_in_doubt: int = 0
    """They are made up to so many, if the starts disagree."""
    fruitless_rounds: int | None = None
    """The default search stops after so many in a row without a gain worth having."""
    descents: Descents = policy.DESCENTS
    round_descents: Descents = policy.ROUND_DESCENTS
    settled_descents: Descents | None = None
    """For one start of each close arrangement, if the starts agree."""
    settled_gain: float = 0.0
    """Their relocations end with the first that saves less than this share of the stress."""
    screening_steps: int = 0
    """Taken by all starts before it is asked whether they agree."""
    landmark_start: bool = False
    """Take the classical start from some rows, if they show clear leading axes."""
    sampled_rows: int = 0
    """That estimate how firmly each point is held, for the settled descents; 0 to do without."""
    relocation_rank: int | None = None
    """Distances from the places are reduced to this rank before they meet the matrix."""
    deals: int = 0
    """Of the thinned pairs that serve for the early steps; 0 to use all pairs."""
    settled_rounds: int | None = None
    """Instead of `rounds`, if the trajectory and the groups' search agree on the map."""
    annealing_steps: int = 0
    """Of a round that anneals; half as many if the starts agree, and 0 for no such rounds."""
    melts: bool = False
    """Whether a hotter generation comes first, if the data prove to have little structure."""
    ironings: int = 0
    """The most tries against creases, among listed pairs."""
    patches: int = 0
    """The most that are searched one by one, among listed pairs."""
    apart: float = policy.SAME


def plan_for(pairs: Pairs, options: SolverOptions) -> Plan:
    plan = _for_one_map(pairs, options)
    return plan if pairs.problem.is_one_free_map else _for_another_model(plan, pairs, options)


def _for_another_model(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    """The proofs, and the search over orders, hold for one free map alone."""
    problem = pairs.problem
    plan = replace(
        plan,
        lower_bound=False,
        exact_order=False,
        order_search=False,
        start_rank=plan.rank,
        ironings=0,
    )
    if problem.fixed is not None:
        return plan
    size = int(np.clip(120_000 // policy.cells_of(problem), 1, 32))
    return replace(
        plan,
        start_rank=min(pairs.n - 1, options.dimensions + 3),
        multilevel_starts=0,
        classical_competes=False,
        screening_steps=0,
        deals=0,
        landmark_start=False,
        lambdas=policy.COARSE_LAMBDAS,
        steps_per_lambda=6,
        descents=policy.DESCENTS,
        round_descents=(Descent(2e-5, 10), *policy.ROUND_DESCENTS)
        if problem.row_count
        else policy.ROUND_DESCENTS,
        perturbations=policy.UNFOLDING_PERTURBATIONS
        if problem.row_count
        else policy.LATER_PERTURBATIONS,
        relocation_points=pairs.n if problem.row_count else plan.relocation_points,
        polish_tolerance=1e-13 if policy.cells_of(problem) < 100_000 else 1e-8,
        polish_steps=500,
        extra_polish_steps=min(100_000_000 // policy.cells_of(problem), 5000),
        hurried_polish_steps=int(np.clip(1_000_000 // policy.cells_of(problem), 2, 300)),
        batch_size=size,
        task_rounds=size,
        generation_tasks=1 if options.search_rounds is None else 4,
        patience=60,
        fruitless_rounds=None,
        racing=True,
        patches=0,
        annealing_steps=0,
        passes_in_doubt=0,
        apart=policy.SAME_GUARDED if policy.is_guarded(problem, options) else policy.SAME,
    )


def _for_one_map(pairs: Pairs, options: SolverOptions) -> Plan:
    plan = _for_a_matrix(pairs, options)
    if pairs.problem.ends is not None:
        return _for_a_list(plan, pairs, options)
    if pairs.n < 200 or options.dimensions == 1:
        return plan
    many = _for_many_objects if options.level is Level.RATIO else _for_many_disparities
    return many(plan, pairs, options)


def _for_many_disparities(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    """Annealing and the groups' search cost no more than at the ratio level; other rounds do."""
    if not plan.rounds:
        return plan
    steps = 120 * plan.rounds * min(1, 1200 / pairs.n) ** 2
    return replace(
        plan,
        group_passes=(4, 8),
        annealing_steps=int(np.clip(steps, 100, 2000)),
        fruitless_rounds=policy.ANNEALERS if options.search_rounds is None else None,
    )


def _for_many_objects(plan: Plan, pairs: Pairs, options: SolverOptions) -> Plan:
    """Rounds are dear here, so more is asked of the starts, and rounds must earn their keep."""
    n, large = pairs.n, pairs.n > policy.SEARCH_ALWAYS
    thinned, asked = large and not pairs.weighted, options.search_rounds is not None
    tolerance = 1e-6 if thinned and options.lambdas is None else plan.polish_tolerance
    last = Descent((0.8 if not thinned else 2 if n <= 3000 else 10) * tolerance, 200)
    survivors = (3, 2, 1) if large else (5, 4, 3, 2, 2, 1)
    # Where near pairs carry the weight, a map bends slowly, and a coarse one says little of it.
    local = pairs.weighted and pairs.neighbours < 0.1 * n
    annealing = (8 if pairs.weighted else 16) * plan.rounds * min(1, 1200 / n)
    return replace(
        plan,
        landmark_start=thinned and n > 3000 and not plan.lower_bound,
        polish_tolerance=tolerance,
        deals=3 * thinned,
        sampled_rows=int(np.clip(n // 8, 256, 640)) * thinned,
        relocation_rank=24 if thinned else None,
        group_passes=(1, 2) if options.search_rounds == 0 else (1 if large and not local else 4, 8),
        group_rounds=policy.FEWER_GROUP_ROUNDS if thinned else policy.GROUP_ROUNDS,
        groups_apart=policy.GROUPS_APART if thinned and n <= 3000 else policy.SAME,
        passes_in_doubt=6 * (options.search_rounds != 0 and plan.multilevel_starts > 0),
        screening_steps=10 if thinned or local else 4,
        groups=int(np.clip(n // 12, policy.SEARCHED_GROUPS, 180))
        if local
        else policy.SEARCHED_GROUPS,
        descents=policy.BLURRED_DESCENTS,
        survivors=survivors if n <= 3000 or local else plan.survivors,
        settled_descents=(*policy.SETTLED_DESCENTS, last) if large else None,
        settled_gain=3e-5 if n <= 3000 else 1e-4,
        round_descents=policy.BLURRED_ROUND_DESCENTS,
        annealing_steps=int(np.clip(annealing, 100, 2000)),
        melts=not pairs.weighted and plan.rounds >= policy.MELTING_FROM,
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
        lambdas=policy.LISTED_LAMBDAS,
        steps_per_lambda=15,
        multilevel_starts=0,
        classical_competes=False,
        order_search=False,
        exact_order=False,
        polish_tolerance=policy.CONVERGED,
        polish_steps=int(np.clip(200_000_000 // pairs.known, 100, 3000)),
        extra_polish_steps=int(min(200_000_000 // pairs.known, 30_000)),
        hurried_polish_steps=int(np.clip(3_000_000 // pairs.known, 2, 300)),
        batch_size=batch_size,
        task_rounds=batch_size,
        invert_v=True,
        binned=False,
        ironings=int(np.clip(4_000_000 // pairs.known, 4, policy.IRONINGS)) * (p > 1),
        patches=40 + n // 200,
    )


def _for_a_matrix(pairs: Pairs, options: SolverOptions) -> Plan:
    n, p = pairs.n, options.dimensions
    ratio, scheduled, small = (
        options.level is Level.RATIO,
        options.lambdas is not None,
        n <= policy.SMALL,
    )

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
    rounds = policy.search_rounds(pairs.problem, options)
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
        lambdas=policy.FINE_LAMBDAS if small else policy.COARSE_LAMBDAS,
        steps_per_lambda=6 if small else 3,
        single_precision_trajectory=n > 60,
        # With fewer objects the search itself is cheap enough; in more dimensions, clusters have
        # room to pass each other.
        multilevel_starts=0 if n < 150 or p > 4 else 4 if n <= 3000 else 2,
        search_on_groups=n >= 200,
        classical_competes=policy.SMALL < n <= 1000,
        survivors=(3, 2, 1) if n <= 1000 else (2, 1),
        # A pass costs n², or n³ with weights; beyond these sizes relocation does the job for less.
        order_search=p == 1 and n <= (200 if pairs.weighted else 600),
        relocation_places=48 if n <= 200 else 96,
        relocation_points=min(n, 16 + n // 16, 400),
        polish_tolerance=1e-19 if thorough else policy.CONVERGED if sparse else light_tolerance,
        polish_steps=3000 if thorough else 500,
        extra_polish_steps=min(policy.POLISH_CELLS // n**2, 30_000),
        hurried_polish_steps=int(np.clip(10_000_000 // n**2, 2, 300)),
        exact_order=certify(n <= 20)
        and p == 1
        and n <= policy.EXACT_ORDER_AT_MOST
        and not pairs.weighted,
        rounds=rounds,
        batch_size=batch_size,
        task_rounds=batch_size * int(np.clip(batches // (8 * policy.WIDEST_GENERATION), 1, 4)),
        generation_tasks=1
        if serial
        else int(np.clip(batches // 12 * 2, 2, policy.WIDEST_GENERATION)),
        patience=max(90, n),
        # With missing pairs the best maps often lie beyond long plateaus.
        racing=pairs.complete,
        single_precision_rivals=n > 100,
        permutations=policy.permutations(pairs.problem, options),
        # The inverse costs n³ once and n² a step. That pays in small problems, and in middling
        # ones whose diagonal is a poor stand-in; the paper's method is defined by it.
        invert_v=not pairs.weighted
        or scheduled
        or n <= 400
        or (n <= 2500 and pairs.neighbours < 0.02 * n),
        binned=n > 200,
        perturbations=policy.CLUMP_PERTURBATIONS
        if n >= 200 or policy.has_many_ties(pairs.problem)
        else policy.LATER_PERTURBATIONS,
    )
