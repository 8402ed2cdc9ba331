"""The limits at which a problem is treated otherwise, and the defaults that depend on its size.

A constant of one method stands beside that method.
"""

from dataclasses import replace
from math import prod

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import squareform

from pfds_solver.arrays import Flags, Floats
from pfds_solver.pairs.given import Dense, Given, Rectangle
from pfds_solver.problem import Conditionality, Level, Problem, SolverOptions

BOUND_BY_DEFAULT, BOUND_AT_MOST = 100, 2000
"""Objects. The bound's eigenvalue costs n³, in one step that cannot be interrupted."""
EXACT_ORDER_BY_DEFAULT, EXACT_ORDER_AT_MOST = 20, 26
"""Objects. Time and memory double with each; the most take seconds and some hundred megabytes."""
LISTED_PAST = 400
"""Objects, past which few known pairs are kept as a list."""
WHOLE_MATRIX_AT_MOST = 10_000
"""Objects, past which a table of features or a graph is mapped through a sample."""
WHOLE_FITTED_MATRIX_AT_MOST = 5000
"""The same with disparities, which keep all pairs sorted."""
PRODUCT_FROM = 50_000_000
"""Pairs times features from which a metric is computed by matrix products, where it can be."""
PERMUTATIONS = (999, 499, 199, 99)
PERMUTATION_CELLS = 15_000_000_000
"""The default is the most of those for which PERMANOVA visits no more pairs, times groups, than
this: about a second. Past twenty times as many there are none."""
QUICK = 0.25
"""The effort of a quick search."""
PAIRWISE_AT_MOST = 12
"""Groups, of which each two are compared."""
LINK_WEIGHT = 1e-12
"""The weight of a pair that only tells the solver that two fixed points belong to one map."""


def few_pairs(n: int, known: float) -> bool:
    """Whether a list serves better than a matrix, in which a pair costs several times less."""
    return n > LISTED_PAST and 40 * known <= n * n


def is_network(n: int, known: Flags) -> bool:
    """Whether a smaller matrix only knows near pairs, so that some objects are many links apart.
    Its faults are folds, which the search on a list mends best. `known` is condensed."""
    if not 100 < n <= LISTED_PAST or 16 * np.count_nonzero(known) > n * n:
        return False
    links = shortest_path(squareform(known), directed=False, unweighted=True, indices=range(8))
    return bool(links.max() >= 8)


def is_guarded(pairs: Given, options: SolverOptions) -> bool:
    """Whether this is an unfolding with disparities."""
    plain = options.level is Level.RATIO and options.conditionality is Conditionality.TABLE
    return isinstance(pairs, Rectangle) and not plain


def are_data(weights: Floats) -> Flags:
    """Which pairs of a problem with fixed points are neither missing nor links."""
    real: Flags = weights > 2 * LINK_WEIGHT * weights.max()
    return real


def permutations(problem: Problem, options: SolverOptions) -> int:
    """How many shuffles each attribute's p-values get."""
    if options.permutations is not None or not problem.study:
        return options.permutations or 0
    cells = shuffle_cells(problem)
    fewest = PERMUTATIONS[-1] * (PERMUTATIONS[-1] * cells <= 20 * PERMUTATION_CELLS)
    return next((count for count in PERMUTATIONS if count * cells <= PERMUTATION_CELLS), fewest)


def shuffle_cells(problem: Problem) -> int:
    """The pairs, times groups, that one shuffle of every attribute visits. A numeric attribute
    costs some tens of passes over the objects, and none over the pairs."""
    groups = problem.study.group_counts
    partners = problem.n * (problem.extension is None and isinstance(problem.pairs, Dense))
    return problem.objects * (partners * int(groups.sum()) + 200 * len(groups))


def model_columns(problem: Problem) -> int:
    """At most how many degrees of freedom the design's terms take."""
    if problem.study.design is None:
        return 0
    groups = problem.study.group_counts
    cells = (prod(np.maximum(groups[term], 1).tolist()) for term in problem.study.design.terms)
    return min(sum(cells), problem.n)


def for_replicates(options: SolverOptions) -> SolverOptions:
    """The options of a resampled fit. Hundreds are run, so each gets the trajectory alone."""
    return replace(for_scree(options, options.dimensions), search_rounds=0, certify=False)


def for_rearranging(options: SolverOptions) -> SolverOptions:
    """The options of the search without one object, which is a quick one."""
    return replace(for_replicates(options), search_rounds=None, effort=QUICK)


def for_scree(options: SolverOptions, dimensions: int) -> SolverOptions:
    """The options of a scree row: the search of a job of its own, whatever the map's schedule."""
    rounds = options.search_rounds if options.lambdas is None else options.search_rounds or None
    kept = {
        name: getattr(options, name)
        for name in ("level", "ties", "knots", "model", "conditionality", "seed", "effort")
    }
    return SolverOptions(dimensions, search_rounds=rounds, **kept)
