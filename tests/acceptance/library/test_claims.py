"""What pfds says of its results, held against vegan and against simulation."""

import json

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import binom

import pfds
from tests.support import calibration as studies
from tests.support.data import cloud, reference, shared
from tests.support.figures import words


@pytest.fixture
def vegan():
    return json.loads(shared("reference/designs.json").read_text())


def dune(**fields):
    table, sites = (shared(f"reference/data/{name}.csv") for name in ("dune", "dune_env"))
    return pfds.solve(features=table, attributes=sites, metric="bray", permutations=4999, **fields)


def codes(result):
    return [notice.code for notice in result.notices]


def assert_agrees(own, theirs):
    for name, value in theirs.items():
        close = {"abs": 0.03} if name == "p_value" else {"rel": 1e-8}
        assert own[name] == (value if name in ("term", "groups") else pytest.approx(value, **close))


def test_designs_agree_with_adonis2(vegan):
    for case in vegan["designs"]:
        by = {"order": "sequential", "margin": "marginal"}[case["by"]]
        rows = dune(terms=case["terms"], term_tests=by, strata=case["strata"]).design.rows
        for own, theirs in zip(rows, case["rows"], strict=True):
            assert_agrees(own, theirs)


def test_dispersion_and_pairwise_tests_agree_with_vegan(vegan):
    found = {attribute.name: attribute for attribute in dune().attributes}
    for name, test in vegan["dispersion"].items():
        means = {group.name: group.mean_distance for group in found[name].groups}
        assert means == pytest.approx(test.pop("mean_distances"), rel=1e-8)
        assert_agrees(found[name].dispersion, test)
    for own, theirs in zip(
        found["Management"].pairwise, vegan["pairwise"]["Management"], strict=True
    ):
        assert_agrees(own, theirs)


@pytest.mark.parametrize(
    ("study", "size", "runs"),
    [
        (studies.one_factor, 24, 120),
        (studies.two_factors, 16, 120),
        (studies.repeated_measures, 12, 120),
        (studies.blocks, 8, 120),
        (studies.unrelated_columns, 10, 30),
        (studies.random_order, 10, 30),
        (studies.one_map_for_all, 10, 30),
    ],
    ids=lambda value: getattr(value, "__name__", None),
)
def test_without_an_effect_nothing_is_claimed_much_more_than_one_time_in_twenty(study, size, runs):
    most = binom.ppf(0.999, runs, 0.05) / runs
    rates = studies.rates(study, size, runs)
    # The test of dispersion is said to reject too often, and does.
    assert not {k: v for k, v in rates.items() if v > most and "dispersion" not in k.lower()}


@pytest.mark.parametrize("members", [3, 5, 20])
def test_a_centres_region_covers_it_19_times_in_20(members):
    rates = studies.rates(studies.group_regions, members, 1000)
    assert 0.92 < rates["SE ellipse covers the centre"] < 0.98
    assert 0.92 < rates["SE bar covers the centre"] < 0.98


def test_the_permutation_test_of_features_finds_columns_that_go_together():
    random = np.random.default_rng(0)
    table = random.normal(size=(20, 2)) @ random.normal(size=(2, 8))
    result = pfds.solve(features=table, stability="permutation", replicates=19)
    assert (result.stability.p_value, result.stability.shuffled) == (0.05, "columns")
    assert "chance" not in result.interpretation
    assert "shuffled columns" in words(result.plot(kind="stability"))


def test_the_jackknife_names_the_objects_on_which_kinship_hangs():
    labels, matrix = reference("kinship")
    result = pfds.solve(matrix, labels=labels, stability="jackknife")
    assert result.stability.stability == pytest.approx(0.98, abs=0.005)
    assert len(result.stability.rearranged_by) >= 9
    assert codes(result) == ["hangs_on_objects"]


def test_a_firm_map_hangs_on_no_object():
    result = pfds.solve(cloud(12, 2) + 0.05, stability="jackknife")
    assert (result.stability.rearranged_by, codes(result)) == ([], [])


def judged(weights, seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(10, 2))
    sources = [squareform(pdist(points * w) * random.lognormal(0, 0.08, 45)) for w in weights]
    return pfds.solve(sources=sources, stability="bootstrap", replicates=20)


def test_axes_that_the_sources_do_not_fix_are_named_and_swing_in_the_bootstrap():
    differing = [(w, 2 - w) for w in np.linspace(0.8, 1.2, 10)]
    alike, unlike = ([judged(w, seed) for seed in range(4)] for w in ([(1, 1)] * 10, differing))
    assert [codes(result) for result in alike + unlike] == [["axes_not_fixed"]] * 4 + [[]] * 4
    loose, firm = (np.mean([1 - r.stability.stability for r in each]) for each in (alike, unlike))
    assert loose > 5 * firm


def test_one_map_has_one_stress_1():
    matrix = reference("kinship")[1]
    one, two = pfds.solve(matrix), pfds.solve(sources=[matrix, matrix], model="identity")
    assert one.stress_1 == pytest.approx(0.2643, abs=5e-5)
    assert two.stress_1 == pytest.approx(one.stress_1, abs=1e-6)
    assert one.rivals[0].stress_1 == pytest.approx(one.rivals[0].stress ** 0.5)
