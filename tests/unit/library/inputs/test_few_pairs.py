"""Few known pairs are read as a list, from any form."""

import io

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy.sparse import coo_array

import pfds
from pfds.client.request import form_of
from pfds.inputs import forms
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support.few_pairs import DELTA, EDGES, X, as_text
from tests.support.networks import as_sparse

N = len(X)


def as_square(edges, values):
    square = np.full((edges.max() + 1,) * 2, np.nan)
    square[tuple(edges.T)] = square[tuple(edges.T[::-1])] = values
    return square


def as_market(edges, values):
    scipy_io.mmwrite(file := io.BytesIO(), as_sparse(edges, values), precision=17)
    return file.getvalue()


def as_matlab(edges, values):
    scipy_io.savemat(file := io.BytesIO(), {"d": as_sparse(edges, values).tocsc()})
    return file.getvalue()


def both_ways(edges, values):
    return as_sparse(np.vstack([edges, edges[:, ::-1]]), np.tile(values, 2)).tocsr()


FORMS = [as_sparse, both_ways, as_text, as_square, as_market, as_matlab]


def read(**fields):
    here = prepare(fields, Limits())
    there = prepare(forms.fields_of(form_of(fields), Limits()), Limits())
    for name in ("delta", "weights", "ends"):
        assert np.array_equal(getattr(here.problem.pairs, name), getattr(there.problem.pairs, name))
    return here


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("weights_form", [None, as_sparse, as_square])
def test_every_form_gives_the_same_list(form, weights_form):
    w = np.arange(len(EDGES)) % 50 * 1.0
    weights = weights_form and weights_form(EDGES, w)
    found = read(
        dissimilarities=form(EDGES, DELTA), weights=weights, exclude_objects=["3"], power=2
    )
    kept = np.flatnonzero((EDGES != 2).all(axis=1) & ((w > 0) | (weights is None)))
    kept = kept[np.lexsort(EDGES[kept].T[::-1])]
    assert np.array_equal(found.problem.pairs.ends.T, (EDGES - (EDGES > 2))[kept])
    assert np.array_equal(found.problem.pairs.delta, DELTA[kept] ** 2)
    assert np.array_equal(found.problem.pairs.weights, None if weights is None else w[kept])
    assert found.missing_pairs == (N - 1) * (N - 2) // 2 - len(kept)
    by_position = form is as_text and weights is not None
    assert ["matched by position" in text for text in found.warnings] == [True] * by_position


@pytest.mark.parametrize("form", [as_sparse, as_square])
def test_a_list_is_checked_as_a_matrix_is(form):
    i, j = EDGES[9] + 1
    for value, message in ((-1, "negative"), (np.inf, "infinite")):
        with pytest.raises(pfds.InputError, match=f"'{i}' and '{j}' is .*{message}"):
            pfds.inspect(form(EDGES, np.where(np.arange(len(DELTA)) == 9, value, DELTA)))
    apart = (EDGES != 4).all(axis=1)
    with pytest.raises(pfds.InputError, match=r"2 groups.*; '5'\."):
        pfds.inspect(form(EDGES[apart], DELTA[apart]))
    loops = np.vstack([EDGES, np.column_stack([np.arange(N)] * 2)])
    similar = form(loops, np.append(1 - DELTA, np.ones(N)))
    with pytest.raises(pfds.InputError, match="look like similarities"):
        pfds.inspect(similar)
    found = read(dissimilarities=similar, conversion="subtract")
    assert np.sort(found.problem.pairs.delta) == pytest.approx(np.sort(DELTA))


def test_the_two_sides_of_a_sparse_matrix_must_agree():
    uneven = as_sparse(np.vstack([EDGES, EDGES[:1, ::-1]]), np.append(DELTA, 3 * DELTA[0]))
    with pytest.raises(pfds.InputError, match="not symmetric"):
        pfds.inspect(uneven)
    problem = read(dissimilarities=uneven, symmetrize=True).problem
    assert problem.pairs.delta[(EDGES[0] == problem.pairs.ends.T).all(axis=1)] == pytest.approx(
        [2 * DELTA[0]]
    )


def test_a_list_past_its_limit_is_refused():
    with pytest.raises(pfds.InputError, match="PFDS_MAX_LISTED_OBJECTS"):
        pfds.solve(coo_array(([1.0], ([0], [1])), (10**9, 10**9)))
    with pytest.raises(pfds.InputError, match="PFDS_MAX_OBJECTS"):
        prepare({"dissimilarities": as_text(EDGES, DELTA)}, Limits(max_objects=50))
