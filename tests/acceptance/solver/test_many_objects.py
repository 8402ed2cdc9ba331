"""Maps of hundreds of objects, against a long search."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.optimize import relocation
from pfds_solver.pairs.condensed import rows_of
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.search.population import arranged_alike
from tests.support.networks import as_sparse, graph


def clusters(n, count, seed):
    random = np.random.default_rng(seed)
    members = random.integers(count, size=n)
    centres = 2 * random.standard_normal((count, 20))
    return pdist(centres[members] + random.standard_normal((n, 20))), members


def paths(name, n):
    links = as_sparse(graph(name, n, 1)).tocsr()
    return squareform(shortest_path(links, directed=False), checks=False)


KINDS = {
    "clusters": lambda: {"dissimilarities": clusters(1100, 10, 5)[0]},
    "heavy tails": lambda: {"dissimilarities": pdist(np.random.default_rng(0).standard_t(3, (500, 6)))},
    "no leading axes": lambda: {"dissimilarities": pdist(np.random.default_rng(0).standard_normal((210, 30)))},
    "weighted graph": lambda: {"dissimilarities": paths("Small world", 600), "weight_power": -2},
    "interval": lambda: {"dissimilarities": clusters(300, 12, 2)[0], "level": "interval"},
    "ordinal": lambda: {"dissimilarities": clusters(300, 12, 3)[0], "level": "ordinal"},
}  # fmt: skip


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_ends_within_half_a_per_cent_of_a_long_search(kind, long_search):
    fields = KINDS[kind]()
    result = pfds.solve(**fields)
    assert result.stress < 1.005 * long_search(**fields, effort=30, seed=1)
    assert result.stress < pfds.solve(**fields, search_rounds=0).stress * (1 + 1e-4)
    assert 1 <= result.search.times_best_found <= result.search.starts > 1


@pytest.fixture(scope="module")
def settled():
    delta, members = clusters(1100, 6, 0)
    model = Model(Problem(Dense(delta)), SolverOptions())
    return model, pfds.solve(delta, effort="quick").configuration.T / model.pairs.unit, members


def test_relocation_brings_back_thrown_points(settled):
    model, best, _ = settled
    thrown, x = np.arange(0, 1100, 50), best[None].copy()
    x[..., thrown] *= -1
    points, places, gains = relocation.alternatives(model, x, np.random.default_rng(0))
    back = relocation.with_moves(x, points, places, gains > 0)
    assert np.median(np.linalg.norm(back[0] - best, axis=0)[thrown]) < 0.1 * best.std()
    before, after, least = model.evaluate(centred(np.concatenate([x, back, best[None]])))[0]
    assert after - least < (before - least) / 100


def test_stray_points_leave_an_arrangement_alike_and_swapped_clusters_do_not(settled):
    _, x, members = settled
    stray = x[::-1].copy()
    stray[:, :8] *= -1
    apart = x[:, members == 0].mean(axis=1) - x[:, members == 1].mean(axis=1)
    swapped = x + apart[:, None] * ((members == 1) * 1 - (members == 0))
    assert arranged_alike(centred(np.stack([stray, swapped])), x).tolist() == [True, False]


def test_one_wild_value_gets_exact_distances():
    points = np.random.default_rng(0).standard_normal((200, 6))
    points[0] *= 1e6
    result = pfds.solve(pdist(points))
    residuals = pdist(result.configuration) / pdist(points) - 1
    stress = np.average(residuals**2, weights=pdist(points) ** 2)
    assert result.stress == pytest.approx(stress, rel=1e-6)


def test_rows_come_straight_from_the_condensed_vector():
    delta, chosen = np.random.default_rng(0).random(36), np.array([8, 0, 3, 3])
    assert np.array_equal(rows_of(delta, chosen), squareform(delta)[chosen])
