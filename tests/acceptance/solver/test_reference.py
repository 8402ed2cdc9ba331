"""The best maps known of the reference data, and the figures that others published for them."""

import pytest

import pfds
from tests.support import models
from tests.support.data import reference, shared


@pytest.mark.parametrize(
    ("name", "p", "best"),
    [
        ("parties", 2, 0.0444296983),
        ("morse", 1, 0.2303106976),
        ("trading", 2, 0.0671102330),
        ("dune", 3, 0.0128436990),
        ("uniform40", 1, 0.3464472778),
    ],
)
def test_the_default_reaches_the_best_known_map(name, p, best):
    assert pfds.solve(reference(name)[1], dimensions=p).stress == pytest.approx(best, rel=1e-6)


def test_the_default_reaches_the_best_known_map_with_missing_pairs():
    result = pfds.solve(reference("morse_sparse")[1], weights=reference("morse_sparse.weights")[1])
    assert result.stress < 0.0626985144 * (1 + 1e-6)


@pytest.mark.parametrize(
    ("name", "best"), [("varespec", 0.100021), ("dune", 0.118319), ("trading", 0.161390)]
)
def test_the_default_reaches_the_best_of_500_starts_of_monomds(name, best):
    assert pfds.solve(reference(name)[1], level="ordinal").stress_1 < best + 2e-5


@pytest.mark.parametrize("k", [8, 13, 17, 22, 27])
def test_three_way_reference_values_are_reached(k):
    case = models.cases("three_way")[k]
    files = models.source_files(case["sources"])
    result = pfds.solve(sources=files, level=case["level"], model=case["model"])
    assert models.three_way_value(files, result) == pytest.approx(result.stress_1, rel=1e-7)
    assert result.stress_1 < 1.0005 * case["best"] and not result.optimality.proven


def test_unfolding_reference_values_are_reached():
    file, theirs = (
        models.table_file("breakfast"),
        models.cases("unfolding_by_row")[0]["smacof_default"],
    )
    table = models.numbers(file)
    assert (
        models.unfolding_value(table, pfds.solve(preferences=file))
        < 1.0005 * models.cases("unfolding")[0]["best"]
    )
    spearman, distinctness = models.by_row(
        table, pfds.solve(preferences=file, conditionality="row")
    )
    assert spearman >= theirs["mean_row_spearman"] and distinctness >= theirs["distinctness"]


@pytest.mark.parametrize("k", range(4))
def test_spline_reference_values_are_reached(k):
    case = models.cases("spline")[k]
    assert pfds.solve(
        shared(f"data/{case['matrix']}.csv"), level="spline"
    ).stress_1 == pytest.approx(case["best"], abs=2e-5)


def test_cubed_ekman_is_proven_in_two_dimensions():
    for lambdas in ("auto", [0, 0.01, 0.1, 1]):
        result = pfds.solve(reference("ekman_cubed")[1], lambdas=lambdas)
        assert (result.optimality.proven, result.optimality.method) == (True, "full_dimensional")
        assert result.optimality.lower_bound == pytest.approx(0.0110248119, abs=1e-9)
        assert result.full_dimensional.gower_rank == 2


def test_morse_has_a_wide_gap_and_is_not_called_proven():
    optimality = pfds.solve(reference("morse")[1], search_rounds=0).optimality
    assert (optimality.proven, optimality.method) == (False, None)
    assert optimality.lower_bound == pytest.approx(0.00076, abs=5e-6)


def test_plato_is_proven_in_its_best_order():
    labels, matrix = reference("plato")
    result = pfds.solve(matrix, labels=labels, dimensions=1)
    order = ["Critias", "Republic", "Timaeus", "Sophist", "Politicus", "Philebus", "Laws"]
    assert result.order in (order, order[::-1])
    assert (round(result.stress, 6), result.optimality.method) == (0.128769, "exact_order")


def test_the_parties_have_the_papers_singular_values():
    full = pfds.solve(reference("parties")[1], lambdas=[0, 1]).full_dimensional
    printed = [0.295, 0.210, 0.189, 0.134, 0.116, 0.106, 0.0861, 0.0706, 0]
    assert full.singular_values == pytest.approx(printed, rel=5e-3, abs=1e-12)
    assert full.gower_rank == 8


def test_a_schedules_map_is_kept_when_a_better_order_is_known():
    result = pfds.solve(reference("plato")[1], dimensions=1, lambdas=[0, 0.01, 0.1, 1, 10])
    assert round(result.stress, 6) == 0.139462
    assert not result.optimality.proven
    assert round(result.optimality.lower_bound, 6) == 0.128769
    assert "A better order exists" in result.warnings[0]
