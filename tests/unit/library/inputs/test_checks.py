"""The faults that users of other MDS tools report, and what pfds does with each."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support.data import cloud

NAMES = ["ant", "bee", "cat", "dog", "eel", "fox"]
DELTA = cloud(6)


def matrix(**cells):
    """The usual square, with `ant_bee=3` in place of that one cell."""
    square = squareform(DELTA).astype(object)
    for pair, value in cells.items():
        square[tuple(map(NAMES.index, pair.split("_")))] = value
    return square.tolist()


def read(dissimilarities=None, **fields):
    return prepare({"dissimilarities": dissimilarities, "labels": NAMES} | fields, Limits())


def refusal(dissimilarities=None, **fields):
    with pytest.raises(pfds.InputError) as caught:
        read(dissimilarities, **fields)
    return caught.value


def test_a_missing_pairs_value_changes_nothing():
    weights = np.ones(15)
    weights[0] = 0
    results = [pfds.solve(matrix(ant_bee=None, bee_ant=np.nan), search_rounds=5)]
    for value in (0, 1e9, -1, np.inf):
        results.append(pfds.solve(matrix(ant_bee=value), weights=weights, search_rounds=5))
    assert all(np.array_equal(r.configuration, results[0].configuration) for r in results)
    assert {result.missing_pairs for result in results} == {1}


def test_a_pair_given_on_one_side_has_that_value():
    assert np.array_equal(read(matrix(ant_bee=None, fox_cat=None)).problem.pairs.delta, DELTA)


@pytest.mark.parametrize("filler", [0, np.nan])
@pytest.mark.parametrize("symmetrize", [False, True])
def test_an_unused_triangle_is_never_averaged_in(filler, symmetrize):
    lower = np.where(np.tri(6), squareform(DELTA), filler)
    for square in (lower, lower.T):
        assert np.array_equal(read(square, symmetrize=symmetrize).problem.pairs.delta, DELTA)


@pytest.mark.parametrize("gap", [0, 1e-16])
def test_identical_objects_are_refused_only_with_a_negative_weight_power(gap):
    twins = matrix(bee_dog=gap, dog_bee=gap)
    assert read(twins).missing_pairs == 0
    assert "'bee' and 'dog'" in str(refusal(twins, weight_power=-1))


def test_weight_power_multiplies_the_weights():
    weights = np.arange(15.0)
    np.testing.assert_allclose(
        read(DELTA, weights=weights, weight_power=-2).problem.pairs.weights, weights / DELTA**2
    )


def test_groups_without_a_pair_between_them_are_named():
    group = np.array([0, 1, 0, 1, 2, 2])
    message = str(refusal(np.where(group == group[:, None], squareform(DELTA), np.nan)))
    assert "3 groups" in message
    assert "'ant', 'cat'; 'bee', 'dog'; 'eel', 'fox'" in message


def test_triangles_that_differ_by_rounding_are_accepted():
    rounded = np.where(np.tri(6), squareform(DELTA).round(4), squareform(DELTA).astype("f4"))
    np.testing.assert_allclose(read(rounded).problem.pairs.delta, DELTA, atol=1e-4)


def test_triangles_that_really_differ_are_refused_at_the_worst_pair_or_averaged():
    uneven = matrix(ant_bee=DELTA[0] + 0.5, cat_eel=9.5, eel_cat=2.25)
    error = refusal(uneven)
    assert all(word in str(error) for word in ("'cat' and 'eel'", "9.5", "2.25", "symmetrize"))
    assert error.errors[0]["pointer"] == "/dissimilarities/2/4"
    assert squareform(read(uneven, symmetrize=True).problem.pairs.delta)[2, 4] == 5.875


@pytest.mark.parametrize("diagonal", [1, 99, np.arange(50, 56)])
def test_a_diagonal_of_similarities_is_refused(diagonal):
    message = str(refusal(squareform(DELTA) + np.eye(6) * diagonal))
    assert "similarities" in message
    assert "conversion" in message


@pytest.mark.parametrize(("diagonal", "warned"), [(0.1, True), (1e-9, False), (np.nan, False)])
def test_any_other_diagonal_is_ignored(diagonal, warned):
    submission = read(np.where(np.eye(6), diagonal, squareform(DELTA)))
    assert np.array_equal(submission.problem.pairs.delta, DELTA)
    assert any("diagonal" in warning for warning in submission.warnings) is warned


@pytest.mark.parametrize(
    ("given", "pointer", "words"),
    [
        (matrix(dog_bee=-1), "/3/1", "'dog' and 'bee' is -1, which is negative"),
        (matrix(bee_dog=np.inf), "/1/3", "'bee' and 'dog' is inf, which is infinite"),
        (matrix(bee_dog="3"), "/1/3", "Row 2, column 4 is '3', which is not a number"),
        (matrix(bee_dog=True), "/1/3", "not a number"),
        ([*matrix()[:5], [1, 2]], "/5", "Row 6 has 2 values, but other rows have 6"),
        (np.zeros((6, 6)), "", "All dissimilarities are zero"),
        (np.full(15, np.nan), "", "Every pair is missing"),
        (np.ones((6, 3)), "", "6 rows and 3 columns"),
        (np.ones(14), "", "such as 10 or 15, but this has 14"),
        (np.ones((2, 2, 2)), "", "shape"),
        (np.ones(15) * 1j, "/0", "not a number"),
        ([[0]], "", "At least two objects"),
        ([], "", "At least two objects"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cell_and_the_true_cause(given, pointer, words):
    error = refusal(given)
    assert words in str(error)
    assert error.errors[0]["pointer"] == f"/dissimilarities{pointer}"


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"labels": [*NAMES[:4], "bee", "ant"]}, "/labels", "duplicates: 'ant', 'bee'"),
        ({"labels": NAMES[:3]}, "/labels", "3 labels for 6 objects"),
        ({"labels": [1.1] * 6}, "/labels/0", "not text"),
        (
            {"initial": np.ones((5, 3))},
            "/initial",
            "5 × 3, but 6 objects in 2 dimensions need 6 × 2",
        ),
        ({"initial": np.ones((6, 2))}, "/initial", "coincide"),
        ({"weights": np.ones(10)}, "/weights", "for 5 objects, but there are 6"),
        ({"weights": -np.ones(15)}, "/weights/0", "negative"),
        ({"weights": np.zeros(15)}, "/weights", "All weights are zero"),
        ({"dimensions": 6}, "/dimensions", "at most 5"),
        ({"dimensions": True}, "/dimensions", "true or false"),
        ({"dimension": 1}, "/dimension", "Did you mean 'dimensions'"),
        ({"lambdas": [0, 2, 1]}, "/lambdas/2", "1 follows 2"),
        ({"lambdas": [-1]}, "/lambdas", "non-negative"),
        ({"lambdas": {"stop": 1}}, "/lambdas/count", "required"),
        ({"lambdas": {"stop": 1, "count": 10**12}}, "/lambdas", "PFDS_MAX_LAMBDAS"),
        ({"lambdas": {"stop": 1, "count": 5, "spacing": "geometric"}}, "/lambdas/start", "above 0"),
        ({"search_rounds": 10**9}, "/search_rounds", "PFDS_MAX_SEARCH_ROUNDS"),
        ({"time_limit": float("nan")}, "/time_limit", "finite"),
        ({"features": np.ones((6, 2))}, "/dissimilarities", "not both"),
        ({"ceiling": 7}, "/ceiling", "subtract"),
        ({"metric": "cosine"}, "/metric", "features"),
        ({"encoding": "rot13"}, "/encoding", "encoding"),
        ({"conversion": "probit"}, "/dissimilarities/0", "between 0 and 1"),
        ({"conversion": "subtract", "ceiling": 1}, "/dissimilarities/0", "above the ceiling"),
    ],
)
def test_a_bad_field_is_refused_by_name(fields, pointer, words):
    error = refusal(DELTA, **fields)
    assert words in str(error)
    assert error.errors[0]["pointer"] == pointer


def test_a_geometric_schedule_gets_zero_in_front():
    lambdas = {"start": 0.01, "stop": 1, "count": 3, "spacing": "geometric"}
    assert read(DELTA, lambdas=lambdas).solver_options.lambdas == pytest.approx([0, 0.01, 0.1, 1])


def test_data_frames_are_matched_by_label():
    weights, order = np.arange(1.0, 16), ["fox", "cat", "ant", "eel", "bee", "dog"]
    frame, weighing = (pd.DataFrame(squareform(v), NAMES, NAMES) for v in (DELTA, weights))
    start = pd.DataFrame(np.arange(12.0).reshape(6, 2), NAMES)
    found = read(frame[order], weights=weighing.loc[order], initial=start.loc[order], labels=None)
    assert found.labels == NAMES
    assert np.array_equal(found.problem.pairs.delta, DELTA)
    assert np.array_equal(found.problem.pairs.weights, weights)
    assert np.array_equal(found.problem.earlier.places, start)
    renamed = weighing.rename({"fox": "gnu"}).rename(columns={"fox": "gnu"})
    assert "'fox' is absent" in str(refusal(frame, weights=renamed))


def test_the_callers_arrays_are_left_as_they_were():
    delta, weights = np.where(np.arange(15), DELTA, np.nan), np.ones(15)
    read(delta, weights=weights, power=2)
    assert np.array_equal(delta[1:], DELTA[1:])
    assert np.isnan(delta[0])
    assert weights.all()


@pytest.mark.parametrize("delta", [[3, 4, 5], [1, 1, None, 1, None, 1]])
def test_too_few_pairs_are_solved_with_a_warning(delta):
    result = pfds.solve(delta)
    assert result.stress < 1e-15
    assert "a perfect fit says little" in result.warnings[0]


def test_an_object_with_too_few_pairs_is_named():
    loose = squareform(cloud(9, 2))
    loose[8, 2:] = loose[2:, 8] = np.nan
    assert "pin down '9'" in pfds.solve(loose).warnings[0]


@pytest.mark.parametrize("metric", ["euclidean", "braycurtis", "cosine", "mahalanobis"])
def test_features_go_through_the_metric(metric):
    features = np.random.default_rng(0).random((6, 3))
    assert np.array_equal(
        read(features=features, metric=metric).problem.pairs.delta, pdist(features, metric)
    )


def test_features_that_a_metric_cannot_compare_are_named():
    features = np.random.default_rng(0).random((6, 3))
    features[2] = 0
    assert "'cat' has nothing but zeros" in str(refusal(features=features, metric="cosine"))
    features[3, 1] = np.nan
    assert "Feature 2 of 'dog' is missing" in str(refusal(features=features))


@pytest.mark.parametrize("seed", range(8))
def test_mahalanobis_refuses_a_singular_covariance_and_warns_of_a_nearly_singular_one(seed):
    shares = np.random.default_rng(seed).dirichlet(np.ones(4), 6)
    for singular in (shares, shares.astype("f4"), np.c_[shares[:, :2], np.full(6, 0.1)]):
        assert "singular" in str(refusal(features=singular, metric="mahalanobis"))
    assert not read(features=shares[:, :3] * [1e-6, 1, 1e6], metric="mahalanobis").warnings
    rounded = np.random.default_rng(seed).dirichlet(np.ones(4), 60).round(4)
    assert "nearly follows" in read(features=rounded, labels=None, metric="mahalanobis").warnings[0]


@pytest.mark.parametrize("seed", range(8))
def test_proportional_rows_have_a_jensen_shannon_distance_of_zero(seed):
    rows = np.random.default_rng(seed).random((6, 7))
    rows[1:4] = rows[0] * np.array([[3], [0.7], [11]])
    delta = squareform(read(features=rows, metric="jensenshannon").problem.pairs.delta)
    assert not delta[:4, :4].any()
    assert delta[4, 5] == pytest.approx(pdist(rows[4:], "jensenshannon")[0])


def test_a_constant_row_has_no_correlation_whatever_its_rounding():
    rows = np.random.default_rng(0).random((6, 3))
    rows[1] = 0.1
    assert "undefined for 'bee'" in str(refusal(features=rows, metric="correlation"))


def test_correlations_become_root_one_minus_r():
    r = np.corrcoef(np.random.default_rng(0).standard_normal((6, 9)))
    expected = np.sqrt(1 - squareform(r, checks=False))
    np.testing.assert_allclose(read(r, conversion="correlation").problem.pairs.delta, expected)


def test_a_wild_value_that_flatters_the_stress_is_warned_of():
    def warned(x, **options):
        result = pfds.solve(pdist(x), search_rounds=0, **options)
        return [warning for warning in result.warnings if "very far out" in warning]

    x = np.random.default_rng(0).standard_t(2, (40, 4))
    assert not warned(x)
    assert not warned(x * (np.arange(40) < 3)[:, None]), "the others are one point"
    x[[6, 30], 1] = 9999, -99_999
    assert warned(x)[0].startswith("'31', '7' lie")
    assert not warned(x, weight_power=-2)


@pytest.mark.parametrize("n", [40, 10_100])
@pytest.mark.parametrize(
    "options",
    [{"standardize": "zscore"}, {"standardize": "range"}, {"metric": "seuclidean"}, {"metric": "gower"}],
    ids=str,
)  # fmt: skip
def test_a_wild_cell_that_scaling_would_hide_is_named(n, options):
    table = pd.DataFrame(np.random.default_rng(0).lognormal(0, 0.5, (n, 3)), columns=[*"abc"])
    table["rare"] = 50.0 * (np.arange(n) == 3)
    assert pfds.inspect(features=table, **options).warnings == []
    table.loc[7, "b"] = -9999
    (warning,) = pfds.inspect(features=table, **options).warnings
    assert warning.startswith(
        "Column 'b' has -9999 for object '8', far from its usual values, so once"
    )


@pytest.mark.parametrize("standardize", [None, "zscore"])
@pytest.mark.parametrize(
    ("column", "rows", "value"),
    [("depth", [56], 9999), ("depth", range(0, 300, 6), -9999), ("flag", [56], 999999)],
)
def test_a_code_for_missing_is_named_with_its_value(column, rows, value, standardize):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        random.uniform(40, 680, (300, 3)) * [1, 0.1, 0.1], columns=["depth", *"bc"]
    )
    table["flag"] = 1.0 * (random.random(300) < 0.08)
    table.loc[rows, column] = value
    (warning,) = pfds.inspect(features=table, standardize=standardize).warnings
    assert warning.startswith(f"Column '{column}' has {value} for object")
    assert f"'{rows[0] + 1}'" in warning and "standardize" not in warning


def test_wild_cells_of_several_columns_are_excluded_together_and_a_heavy_tail_is_none():
    x = np.random.default_rng(0).random((400, 3))
    x[:, 2] = np.random.default_rng(0).permutation(1 / np.arange(1, 401)) ** 1.4
    x[56, 0] = x[98, 1] = -9999
    (warning,) = pfds.inspect(features=x, standardize="zscore").warnings
    assert "So it is with '2'" in warning and 'to ["57", "99"].' in warning


def test_the_advice_against_a_wild_cell_is_given_once():
    x = np.random.default_rng(0).random((40, 3))
    x[7, 1] = 99_999
    column, whole = pfds.solve(features=x, search_rounds=0).warnings
    assert "exclude_objects" in column and whole.endswith("the other objects fit.")


def test_scaling_is_not_advised_against_a_wild_cell():
    x = np.random.default_rng(0).random((40, 3))
    x[7, 1] = 299
    (warning,) = pfds.inspect(features=x).warnings
    assert (
        "299 for object '8'" in warning
        and "which swamps" in warning
        and "standardize" not in warning
    )
