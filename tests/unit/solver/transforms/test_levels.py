import numpy as np
import pytest
from scipy.spatial.distance import pdist

import pfds
from tests.support.data import cloud, holes
from tests.support.plain import disparities


@pytest.mark.parametrize("lambdas", ["auto", [0.05, 0.1, 0.2, 0.5, 1, 2, 5]], ids=str)
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("level", "ties", "p"),
    [
        ("ordinal", "primary", 2),
        ("ordinal", "secondary", 2),
        ("interval", "primary", 2),
        ("ordinal", "primary", 1),
    ],
)
def test_stress_1_is_kruskals_and_distances_have_the_inputs_mean_square(
    level, ties, p, weighted, lambdas
):
    delta = np.round(3 * cloud(16))
    w = holes(16) if weighted else np.ones_like(delta)
    options = {"weights": w, "dimensions": p, "lambdas": lambdas, "search_rounds": 10}
    result, ratio = (
        pfds.solve(delta, level=level, ties=ties, **options),
        pfds.solve(delta, **options),
    )
    delta, d, w = (values[w > 0] for values in (delta, pdist(result.configuration), w))
    fitted = disparities(delta, d, w, level, ties)
    assert result.stress_1 == pytest.approx(np.sqrt(w @ (fitted - d) ** 2 / (w @ d**2)), rel=1e-9)
    assert result.stress == pytest.approx(result.stress_1**2)
    assert w @ d**2 == pytest.approx(w @ delta**2)
    assert result.stress < ratio.stress
    assert result.stationarity < 1e-6
    assert result.optimality.model_dump() == {"proven": False, "method": None, "lower_bound": None}


def test_a_map_is_recovered_through_any_rising_function_or_line():
    d = cloud(40, 2)
    for delta, level, error in ((np.exp(d), "ordinal", 1e-3), (5 + 2 * d, "interval", 1e-10)):
        result = pfds.solve(delta, level=level)
        assert np.corrcoef(pdist(result.configuration), d)[0, 1] > 1 - error
        assert result.stress_1 < 1e-6
        assert not result.warnings


@pytest.mark.parametrize("ties", ["primary", "secondary"])
def test_values_that_differ_by_rounding_alone_are_tied(ties):
    delta = np.ceil(cloud(16))
    blurred = delta * (1 + 1e-15 * np.random.default_rng(0).standard_normal(len(delta)))
    exact, rounded = (
        pfds.solve(values, level="ordinal", ties=ties, search_rounds=10)
        for values in (delta, blurred)
    )
    assert rounded.stress == pytest.approx(exact.stress, rel=1e-6)


def test_a_collapse_into_clumps_is_warned_of():
    random = np.random.default_rng(0)
    points = random.standard_normal((24, 8)) + 12 * np.eye(8)[np.arange(24) % 3]
    assert any("degenerate" in text for text in pfds.solve(pdist(points), level="ordinal").warnings)
    assert not pfds.solve(pdist(points)).warnings
