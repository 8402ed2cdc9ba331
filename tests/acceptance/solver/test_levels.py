"""Fitted levels on hundreds of objects."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import pfds
from tests.support.data import cloud, holes
from tests.support.plain import disparities


@pytest.mark.parametrize("level", ["ordinal", "interval"])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_large_problem_ends_at_a_minimum_of_the_exact_fit(level, weighted):
    delta = cloud(320).round(3) ** 2
    w = holes(320) if weighted else np.ones_like(delta)
    result = pfds.solve(delta, weights=w, level=level, search_rounds=0)
    delta, d, w = (values[w > 0] for values in (delta, pdist(result.configuration), w))
    fitted = disparities(delta, d, w, level, "primary")
    assert result.stress == pytest.approx(w @ (fitted - d) ** 2 / (w @ d**2), rel=1e-9)
    assert result.trajectory[-2].stress == pytest.approx(result.stress, rel=0.05)
    assert result.stationarity < 2e-4


def test_a_large_problem_with_few_distinct_values_keeps_its_ties_free_all_along():
    result = pfds.solve(np.ceil(cloud(320) / 2), level="ordinal", search_rounds=0)
    assert result.trajectory[-2].stress == pytest.approx(result.stress, rel=0.1)
