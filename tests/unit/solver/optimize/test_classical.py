import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds_solver.model import Model
from pfds_solver.optimize.classical import classical
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from tests.support.data import cloud, noise, stress_of
from tests.support.plain import laplacian


def exact_axes(delta):
    square = squareform(delta**2)
    centring = np.eye(len(square)) - 1 / len(square)
    values, vectors = np.linalg.eigh(centring @ square @ centring / -2)
    return vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))


def start(delta, q):
    model = Model(Problem(Dense(delta)), SolverOptions())
    return classical(model, q, model.random(0)).T * model.pairs.unit


@pytest.mark.parametrize("delta", [noise(150), cloud(150, 50), cloud(150, 1)], ids=range(3))
def test_a_small_matrix_gets_the_exact_axes(delta):
    assert pdist(start(delta, 7)[:, :2]) == pytest.approx(pdist(exact_axes(delta)), abs=1e-3)


def test_landmarks_recover_a_large_euclidean_matrix():
    delta = cloud(900, 5)
    assert pdist(start(delta, 7)) == pytest.approx(delta, abs=1e-3)


@pytest.mark.parametrize("delta", [noise(420), cloud(420, 50)], ids=range(2))
def test_axes_that_landmarks_miss_are_as_wide_as_the_exact_ones(delta):
    widths = np.linalg.norm(start(delta, 7)[:, :2], axis=0)
    assert widths == pytest.approx(np.linalg.norm(exact_axes(delta), axis=0), rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_data_without_structure_end_below_plain_smacof_from_the_exact_start(seed):
    delta = noise(420, seed)
    x = exact_axes(delta)
    for _ in range(150):
        x = laplacian(squareform(delta / pdist(x))) @ x / 420
    assert pfds.solve(delta).stress < stress_of(delta, x)
