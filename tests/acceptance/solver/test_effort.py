"""The budget: more of it never does harm, and the result says how well its starts agreed."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import pfds
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.reporting.report import report
from pfds.reporting.running import map_so_far
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from tests.support.data import cloud, holes, noise, stress_of
from tests.support.networks import as_sparse, near_pairs

PROBLEMS = {
    "small": {"dissimilarities": noise(60)},
    "hundreds": {"dissimilarities": cloud(260, 20)},
    "missing": {"dissimilarities": noise(50), "weights": holes(50)},
    "line": {"dissimilarities": noise(50), "dimensions": 1},
    "ordinal": {"dissimilarities": noise(35), "level": "ordinal"},
    "sources": {"sources": [noise(25, k) for k in range(3)]},
    "fixed": {"dissimilarities": noise(45), "fixed": {1: [0, 0], 2: [0.5, 0], 3: [0, 0.5]}},
}


@pytest.mark.parametrize("fields", PROBLEMS.values(), ids=PROBLEMS)
def test_more_effort_tries_more_and_never_gives_a_worse_map(fields):
    results = [pfds.solve(**fields, effort=effort) for effort in (0.01, 0.7, 2.5)]
    for less, more in pairwise(results):
        assert more.stress <= less.stress * (1 + 1e-9)
        assert more.search.rounds >= less.search.rounds > 0
    assert results[-1].search.starts > results[0].search.starts > 1


def test_the_names_of_efforts_are_multiples():
    for name, multiple in {"quick": 0.25, "standard": 1, "thorough": 10}.items():
        named, given = (pfds.solve(cloud(9), effort=effort) for effort in (name, multiple))
        assert named.search == given.search
        assert np.array_equal(named.configuration, given.configuration)


@pytest.mark.parametrize("effort", [0, -1, "slow", True, float("nan"), [1], 1e6])
def test_a_wrong_effort_gets_one_error_that_names_it(effort):
    with pytest.raises(pfds.InputError, match=r"(?i)effort") as caught:
        pfds.solve(cloud(5), effort=effort)
    assert [error["pointer"] for error in caught.value.errors] == ["/effort"]


@pytest.mark.parametrize("rounds", [1, 7, 130])
def test_given_rounds_are_run_in_full_and_effort_is_said_to_be_idle(rounds):
    result = pfds.solve(cloud(12, 2), search_rounds=rounds, effort="thorough")
    assert result.search.rounds == rounds
    assert [(notice.code, notice.field) for notice in result.notices] == [("no_effect", "effort")]


def test_starts_agree_on_a_clear_arrangement_of_hundreds():
    points = np.random.default_rng(0).standard_normal((400, 6)) * [5, 3, 1, 1, 0.5, 0.5]
    result = pfds.solve(pdist(points))
    assert result.search.times_best_found == result.search.starts > 4
    assert not result.notices


def test_starts_that_end_far_apart_get_the_advice_to_search_longer():
    result = pfds.solve(as_sparse(*near_pairs(2000, 1002, bays=2)[1:]), effort="quick")
    assert result.search.times_best_found == 1 < result.search.starts
    (advice,) = (notice for notice in result.notices if notice.code == "starts_disagree")
    assert [remedy.set for remedy in advice.remedies] == [{"effort": "thorough"}]


def stopped_after(steps, submission, finish=False):
    """The result of a run whose time is up after so many steps, and its best map at that moment."""
    model, run, left = submission.model(), new_run(), iter(range(steps, -1, -1))
    advance(run, model, lambda: not next(left))
    so_far = map_so_far(submission, model, *run.best_so_far(model))
    run.finish, run.seconds = finish, 0 if finish else 1e9
    advance(run, model, lambda: False)
    return report(submission, model, run.found)[0], so_far


@pytest.mark.parametrize("delta", [noise(45, 3), cloud(230, 12)], ids=len)
def test_a_later_stop_never_gives_a_worse_map_nor_one_worse_than_was_shown(delta):
    submission = prepare({"dissimilarities": delta, "effort": 1000, "time_limit": 1e6}, Limits())
    ends = [stopped_after(steps, submission) for steps in (1, 20, 45, 70, 100, 150, 220, 400, 700)]
    for (earlier, _), (later, _) in pairwise(ends):
        assert later.stress <= earlier.stress * (1 + 1e-9)
    for result, so_far in ends:
        assert result.stop_reason == "time_limit"
        assert result.stress <= so_far.stress * (1 + 1e-9)
        assert so_far.stress == pytest.approx(stress_of(delta, so_far.configuration))
    assert ends[-1][0].stress < 0.95 * ends[0][0].stress


@pytest.mark.parametrize("finish", [False, True])
def test_a_stopped_search_keeps_its_rivals_and_its_count_of_starts(finish):
    fields = {"dissimilarities": noise(40), "effort": 1000, "time_limit": 1e6}
    result = stopped_after(900, prepare(fields, Limits()), finish)[0]
    assert result.stop_reason == ("finished_early" if finish else "time_limit")
    assert len(result.rivals) == 5
    assert result.search.starts > 50


def test_attributes_keep_their_sums_of_squares_when_time_is_up_at_once():
    random = np.random.default_rng(0)
    groups = {f"g{k}": [f"level {v}" for v in random.integers(5, size=60)] for k in range(70)}
    groups["g3"][7] = None
    full, cut = (
        pfds.solve(cloud(60), attributes=groups, permutations=9, search_rounds=0, time_limit=limit)
        for limit in (None, 1e-9)
    )
    assert [a.permanova.f for a in cut.attributes] == [a.permanova.f for a in full.attributes]
    assert {(a.permutations, a.permanova.p_value) for a in cut.attributes} == {(0, None)}
    assert "No time was left for p-values" in cut.notices[-1].message
