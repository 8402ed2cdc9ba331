"""The paper's data sets, from their raw similarities."""

import numpy as np
import pytest
from scipy.spatial.distance import squareform

from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support.data import reference, shared


@pytest.mark.parametrize(
    ("raw", "converted", "options"),
    [
        ("ekman", "ekman", {"conversion": "subtract"}),
        ("ekman", "ekman_cubed", {"conversion": "subtract", "power": 3}),
        ("countries", "countries", {"conversion": "subtract", "ceiling": 7}),
        ("intelligence", "intelligence", {"conversion": "negative_log"}),
        ("vegetables", "vegetables", {"conversion": "probit"}),
    ],
)
def test_the_papers_examples_run_from_their_similarities(raw, converted, options):
    found = prepare(
        {"dissimilarities": shared(f"data/{raw}.raw.csv").read_bytes(), **options}, Limits()
    )
    labels, expected = reference(converted)
    assert found.labels == labels
    np.testing.assert_allclose(squareform(found.problem.pairs.delta), expected, atol=1e-11)
