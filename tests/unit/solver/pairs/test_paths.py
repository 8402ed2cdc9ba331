import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from pfds_solver.pairs.paths import paths_from, undirected
from tests.support.networks import as_sparse, graph


@pytest.mark.parametrize("name", ["Grid", "Small world", "Random tree"])
def test_paths_by_levels_are_dijkstras(name):
    edges, sources = graph(name, 2500), np.array([0, 77, 2499])
    expected = dijkstra(as_sparse(edges, 0.5), directed=False, indices=sources)
    links = undirected(2500, edges.T, np.full(len(edges), 0.5))
    assert np.array_equal(paths_from(links, sources), expected)
