from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

import pfds
from pfds_solver.model import Model
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.proofs.bound import lower_bound
from pfds_solver.proofs.exact_order import ExactOrder
from tests.support.data import holes, noise, stress_of


def least_stress_of_any_order(delta, weights):
    w, pull = squareform(weights), squareform(weights * delta)
    ranks = np.array(list(permutations(range(len(w)))))
    u = (pull * np.sign(ranks[:, :, None] - ranks[:, None, :])).sum(axis=2)
    v_plus = np.linalg.pinv(np.diag(w.sum(axis=0)) - w, rcond=1e-10)
    return 1 - ((u @ v_plus) * u).sum(axis=1).max() / (weights @ delta**2)


@settings(max_examples=40)
@given(n=st.integers(2, 8), seed=st.integers(0, 9999), tied=st.booleans())
def test_the_exact_order_is_the_best_of_all_orders(n, seed, tied):
    delta = np.ceil(3 * noise(n, seed)) if tied else noise(n, seed)
    square, exact = squareform(delta), ExactOrder()
    while exact.order is None:
        exact.value_next_sets(square)
    assert sorted(exact.order) == list(range(n))
    arranged = square[np.ix_(exact.order, exact.order)]
    t = np.tril(arranged).sum(axis=1) - np.triu(arranged).sum(axis=1)
    best = least_stress_of_any_order(delta, np.ones_like(delta))
    assert 1 - t @ t / n / (delta @ delta) == pytest.approx(best, abs=1e-12)


@settings(max_examples=12)
@given(seed=st.integers(0, 9999))
def test_the_search_with_weights_finds_the_best_of_all_orders_but_claims_no_proof(seed):
    delta, weights = noise(8, seed), holes(8, seed=seed)
    result = pfds.solve(delta, weights=weights, dimensions=1, certify=True)
    assert result.stress == pytest.approx(least_stress_of_any_order(delta, weights), rel=1e-9)
    assert result.optimality.method != "exact_order"
    assert any("equal weights" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spread", [0, 1, 3])
def test_the_bound_holds_from_configurations_that_are_not_the_solution(seed, spread):
    """Far from the solution the bound is 0, and so it is for data that fit. Neither tests it."""
    weights = holes(12, seed=seed) ** spread
    delta = noise(12, seed) ** 3 * (weights > 0)
    full = pfds.solve(delta, weights=weights, dimensions=11, search_rounds=0).configuration
    least, model = (
        stress_of(delta, full, weights),
        Model(Problem(Dense(delta, weights)), SolverOptions()),
    )
    shifts = np.random.default_rng(seed).standard_normal((20, *full.shape)) * full.std()
    bounds = [
        lower_bound(model.pairs, (full + size * shift).T)
        for size, shift in zip(np.geomspace(1e-6, 1, 20), shifts, strict=True)
    ]
    assert max(bounds) <= least + 1e-14
    assert sum(0.1 * least < bound < (1 - 1e-6) * least for bound in bounds) >= 8
