"""Labels are matched alike here and on a service."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import pfds
from tests.support.reading import MIXED, POINTS, frames


@pytest.fixture(params=["here", "on a service"])
def solve(request):
    if request.param == "here":
        yield pfds.solve
    else:
        with pfds.Client(request.getfixturevalue("service").url) as client:
            yield client.solve


@pytest.mark.parametrize("labels", [None, range(1, 6), list("abcde")])
def test_data_frames_are_matched_by_label_even_with_the_default_index(solve, labels):
    delta, weights = frames(labels)
    start = pd.DataFrame(POINTS, labels).iloc[MIXED]
    for own, other in (
        (delta, weights.iloc[MIXED, MIXED]),
        (delta.iloc[MIXED, MIXED], weights),
        (delta.iloc[:, MIXED], weights.iloc[MIXED]),
        (delta.iloc[MIXED], weights.iloc[:, MIXED]),
    ):
        result = solve(own, weights=other, initial=start)
        expected = (start - start.mean()).loc[own.index]
        np.testing.assert_allclose(result.configuration, expected, atol=1e-7)
        new = pd.DataFrame(cdist([[2, 2.5]], POINTS), columns=labels)
        for rows in (new, new.iloc[:, MIXED], new.iloc[0, MIXED]):
            assert result.place(rows).stress[0] < 1e-12


def test_labels_that_cannot_be_matched_are_refused(solve):
    delta, weights = frames(list("abcde"))
    with pytest.raises(pfds.InputError, match="'a' is absent"):
        solve(delta, weights=weights).place(delta.rename(columns={"a": "A"}))
    with pytest.raises(pfds.InputError, match="own labels in another order"):
        solve(delta, labels=list("bacde"))
