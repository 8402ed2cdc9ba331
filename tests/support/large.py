"""Clustered tables, and mapping one from a sample."""

import numpy as np
import pytest

import pfds
from pfds_solver import policy
from pfds_solver.large import sampling

N = 10_500


def clusters(n=N, width=8, seed=0):
    random = np.random.default_rng(seed)
    group = random.integers(6, size=n)
    return 3 * random.standard_normal((6, width))[group] + random.standard_normal((n, width)), group


def from_a_sample(**fields):
    """The same path at a size where the whole matrix can be solved beside it."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("WHOLE_MATRIX_AT_MOST", "WHOLE_FITTED_MATRIX_AT_MOST"):
            patch.setattr(policy, name, 500)
        for name, value in {"CORE": 310, "ANCHORS": 1024, "SAMPLED_PAIRS": 20_000}.items():
            patch.setattr(sampling, name, value)
        for name, value in {"OBJECTS": 500, "FITTED_OBJECTS": 500, "FEATURE_OBJECTS": 9999}.items():
            patch.setenv(f"PFDS_MAX_{name}", str(value))
        return pfds.solve(**fields, effort="quick")
