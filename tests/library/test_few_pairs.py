"""Few known pairs, which stay a list; and graphs with too many nodes for all their paths."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy.optimize import isotonic_regression
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import pfds
from pfds.client.request import form_of
from pfds.inputs import forms
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.plots import Kind
from pfds_solver.pairs import laplacians
from pfds_solver.pairs.paths import paths_from, undirected
from tests.support.networks import as_sparse, graph, graph_stress, lengths, near_pairs, stress_from
from tests.support.processes import Service

X, EDGES, DELTA = near_pairs(700, 5)
N = len(X)


def as_text(edges, values):
    rows = (f"{i + 1},{j + 1},{v!r}" for (i, j), v in zip(edges, values.tolist(), strict=True))
    return "\n".join(["from,to,distance", *rows]).encode()


def as_square(edges, values):
    square = np.full((edges.max() + 1,) * 2, np.nan)
    square[tuple(edges.T)] = square[tuple(edges.T[::-1])] = values
    return square


def as_market(edges, values):
    scipy_io.mmwrite(file := io.BytesIO(), as_sparse(edges, values), precision=17)
    return file.getvalue()


def as_matlab(edges, values):
    scipy_io.savemat(file := io.BytesIO(), {"d": as_sparse(edges, values).tocsc()})
    return file.getvalue()


def both_ways(edges, values):
    return as_sparse(np.vstack([edges, edges[:, ::-1]]), np.tile(values, 2)).tocsr()


FORMS = [as_sparse, both_ways, as_text, as_square, as_market, as_matlab]


def read(**fields):
    here = prepare(fields, Limits())
    there = prepare(forms.fields_of(form_of(fields), Limits()), Limits())
    for name in ("delta", "weights", "ends"):
        assert np.array_equal(getattr(here.problem, name), getattr(there.problem, name))
    return here


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("weights_form", [None, as_sparse, as_square])
def test_every_form_gives_the_same_list(form, weights_form):
    w = np.arange(len(EDGES)) % 50 * 1.0
    weights = weights_form and weights_form(EDGES, w)
    found = read(
        dissimilarities=form(EDGES, DELTA), weights=weights, exclude_objects=["3"], power=2
    )
    kept = np.flatnonzero((EDGES != 2).all(axis=1) & ((w > 0) | (weights is None)))
    kept = kept[np.lexsort(EDGES[kept].T[::-1])]
    assert np.array_equal(found.problem.ends.T, (EDGES - (EDGES > 2))[kept])
    assert np.array_equal(found.problem.delta, DELTA[kept] ** 2)
    assert np.array_equal(found.problem.weights, None if weights is None else w[kept])
    assert found.missing_pairs == (N - 1) * (N - 2) // 2 - len(kept)
    by_position = form is as_text and weights is not None
    assert ["matched by position" in text for text in found.warnings] == [True] * by_position


@pytest.mark.parametrize("form", [as_sparse, as_square])
def test_a_list_is_checked_as_a_matrix_is(form):
    i, j = EDGES[9] + 1
    for value, message in ((-1, "negative"), (np.inf, "infinite")):
        with pytest.raises(pfds.InputError, match=f"'{i}' and '{j}' is .*{message}"):
            pfds.inspect(form(EDGES, np.where(np.arange(len(DELTA)) == 9, value, DELTA)))
    apart = (EDGES != 4).all(axis=1)
    with pytest.raises(pfds.InputError, match=r"2 groups.*; '5'\."):
        pfds.inspect(form(EDGES[apart], DELTA[apart]))
    loops = np.vstack([EDGES, np.column_stack([np.arange(N)] * 2)])
    similar = form(loops, np.append(1 - DELTA, np.ones(N)))
    with pytest.raises(pfds.InputError, match="look like similarities"):
        pfds.inspect(similar)
    found = read(dissimilarities=similar, conversion="subtract")
    assert np.sort(found.problem.delta) == pytest.approx(np.sort(DELTA))


def test_the_two_sides_of_a_sparse_matrix_must_agree():
    uneven = as_sparse(np.vstack([EDGES, EDGES[:1, ::-1]]), np.append(DELTA, 3 * DELTA[0]))
    with pytest.raises(pfds.InputError, match="not symmetric"):
        pfds.inspect(uneven)
    problem = read(dissimilarities=uneven, symmetrize=True).problem
    assert problem.delta[(EDGES[0] == problem.ends.T).all(axis=1)] == pytest.approx([2 * DELTA[0]])


@pytest.mark.parametrize(("n", "seed", "neighbours"), [(700, 5, 14), (1500, 5, 10), (3000, 2, 14)])
def test_near_pairs_give_the_map_that_the_true_positions_do(n, seed, neighbours):
    x, edges, delta = near_pairs(n, seed, neighbours)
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


def test_a_list_past_its_limit_is_refused():
    with pytest.raises(pfds.InputError, match="PFDS_MAX_LISTED_OBJECTS"):
        pfds.solve(coo_array(([1.0], ([0], [1])), (10**9, 10**9)))
    with pytest.raises(pfds.InputError, match="PFDS_MAX_OBJECTS"):
        prepare({"dissimilarities": as_text(EDGES, DELTA)}, Limits(max_objects=50))


def test_a_long_list_is_a_job_like_any_other(service):
    _, edges, delta = near_pairs(10_200, 0)
    frame = pd.DataFrame({"a": edges[:, 0], "b": edges[:, 1], "distance": delta})
    with pfds.Client(service.url) as client:
        job = service.finished(client.submit(frame, search_rounds=0).id)
        result = client.result(job["id"])
    assert "configuration" not in job["result"] and result.stress_standard_error is None
    assert np.array_equal(
        result.configuration, pfds.solve(as_sparse(edges, delta), search_rounds=0).configuration
    )
    for name in ("configurations", "map", "point_stress"):
        assert service.http.get(job["links"][name]).status_code == 200
    for kind in [*Kind][:5]:
        result.plot(kind=kind)


@pytest.mark.parametrize("name", ["Grid", "Small world", "Random tree"])
def test_paths_by_levels_are_dijkstras(name):
    edges, sources = graph(name, 2500), np.array([0, 77, 2499])
    expected = dijkstra(as_sparse(edges, 0.5), directed=False, indices=sources)
    links = undirected(2500, edges.T, np.full(len(edges), 0.5))
    assert np.array_equal(paths_from(links, sources), expected)


@pytest.mark.parametrize("name", ["Triangle mesh", "Preferential attachment"])
def test_a_graph_from_pivots_fits_nearly_as_all_its_paths_do(name, monkeypatch):
    edges = graph(name, 1500)
    fields = {"dissimilarities": as_sparse(edges), "paths": True, "weight_power": -2}
    whole = pfds.solve(**fields, search_rounds=0)
    monkeypatch.setenv("PFDS_MAX_OBJECTS", "1000")
    monkeypatch.setenv("PFDS_MAX_LISTED_OBJECTS", "2000")
    result = pfds.solve(**fields, search_rounds=0)
    true = graph_stress(edges, result.configuration, 1500)
    assert true < 1.04 * whole.stress
    assert abs(result.stress - true) < 4 * result.stress_standard_error < 0.2 * true


def test_a_large_graph_is_a_job_like_any_other(tmp_path, monkeypatch):
    limits = {"max_objects": 1000, "max_listed_objects": 3000}
    for name, value in limits.items():
        monkeypatch.setenv(f"PFDS_{name.upper()}", str(value))
    edges = graph("Random tree", 2500)
    text = "\n".join(f"n{i} n{j}" for i, j in edges).encode()
    options = {"paths": True, "weight_power": -2, "search_rounds": 0}
    with Service(tmp_path, **limits) as service, pfds.Client(service.url) as client:
        result = client.solve(text, **options)
        assert client.inspect(text, **options).preview.values[0][:2] == [0, 1]
        for name, value in {"level": "ordinal", "scree": 2, "weights": text}.items():
            with pytest.raises(pfds.InputError) as refusal:
                client.submit(text, **options, **{name: value})
            assert refusal.value.errors[0]["pointer"] == f"/{name}"
    assert result == pfds.solve(text, **options) and result.stress_standard_error
    for kind in [*Kind][:5]:
        result.plot(kind=kind)
    assert pfds.solve(text, **options, time_limit=0.01).stress < 2 * result.stress


def test_a_long_path_and_a_star_are_laid_out_from_pivots(monkeypatch):
    """Short edges outweigh far pivots by millions; and a hub's leaves all have the same paths."""
    nodes, options = np.arange(10_100), {"paths": True, "weight_power": -2, "search_rounds": 0}
    assert pfds.solve(as_sparse(np.column_stack([nodes[:-1], nodes[1:]])), **options).stress < 1e-3
    monkeypatch.setenv("PFDS_MAX_OBJECTS", "1000")
    monkeypatch.setenv("PFDS_MAX_LISTED_OBJECTS", "3000")
    star = np.column_stack([0 * nodes[1:2500], nodes[1:2500]])
    assert pfds.solve(as_sparse(star), **options).stress < 0.19


@pytest.mark.parametrize(("bays", "n", "seed"), [(1, 2000, 0), (2, 1200, 2)])
def test_near_pairs_of_a_shape_with_bays_leave_no_crease(bays, n, seed):
    x, edges, delta = near_pairs(n, seed, 16, bays)
    result = pfds.solve(as_sparse(edges, delta), search_rounds=0)
    assert result.stress < 1.02 * stress_from(x, edges, delta)


def test_stress_that_gathers_in_a_few_spots_is_warned_of(sound):
    wrong = DELTA.copy()
    wrong[(EDGES == 40).any(axis=1)] *= 3
    spotted = pfds.solve(as_sparse(EDGES, wrong), search_rounds=0)
    assert not any("few spots" in warning for warning in sound.warnings)
    assert any("few spots" in warning and "'41'" in warning for warning in spotted.warnings)
