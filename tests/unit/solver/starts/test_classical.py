import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds_solver.models.one_map import Model
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.starts.classical import classical
from tests.support.data import cloud, noise, stress_of
from tests.support.plain import laplacian

N = 420
KINDS = {
    "no structure": lambda: noise(N),
    "many axes": lambda: cloud(N, 50),
    "one axis": lambda: cloud(N, 1),
    "all equal": lambda: np.ones(N * (N - 1) // 2),
}


def exact_axes(delta):
    centring = np.eye(N) - 1 / N
    values, vectors = np.linalg.eigh(centring @ squareform(delta**2) @ centring / -2)
    return vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))


@pytest.mark.parametrize("q", [7, 60])
@pytest.mark.parametrize("kind", KINDS)
def test_the_leading_axes_are_as_wide_as_the_exact_ones(kind, q):
    delta = KINDS[kind]()
    model = Model(Problem(delta), SolverOptions())
    found = np.linalg.norm(classical(model, q, model.random(0))[:2], axis=1) * model.pairs.unit
    exact = np.linalg.norm(exact_axes(delta), axis=0)
    assert found == pytest.approx(exact, abs=2e-3 * exact[0])


@pytest.mark.parametrize("seed", range(3))
def test_data_without_structure_end_below_plain_smacof_from_the_exact_start(seed):
    delta = noise(N, seed)
    x = exact_axes(delta)
    for _ in range(150):
        x = laplacian(squareform(delta / pdist(x))) @ x / N
    assert pfds.solve(delta, search_rounds=0).stress < stress_of(delta, x)
