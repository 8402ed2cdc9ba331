"""Simulated studies in which the truth is known. Each says, of every claim that pfds prints about
it, whether the claim was made, or whether the region covered the truth."""

from collections import defaultdict

import numpy as np
from matplotlib.path import Path
from scipy.linalg import orthogonal_procrustes
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds.plots import regions

PLAIN = {"search_rounds": 0, "certify": False}
COUNTS = {"metric": "bray", "permutations": 99, **PLAIN}
SPECIES = 20


def rates(study, size, runs):
    found = defaultdict(list)
    for seed in range(runs):
        for claim, outcome in study(size, np.random.default_rng([seed, size]), seed).items():
            found[claim].append(np.mean(outcome))
    return {claim: float(np.mean(outcomes)) for claim, outcomes in found.items()}


def _counts(random, effects):
    usual = 1.5 + random.normal(0, 0.5, SPECIES)
    return random.poisson(np.exp(usual + effects + random.normal(0, 0.4, effects.shape)))


def _effect(random, levels, size):
    return size * random.normal(size=(levels.max() + 1, SPECIES))[levels]


def _words(levels):
    return [f"g{k}" for k in levels]


def _rejects(test):
    return test.p_value <= 0.05


def _says(result, code):
    return any(notice.code == code for notice in result.notices)


