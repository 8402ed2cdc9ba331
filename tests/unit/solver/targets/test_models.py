"""Several sources, preferences, fixed points and splines: their gradients, minima and planted truths."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from tests.support import models
from tests.support.data import holes, noise
from tests.support.networks import as_sparse, near_pairs, stress_from

RANDOM = np.random.default_rng(0)
X, WEIGHTS = RANDOM.standard_normal((14, 2)), RANDOM.uniform(0.4, 1.6, (5, 2))
JUDGES = RANDOM.standard_normal((20, 2))
GAPS = np.where(holes(14, 0.2) > 0, 1, np.nan)
RATINGS = np.where(RANDOM.random((9, 6)) < 0.1, np.nan, RANDOM.integers(1, 6, (9, 6)))


@pytest.mark.parametrize("level", ["ratio", "interval", "ordinal", "spline"])
@pytest.mark.parametrize("ties", ["primary", "secondary"])
@pytest.mark.parametrize(
    "fields",
    [
        {"sources": [np.ceil(9 * noise(14)) * GAPS, noise(14, 1)], "model": "idioscal"},
        {"preferences": RATINGS, "conditionality": "row"},
        {"preferences": RATINGS},
    ],
    ids=["sources", "rows", "table"],
)
def test_the_gradient_is_that_of_the_loss(fields, level, ties):
    model, random = (
        prepare(fields | {"level": level, "ties": ties}, Limits()).model(),
        np.random.default_rng(1),
    )
    z = model.constraint.at_best_scale(
        model.constraint.admissible(random.standard_normal((3, 4, model.n)))
    )
    move = model.constraint.precondition(model.evaluate(z[::-1].copy())[1])
    slopes = (model.evaluate(z + 1e-6 * move)[0] - model.evaluate(z - 1e-6 * move)[0]) / 2e-6
    assert slopes == pytest.approx(
        (model.evaluate(z)[1] * move).sum(axis=(1, 2)), rel=1e-4, abs=1e-8
    )


@pytest.mark.parametrize("level", ["ratio", "interval"])
def test_planted_weights_and_axes_are_recovered_though_a_source_lacks_objects(level):
    names = [f"o{k}" for k in range(14)]
    frames = [
        pd.DataFrame(cdist(X * w, X * w) * 10**k, names, names) for k, w in enumerate(WEIGHTS)
    ]
    frames[1], frames[2] = frames[1].iloc[::-1, ::-1], frames[2].iloc[4:, 4:]
    result = pfds.solve(sources=frames, level=level)
    match = np.abs(np.corrcoef(result.configuration.T, X.T)[:2, 2:])
    assert match.max(axis=1) == pytest.approx(1, abs=1e-8) and result.stress < 1e-12
    found = np.array([np.diag(s.transform) for s in result.sources])[:, match.argmax(axis=0)]
    ratios = found[:, 0] / found[:, 1] / (WEIGHTS[:, 0] / WEIGHTS[:, 1])
    assert ratios == pytest.approx(ratios[0], rel=1e-4)
    assert np.mean(found**2, axis=0) == pytest.approx(1) and result.missing_pairs == 91 - 45


def test_under_identity_a_source_that_lacks_objects_does_not_distort_the_map():
    whole = pd.DataFrame(cdist(X, X), list("abcdefghijklmn"), list("abcdefghijklmn"))
    inner = np.argsort(np.linalg.norm(X, axis=1))[:6]
    assert pfds.solve(sources=[whole, 7 * whole.iloc[inner, inner]], model="identity").stress < 1e-8


def test_sources_have_a_scree_a_bootstrap_rivals_and_attributes():
    sources = [
        pdist(X * w) * np.random.default_rng(k).lognormal(0, 0.3, 91) for k, w in enumerate(WEIGHTS)
    ]
    result = pfds.solve(sources=sources, scree=3, stability="bootstrap", replicates=8, search_rounds=32, attributes={"x": X[:, 0]}, initial=X)  # fmt: skip
    fits = [row.stress_1 for row in result.scree]
    assert fits == sorted(fits, reverse=True) and fits[1] == result.stress_1
    assert 0.9 < result.stability.stability < 1 and result.attributes[0].r_squared > 0.95
    assert all(rival.stress_1 > result.stress_1 for rival in result.rivals)


def test_planted_preferences_are_recovered():
    table = cdist(JUDGES, X)
    table[3, 4] = np.nan
    result = pfds.solve(preferences=table)
    assert pdist(result.configuration) == pytest.approx(pdist(np.vstack([JUDGES, X])), abs=1e-4)
    assert (result.row_count, result.missing_pairs, result.labels[19:21]) == (
        20,
        1,
        ["row 20", "column 1"],
    )
    assert result.place(cdist(JUDGES[:1], X)).configuration[0] == pytest.approx(
        result.configuration[0], abs=1e-4
    )


def test_by_row_only_each_rows_order_counts_and_the_map_does_not_degenerate():
    table = cdist(JUDGES, X)
    result = pfds.solve(
        preferences=table ** np.linspace(0.5, 3, 20)[:, None],
        conditionality="row",
        search_rounds=32,
    )
    spearman, distinctness = models.by_row(table, result)
    assert (
        spearman > 0.95
        and result.distinctness == pytest.approx(distinctness)
        and distinctness > 0.7
    )
    assert (result.options.level, result.warnings) == ("ordinal", [])
    assert (
        "nearly degenerate"
        in pfds.solve(preferences=10 + RATINGS / 10, search_rounds=0).warnings[-1]
    )


@pytest.mark.parametrize("level", ["ratio", "interval", "spline"])
@pytest.mark.parametrize("gaps", [1, GAPS], ids=["whole", "gaps"])
def test_planted_positions_are_recovered_in_the_fixed_points_frame(level, gaps):
    places = X * 50 + [500_000, 6_000_000]
    delta = pdist(places) if level == "ratio" else 3 + pdist(places) / 9
    result = pfds.solve(
        delta * gaps, fixed={k + 1: places[k] for k in (0, 5, 9)}, level=level, search_rounds=20
    )
    assert result.configuration == pytest.approx(places, abs=1e-2)
    assert np.array_equal(result.configuration[[0, 5, 9]], places[[0, 5, 9]])
    assert result.configurations()[1][-1] == pytest.approx(places, abs=1e-2)
    assert (result.fixed, result.warnings, result.optimality.lower_bound) == (
        ["1", "6", "10"],
        [],
        None,
    )


@pytest.mark.parametrize("p", [1, 2])
def test_with_fixed_points_no_restart_of_scipys_descent_does_better(p):
    delta, held = noise(9), X[:3, :p] / 3

    def stress(flat):
        return np.square(pdist(np.vstack([held, flat.reshape(-1, p)])) - delta).sum() / (
            delta @ delta
        )

    result, random = (
        pfds.solve(delta, dimensions=p, fixed=dict(zip("123", held, strict=True))),
        np.random.default_rng(0),
    )
    assert result.stress == pytest.approx(stress(result.configuration[3:]))
    assert result.stress < 1.000001 * min(
        minimize(stress, random.standard_normal(6 * p) / 3).fun for _ in range(25)
    )
    assert all(np.array_equal(x[:3], held) for x in result.rival_configurations())


def test_sensors_are_located_from_few_pairs():
    x, edges, delta = near_pairs(900, 0)
    result = pfds.solve(
        as_sparse(edges, delta), fixed={str(k + 1): x[k] for k in range(8)}, search_rounds=0
    )
    assert np.median(np.linalg.norm(result.configuration - x, axis=1)) < 0.002


@pytest.mark.parametrize("n", [40, 450])
def test_a_map_grows_by_objects_that_know_only_some_old_ones(n):
    x = np.random.default_rng(2).random((n, 2))
    square = np.full((n, n), np.nan)
    square[-1, :4], square[-2, 4:8] = cdist(x[-1:], x[:4]), cdist(x[-2:-1], x[4:8])
    old = x.copy()
    old[-2:] = np.nan
    result = pfds.solve(square, fixed=old, search_rounds=10)
    assert result.configuration == pytest.approx(x, abs=1e-5) and result.warnings == []
    assert len(result.plot(kind="shepard").axes[0].collections[0].get_offsets()) == 8


def test_a_large_whole_matrix_keeps_its_fixed_points():
    x = np.random.default_rng(3).random((1100, 2))
    result = pfds.solve(features=x, fixed={k + 1: x[k] for k in range(5)}, search_rounds=0)
    assert result.configuration == pytest.approx(x, abs=1e-4)


@pytest.mark.parametrize("n", [30, 260])
def test_a_spline_straightens_a_curve_and_places_new_objects_by_it(n):
    x = np.random.default_rng(4).random((n + 1, 2))
    square = np.sqrt(1 + 8 * cdist(x, x)) - 1
    result = pfds.solve(squareform(square[1:, 1:]), level="spline", search_rounds=0)
    both = np.vstack([result.place(square[0, 1:]).configuration, result.configuration])
    assert result.stress_1 < 1e-4 and np.corrcoef(pdist(both), pdist(x))[0, 1] > 1 - 1e-7
    (curve,) = result.plot(kind="shepard").axes[0].lines
    assert curve.get_drawstyle() == "default" and (np.diff(curve.get_ydata()) > 0).all()


def test_a_small_network_is_unfolded_as_a_large_one_is():
    x, edges, delta = near_pairs(300, 1, neighbours=10)
    fields = {"dissimilarities": as_sparse(edges, delta), "search_rounds": 0}
    assert prepare(fields, Limits()).model().is_network
    assert pfds.solve(**fields).stress < 1.02 * stress_from(x, edges, delta)
    scattered = np.where(np.random.default_rng(0).random(150 * 149 // 2) < 0.08, 1, np.nan)
    assert prepare({"dissimilarities": noise(150) * scattered}, Limits()).model().has_matrix


def test_similarities_are_subtracted_from_the_top_of_their_own_scale():
    a, b = (1 - cdist(X * w, X * w) / 20 for w in WEIGHTS[:2])
    assert pfds.solve(sources=[10 * a, 100 * b], conversion="subtract").stress < 1e-12
    bare = [squareform(s, checks=False) for s in (10 * a, 100 * b)]
    assert "'1' stay far below" in pfds.inspect(sources=bare, conversion="subtract").warnings[0]


def test_the_fullest_source_gives_the_order_and_the_worst_source_the_worst_pair():
    whole = pd.DataFrame(cdist(X, X), list("abcdefghijklmn"), list("abcdefghijklmn"))
    odd = whole.copy()
    odd.loc["c", "d"] = odd.loc["d", "c"] = whole.loc["c", "d"] + 3
    result = pfds.solve(sources=[whole.iloc[1:, 1:], whole, odd], attributes={"x": X[:, 0]})
    assert result.labels == list(whole) and result.attributes[0].r_squared > 0.98
    worst = result.worst_pairs[0]
    assert worst.labels == ["c", "d"] and worst.dissimilarity - worst.distance > 2


def test_by_row_one_minimum_is_recognised_again_and_idle_judges_are_named():
    table = cdist(JUDGES, X[:8]) + np.random.default_rng(1).normal(5, 0.4, (20, 8))
    result = pfds.solve(preferences=table, conditionality="row", search_rounds=64)
    assert result.search.times_best_found > 2
    assert result.plot(kind="stress").axes[0].lines[0].get_label() == "Guarded loss"
    table[2] = 5
    assert "'row 3' gave all" in pfds.inspect(preferences=table, conditionality="row").warnings[0]
    table[:, 5] *= 8
    assert "'column 6' are far above" in pfds.inspect(preferences=table).warnings[0]


def test_places_that_contradict_their_dissimilarities_are_doubted():
    places = {k + 1: X[k] for k in range(4)}
    assert "in their units" in pfds.solve(3.28 * pdist(X), fixed=places).warnings[0]
    shifted = {k + 1: X[(k + 1) % 4] for k in range(4)}
    assert "Check that" in pfds.solve(pdist(X), fixed=shifted).warnings[0]


def test_a_whole_old_map_may_be_fixed_though_the_pairs_name_only_some_of_it():
    old = pd.DataFrame(X[:10], list("abcdefghij"))
    pairs = [["new", name, np.linalg.norm(X[10] - old.loc[name])] for name in "abcde"]
    result = pfds.solve(pairs, fixed=old)
    assert result.to_frame().loc["new"].tolist() == pytest.approx(X[10])
    assert "no object called 'f', 'g'" in result.warnings[0]
