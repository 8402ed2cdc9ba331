import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from pfds_solver.geometry import centred
from pfds_solver.model import Model
from pfds_solver.pairs import tiles
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from tests.support.data import cloud, holes
from tests.support.plain import laplacian


@pytest.mark.parametrize(("n", "q"), [(7, 2), (201, 3), (700, 2), (700, 6)])
@pytest.mark.parametrize("weighted", [False, True])
def test_both_kernels_give_the_stress_and_gradient_of_the_equations(n, q, weighted):
    w = holes(n) if weighted else np.ones(n * (n - 1) // 2)
    model = Model(Problem(Dense(cloud(n) * (w > 0), w)), SolverOptions())
    w, delta = w * model.pairs.weight_scale, model.problem.pairs.delta / model.pairs.unit
    stack = centred(np.random.default_rng(0).standard_normal((2, q, n))) * delta.mean()
    for single, error in ((False, 1e-11), (True, 3e-3)):
        for z, stress, gradient in zip(stack, *model.evaluate(stack, single), strict=True):
            d = pdist(z.T)
            expected = z @ laplacian(squareform(w - w * delta / d))
            assert stress == pytest.approx(w @ (delta - d) ** 2 / 2, rel=error / 20)
            assert np.linalg.norm(gradient - expected) < error * np.linalg.norm(expected)


def test_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(tiles, "THREADED", 1)
    model = Model(Problem(Dense(cloud(800))), SolverOptions())
    z = centred(np.random.default_rng(0).standard_normal((1, 3, 800))) / 800
    for single in (False, True):
        model.pairs.threads = 1
        alone = model.evaluate(z, single)
        model.pairs.threads = 3
        assert all(map(np.array_equal, alone, model.evaluate(z, single)))


def test_rows_come_back_whole_from_tiles():
    delta, chosen = cloud(700), np.array([[699, 0, 255], [256, 0, 400]])
    found = tiles.Tiles.of(delta, 1.0, np.float64).rows(chosen)
    assert np.array_equal(found, squareform(delta)[chosen])


@pytest.mark.parametrize("thinned", [False, True])
def test_the_rough_kernels_give_the_stress_and_its_gradient(thinned):
    model = Model(Problem(Dense(cloud(1200))), SolverOptions())
    random = np.random.default_rng(0)
    z, move = (
        centred(random.standard_normal((1, 3, 1200))) * model.pairs.largest / model.pairs.unit / 9
        for _ in range(2)
    )
    stress, gradient = model.evaluate_roughly(z, thinned)
    d = pdist(z[0].T)
    plain = np.square(model.problem.pairs.delta / model.pairs.unit - d).sum() / 2
    assert stress[0] == pytest.approx(plain, rel=0.02 if thinned else 1e-4)
    up, down = (model.evaluate_roughly(z + h * (move + z), thinned)[0][0] for h in (0.01, -0.01))
    assert (up - down) / 0.02 == pytest.approx(np.vdot(gradient, move + z), rel=0.01)