def one_factor(n, random, seed):
    """Three equal groups, two unequal ones and a variable, none of which has any effect."""
    each = np.arange(n)
    attributes = {
        "g": _words(each % 3),
        "u": _words(1 * (each < n // 4)),
        "x": random.normal(size=n),
    }
    table = _counts(random, np.zeros((n, SPECIES)))
    result = pfds.solve(
        features=table, attributes=attributes, seed=seed, **COUNTS | {"permutations": 599}
    )
    groups, unequal, variable = result.attributes
    return {
        "A variable's fit to the map": _rejects(variable),
        "A factor's fit to the map": _rejects(groups),
        "PERMANOVA": _rejects(groups.permanova),
        "PERMANOVA, groups of 1 to 3 in size": _rejects(unequal.permanova),
        "Any of three pairwise tests, after Holm": min(r.p_adjusted for r in groups.pairwise)
        <= 0.05,
        "Dispersion": _rejects(groups.dispersion),
        "Dispersion, groups of 1 to 3 in size": _rejects(unequal.dispersion),
        "`shared_variation` or `strata_not_set`": _says(result, "shared_variation")
        or _says(result, "strata_not_set"),
    }


def two_factors(n, random, seed):
    """Of two crossed factors only a has an effect, and a strong one. x goes with a."""
    a, b = np.arange(n) % 2, np.arange(n) // 2 % 2
    attributes = {"a": _words(a), "b": _words(b), "x": a + random.normal(size=n)}
    study = {"features": _counts(random, _effect(random, a, 0.6)), "attributes": attributes}
    first, _, both = pfds.solve(**study, terms="b*a", seed=seed, **COUNTS).design.rows
    marginal = pfds.solve(**study, terms="a,x", term_tests="marginal", seed=seed, **COUNTS)
    return {
        "A term before a strong one": _rejects(first),
        "An interaction": _rejects(both),
        "A marginal term that goes with a strong one": _rejects(marginal.design.rows[1]),
    }


def repeated_measures(n, random, seed):
    """Subjects differ much, and some miss one of three visits. Only the visit has an effect."""
    subject, visit = np.divmod(np.arange(3 * n), 3)
    came = (visit < 2) | (random.random(3 * n) < 0.75)
    subject, visit = subject[came], visit[came]
    attributes = {
        "treatment": _words(subject % 2),
        "age": random.normal(size=n)[subject],
        "weight": random.normal(size=n)[subject] + random.normal(size=len(visit)),
        "visit": _words(visit),
        "subject": _words(subject),
    }
    table = _counts(random, _effect(random, subject, 0.6) + _effect(random, visit, 0.4))
    terms = ["visit", "treatment", "treatment:visit", "weight"]
    result = pfds.solve(
        features=table, attributes=attributes, terms=terms, strata="subject", seed=seed, **COUNTS
    )
    (treatment, age, weight, *_), rows = result.attributes, result.design.rows
    return {
        "Between strata: a variable's fit": _rejects(age),
        "Between strata: a factor's fit": _rejects(treatment),
        "Between strata: PERMANOVA": _rejects(treatment.permanova),
        "Between strata: dispersion": _rejects(treatment.dispersion),
        "Between strata: a term": _rejects(rows[1]),
        "Within strata: a variable's fit": _rejects(weight),
        "Within strata: an interaction": _rejects(rows[2]),
        "Within strata: a term": _rejects(rows[3]),
    }


def blocks(n, random, seed):
    """Each of n blocks, which differ much, has three treatments without effect."""
    block, treatment = np.divmod(np.arange(3 * n), 3)
    attributes = {"treatment": _words(treatment), "block": _words(block)}
    table = _counts(random, _effect(random, block, 0.6))
    found = pfds.solve(
        features=table, attributes=attributes, strata="block", seed=seed, **COUNTS
    ).attributes[0]
    return {
        "Within strata: a factor's fit": _rejects(found),
        "Within strata: PERMANOVA": _rejects(found.permanova),
        "Within strata: dispersion": _rejects(found.dispersion),
    }


def unrelated_columns(n, random, seed):
    test = {"stability": "permutation", "replicates": 19, "seed": seed, **PLAIN}
    result = pfds.solve(features=random.exponential(size=(n, 5)), **test)
    return {
        "Permutation test of features": _rejects(result.stability),
        '"Better than chance", of features': "better than chance" in result.interpretation,
    }


def random_order(n, random, seed):
    delta = random.random(n * (n - 1) // 2)
    result = pfds.solve(delta, stability="permutation", replicates=19, seed=seed, **PLAIN)
    ordinal = pfds.solve(delta, level="ordinal", effort="quick", seed=seed)
    return {
        "Permutation test of a matrix": _rejects(result.stability),
        '"Better than chance", of a matrix': "so this fit is" in ordinal.interpretation,
    }


def one_map_for_all(count, random, seed):
    """So many judges, whose ratings of ten objects differ by noise alone."""
    points = random.normal(size=(10, 2))
    seen = (points + random.normal(0, 0.1, points.shape) for _ in range(count))
    sources = [squareform(pdist(x) * random.lognormal(0, 0.1, 45)) for x in seen]
    result = pfds.solve(sources=sources, search_rounds=0, seed=seed)
    return {"INDSCAL without `axes_not_fixed`": not _says(result, "axes_not_fixed")}


def group_regions(n, random, seed):
    """A normal group of n in a plane."""
    shape = random.normal(size=(2, 2))
    points, others = (random.normal(size=(count, 2)) @ shape for count in (n, 50))
    spread = regions.ellipses(points.mean(axis=0)[None], np.cov(points.T)[None])[0]
    low, high = np.sort(regions.of_centre(points[:, :1]).ravel())
    return {
        "SE ellipse covers the centre": Path(regions.of_centre(points)).contains_point((0, 0)),
        "SE bar covers the centre": low < 0 < high,
        "SD ellipse covers a new member": Path(spread).contains_points(others),
    }


def object_regions(width, random, seed):
    """Twenty objects in a plane, seen through so many noisy columns."""
    truth = random.normal(size=(20, 2))
    table = truth @ random.normal(size=(2, width)) + random.normal(0, 0.3, (20, width))
    covered = {}
    for method in ("bootstrap", "jackknife"):
        result = pfds.solve(features=table, stability=method, replicates=50, seed=seed, **PLAIN)
        centred = truth - truth.mean(axis=0)
        rotation, product = orthogonal_procrustes(centred, result.configuration)
        places = centred @ rotation * product / np.sum(centred**2)
        outlines = regions.ellipses(result.configuration, np.array(result.stability.covariances))
        each = zip(outlines, places, strict=True)
        covered[f"A {method} ellipse covers the true place"] = [
            Path(o).contains_point(x) for o, x in each
        ]
    return covered
