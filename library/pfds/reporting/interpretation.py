"""A sentence on what a Stress-1 means, which depends on how many objects and dimensions there are.

The yardstick is the ordinal Stress-1 of dissimilarities in random order, which needs no assumption
about their distribution: Klahr (1969), "A Monte Carlo investigation of the statistical significance
of Kruskal's nonmetric scaling procedure". No other level can fit them better.
"""

import numpy as np

from pfds.notices.text import counted
from pfds.schema.result import ResultFields, SearchSummary
from pfds_solver.model import Model
from pfds_solver.problem import Level, Shuffled

SIZES = (5, 6, 8, 10, 14, 20, 30, 50, 100, 300)
CHANCE = (
    (0.143, 0.219, 0.291, 0.350, 0.408, 0.464, 0.504, 0.534, 0.556, 0.571),
    (0.006, 0.052, 0.137, 0.184, 0.247, 0.294, 0.335, 0.369, 0.397, 0.413),
    (0.000, 0.002, 0.050, 0.101, 0.156, 0.199, 0.239, 0.277, 0.304, 0.324),
    (0.000, 0.000, 0.012, 0.052, 0.101, 0.144, 0.184, 0.218, 0.247, 0.267),
    (0.000, 0.000, 0.000, 0.020, 0.070, 0.112, 0.148, 0.181, 0.209, 0.231),
    (0.000, 0.000, 0.000, 0.003, 0.048, 0.083, 0.122, 0.155, 0.184, 0.206),
)
"""A row for each number of dimensions, from `make benchmark ARGS=chance`."""
SPREAD = 0.3
"""About their standard deviation, times the number of objects."""


def stated(result: ResultFields, digits: int) -> str:
    """The map's Stress-1, as a person should read it."""
    if result.stress_standard_error is None:
        return f"Stress-1 {result.stress_1:.{digits}g}"
    return f"Stress-1 {result.stress_1:.3g} (estimated)"


def evidence(search: SearchSummary) -> str:
    """A clause on how often the search reached the map."""
    if not search.rounds:
        return "no search was run"
    if not search.times_best_found:
        return (
            f"reached from the map that it follows, and from none of {search.starts:,} other starts"
        )
    starts = counted(search.starts or search.times_best_found, "independent start")
    return f"reached from {f'{search.times_best_found:,} of ' if search.starts else ''}{starts}"


def shuffling(way: Shuffled | None, strata: str | None) -> str:
    """A clause on how a test's objects were shuffled."""
    if way is Shuffled.WHOLE_STRATA:
        return f"shuffled as whole levels of {strata}"
    return f"shuffled within each {strata}" if way is Shuffled.WITHIN_STRATA else "shuffled freely"


def interpretation(model: Model, stress_1: float, computed: bool) -> str:
    """`computed` says that the dissimilarities were made from features or from paths."""
    n, p, ordinal = model.problem.objects, model.p, model.options.level is Level.ORDINAL
    is_large = model.problem.extension is not None
    figure = f"{'estimated at ' * is_large}{stress_1:.3f}"
    start = f"Stress-1 is {figure} for {counted(n, 'object')} in {counted(p, 'dimension')}."
    if not model.problem.is_one_free_map:
        return start
    if n < SIZES[0] or n <= 2 * p + 1:
        return f"{start} So few objects can fit well whatever their dissimilarities."
    if computed:
        return start + (not is_large) * (
            " Computed dissimilarities have structure even if the data are noise, so the figure "
            "alone is no test; for features, the permutation test is one."
        )
    if p > len(CHANCE) or not model.pairs.complete or model.pairs.weighted or _many_ties(model):
        return start + (not is_large) * (
            " What chance would give depends on these data's ties, weights and dimensions; "
            "a permutation test would tell."
        )
    chance = float(np.interp(np.log(n), np.log(SIZES), CHANCE[p - 1]))
    about = "over" if n > SIZES[-1] else "about" if ordinal else "no less than about"
    if stress_1 < min(0.85 * chance, chance - 2 * SPREAD / n):
        verdict = "far better than" if stress_1 < 0.5 * chance else "better than"
        verdict = f"so this fit is {verdict} chance; but any computed from a table would be too"
    elif ordinal:
        verdict = "so this map may show little more than chance"
    else:
        verdict = "so the figure alone does not show that this map is better than chance"
    return f"{start} Dissimilarities in random order give {about} {chance:.2f}, {verdict}."


def _many_ties(model: Model) -> bool:
    """Ties leave less order to keep, so chance fits them better."""
    sample = model.problem.pairs.delta[:: len(model.problem.pairs.delta) // 5000 + 1]
    shares = np.unique(sample, return_counts=True)[1] / len(sample)
    return bool(shares @ shares - 1 / len(sample) > 0.05)
