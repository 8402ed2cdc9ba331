import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds_solver import trajectory
from tests.support.data import cloud, example, holes, noise, stress_of
from tests.support.plain import plain_trajectory

LAMBDAS = np.linspace(0, 3, 151)


def table(result):
    return np.array([[r["lambda"], r.stress, r.penalty, r.iterations] for r in result.trajectory])


@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("delta", [cloud(14), noise(14)], ids=["cloud", "noise"])
def test_the_fast_path_gives_the_table_of_the_plain_equations(delta, weighted, p):
    weights = holes(14) if weighted else np.ones_like(delta)
    result = pfds.solve(delta, weights=weights, dimensions=p, lambdas=LAMBDAS)
    expected = plain_trajectory(squareform(delta), squareform(weights), p, LAMBDAS)
    np.testing.assert_allclose(table(result), expected, atol=1e-9)
    assert result.stress == pytest.approx(
        stress_of(delta, result.configuration, weights), rel=1e-12
    )
    assert result.stationarity < 1e-8
    assert result.lambda_plus == expected[-1, 0]


def test_the_simplex_has_the_papers_first_row_and_full_rank():
    result = pfds.solve(**example("simplex"))
    assert table(result)[0] == pytest.approx([0, 0, 0.4, 1], abs=1e-12)
    assert result.full_dimensional.gower_rank == 9


def test_without_normalising_the_table_is_in_the_inputs_units():
    delta = 7 * noise(8)
    scale = delta @ delta / 2
    raw = pfds.solve(
        delta, lambdas=LAMBDAS, normalize=False, tolerance=1e-10 * scale, cutoff=1e-6 * scale
    )
    normal = pfds.solve(delta, lambdas=LAMBDAS)
    np.testing.assert_allclose(table(raw), table(normal) * [1, scale, scale, 1], atol=1e-9)
    assert raw.raw_stress == pytest.approx(normal.stress * scale)


def test_a_schedule_that_ends_early_still_gives_a_stationary_map_and_warns():
    result = pfds.solve(noise(10), lambdas=[0.01, 0.02])
    assert [row["lambda"] for row in result.trajectory] == [0, 0.01, 0.02]
    assert (result.stop_reason, result.lambda_plus) == ("schedule_ended", None)
    assert result.stationarity < 1e-8
    assert result.notices[0].code == "schedule_too_short"


def test_running_into_max_iterations_is_reported():
    result = pfds.solve(noise(10), lambdas=LAMBDAS, max_iterations=3)
    assert max(row.iterations for row in result.trajectory) == 3
    assert "max_iterations" in result.warnings[0]


def test_search_after_a_schedule_improves_the_map_and_leaves_the_table():
    request = example("parties_schedule")
    plain, searched = pfds.solve(**request), pfds.solve(**request, search_rounds=100)
    assert searched.trajectory == plain.trajectory
    assert searched.stress < plain.stress * 0.999
    assert (plain.search.rounds, searched.search.rounds) == (0, 100)


def test_configurations_are_matched_to_each_other_and_to_the_result():
    result = pfds.solve(noise(9), lambdas=np.linspace(0, 3, 601), cutoff=1e-10)
    lambdas, frames = result.configurations()
    assert lambdas.tolist() == [row["lambda"] for row in result.trajectory]
    np.testing.assert_allclose(frames[-1], result.configuration, atol=2e-3)
    for frame in frames:
        # No further turn brings a frame closer to the mean: their product is symmetric.
        product = frame.T @ frames.mean(axis=0)
        np.testing.assert_allclose(product, product.T, atol=1e-5)


def test_many_configurations_are_thinned_keeping_the_first_and_last(monkeypatch):
    fine = np.linspace(0, 3, 3001)
    whole = pfds.solve(noise(9), lambdas=fine).configurations()
    monkeypatch.setattr(trajectory, "MOST_COORDINATES", 18 * 10)
    lambdas, frames = pfds.solve(noise(9), lambdas=fine).configurations()
    assert 5 <= len(lambdas) <= 10 < len(whole[0])
    assert (lambdas[0], lambdas[-1]) == (0, whole[0][-1])
    for lam, frame in zip(lambdas, frames, strict=True):
        np.testing.assert_allclose(pdist(frame), pdist(whole[1][whole[0] == lam][0]), atol=1e-12)
