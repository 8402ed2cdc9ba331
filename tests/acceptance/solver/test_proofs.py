"""Proofs and bounds that take seconds."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pfds
from tests.support.data import cloud, holes, noise, stress_of


@settings(max_examples=25)
@given(
    n=st.integers(4, 12),
    seed=st.integers(0, 9999),
    kind=st.sampled_from([noise, cloud]),
    spread=st.sampled_from([0, 1, 8]),
)
def test_no_lower_bound_exceeds_any_configurations_stress(n, seed, kind, spread):
    delta, weights = kind(n, seed=seed), holes(n, seed=seed) ** spread
    delta = delta * (weights > 0)
    # A nearly perfect fit creeps on for long.
    full = pfds.solve(delta, weights=weights, dimensions=n - 1, search_rounds=0, time_limit=0.5)
    least = stress_of(delta, full.configuration, weights)
    low = pfds.solve(delta, weights=weights, dimensions=2, search_rounds=0)
    assert 0 <= low.optimality.lower_bound <= least + 1e-14
    assert not low.optimality.proven or low.stress <= least * (1 + 1e-7) + 1e-12


@pytest.mark.parametrize(
    ("n", "certify", "proven"),
    [(20, None, True), (21, None, False), (26, True, True), (27, True, False), (9, False, False)],
)
def test_the_order_is_proven_by_size_or_on_request(n, certify, proven):
    result = pfds.solve(noise(n), dimensions=1, certify=certify)
    assert result.optimality.proven is proven
    if proven:
        searched = pfds.solve(noise(n), dimensions=1, certify=False)
        assert result.stress == pytest.approx(searched.stress, rel=1e-12)


def test_certify_gives_a_bound_past_the_default_size():
    delta = noise(110)
    assert pfds.solve(delta, search_rounds=0).optimality.lower_bound is None
    result = pfds.solve(delta, search_rounds=0, certify=True)
    assert result.optimality.lower_bound == pytest.approx(result.full_dimensional.stress, rel=1e-3)
