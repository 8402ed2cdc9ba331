"""Few known pairs, which stay a list; and graphs with too many nodes for all their paths."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

import pfds
from pfds_solver.pairs import laplacians
from tests.support.few_pairs import DELTA, EDGES, as_text
from tests.support.networks import as_sparse, graph, graph_stress, lengths, near_pairs, stress_from


def test_near_pairs_give_the_map_that_the_true_positions_do():
    x, edges, delta = near_pairs(700, 5)
    result = pfds.solve(as_sparse(edges, delta))
    squares = np.square(lengths(result.configuration, edges) - delta)
    assert result.stress == pytest.approx(squares.sum() / (delta @ delta), rel=1e-9)
    assert result.stress < 1.02 * stress_from(x, edges, delta)
    shares = np.bincount(edges.ravel(), np.repeat(squares, 2)) / (2 * squares.sum())
    assert result.point_stress == pytest.approx(shares)
    assert result.worst_pairs[0].labels == [str(k + 1) for k in edges[squares.argmax()]]


def test_a_list_is_fitted_at_the_ordinal_level_and_in_other_dimensions():
    random = np.random.default_rng(0)
    x, edges = random.random((420, 2)), np.argwhere(np.triu(random.random((420, 420)) < 0.045, 1))
    delta = lengths(x, edges) ** 3
    result = pfds.solve(as_sparse(edges, delta), level="ordinal", search_rounds=0)
    d = lengths(result.configuration, edges)[np.argsort(delta)]
    assert result.stress_1 == pytest.approx(
        np.linalg.norm(isotonic_regression(d).x - d) / np.linalg.norm(d)
    )
    assert np.corrcoef(lengths(result.configuration, edges), lengths(x, edges))[0, 1] > 0.999
    scree = pfds.solve(as_sparse(edges, lengths(x, edges)), scree=3, search_rounds=0).scree
    assert scree[0].stress > 0.05 and max(scree[1].stress, scree[2].stress) < 1e-6


@pytest.fixture(scope="module")
def sound():
    return pfds.solve(as_sparse(EDGES, DELTA), search_rounds=0)


def test_a_graph_too_tangled_to_factorise_gets_the_same_map(sound, monkeypatch):
    monkeypatch.setattr(laplacians, "WIDEST_CUT", 30)
    assert pfds.solve(as_sparse(EDGES, DELTA), search_rounds=0).stress < 1.07 * sound.stress


def test_reading_a_list_takes_memory_by_the_pairs():
    _, edges, delta = near_pairs(9000, 0)
    for given in (as_sparse(edges, delta), as_text(edges, delta)):
        tracemalloc.start()
        pfds.inspect(given)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 9000**2 / 2


@pytest.mark.parametrize("name", ["Triangle mesh", "Preferential attachment"])
def test_a_graph_from_pivots_fits_nearly_as_all_its_paths_do(name, monkeypatch, long_search):
    edges = graph(name, 1500)
    fields = {"dissimilarities": as_sparse(edges), "paths": True, "weight_power": -2}
    whole = long_search(**fields, search_rounds=0)
    monkeypatch.setenv("PFDS_MAX_OBJECTS", "1000")
    monkeypatch.setenv("PFDS_MAX_LISTED_OBJECTS", "2000")
    result = pfds.solve(**fields, search_rounds=0)
    true = graph_stress(edges, result.configuration, 1500)
    assert true < 1.04 * whole
    assert abs(result.stress - true) < 4 * result.stress_standard_error < 0.2 * true


def test_a_long_path_and_a_star_are_laid_out_from_pivots(monkeypatch):
    """Short edges outweigh far pivots by millions; and a hub's leaves all have the same paths."""
    nodes, options = np.arange(10_100), {"paths": True, "weight_power": -2, "search_rounds": 0}
    assert pfds.solve(as_sparse(np.column_stack([nodes[:-1], nodes[1:]])), **options).stress < 1e-3
    monkeypatch.setenv("PFDS_MAX_OBJECTS", "1000")
    monkeypatch.setenv("PFDS_MAX_LISTED_OBJECTS", "3000")
    star = np.column_stack([0 * nodes[1:2500], nodes[1:2500]])
    assert pfds.solve(as_sparse(star), **options).stress < 0.19


@pytest.mark.parametrize(("bays", "n", "seed"), [(1, 2000, 0), (2, 1200, 2), (1, 7000, 1)])
def test_near_pairs_of_a_shape_with_bays_leave_no_crease(bays, n, seed):
    x, edges, delta = near_pairs(n, seed, 16, bays)
    result = pfds.solve(as_sparse(edges, delta))
    assert result.stress < 1.02 * stress_from(x, edges, delta)


def test_stress_that_gathers_in_a_few_spots_is_warned_of(sound):
    wrong = DELTA.copy()
    wrong[(EDGES == 40).any(axis=1)] *= 3
    spotted = pfds.solve(as_sparse(EDGES, wrong), search_rounds=0)
    assert not any("few spots" in warning for warning in sound.warnings)
    assert any("few spots" in warning and "'41'" in warning for warning in spotted.warnings)
