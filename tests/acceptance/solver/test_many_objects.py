"""What only maps of hundreds or thousands of objects use."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

from pfds_solver import policy, signs
from pfds_solver.engine import Run, advance
from pfds_solver.geometry import centred
from pfds_solver.models.one_map import Model
from pfds_solver.optimize import relocation
from pfds_solver.optimize.curvature import Curvatures
from pfds_solver.optimize.lbfgs import Lbfgs, LbfgsOptions
from pfds_solver.optimize.local_search import CompareStarts, ScreenStarts
from pfds_solver.optimize.polish import Polish
from pfds_solver.pairs.condensed import rows_of
from pfds_solver.problem import Level, Problem, SolverOptions
from pfds_solver.search.generations import Search
from pfds_solver.sequence import FINDING_THE_MAP
from pfds_solver.stage import Findings
from pfds_solver.starts.multilevel import FurtherStarts, MultilevelStarts
from tests.support.networks import as_sparse, graph


def model_of(delta, weights=None, rounds=None, **plan):
    model = Model(Problem(delta, weights), SolverOptions(2, search_rounds=rounds))
    model.plan = replace(model.plan, **plan)
    return model


def found_by(model, stages=FINDING_THE_MAP, found=None):
    run = Run.of(stages, found)
    advance(run, model, lambda: False)
    return run.found


def clusters(n, count, seed):
    random = np.random.default_rng(seed)
    members = random.integers(count, size=n)
    centres = 2 * random.standard_normal((count, 20))
    return pdist(centres[members] + random.standard_normal((n, 20))), members


def with_clusters_swapped(x, members):
    apart = x[:, members == 0].mean(axis=1) - x[:, members == 1].mean(axis=1)
    return centred(x + apart[:, None] * ((members == 1) * 1 - (members == 0)))


@pytest.fixture(scope="module")
def settled():
    delta, members = clusters(1100, 6, 0)
    model = model_of(delta, rounds=0)
    return model, found_by(model), members


def test_curvatures_reach_the_same_minimum_in_fewer_passes(settled):
    model, found, _ = settled
    x = centred(found.x + 0.1 * found.x.std() * np.random.default_rng(0).normal(size=(2, 2, 1100)))

    def excess(curvatures, steps):
        descent = Lbfgs.start(x, LbfgsOptions(0.0, True, 1e-9, steps), curvatures)
        while not descent.done:
            descent.step(model)
        return model.evaluate(descent.z)[0] / found.stress - 1

    curvatures = Curvatures.of(model, x)
    assert (excess(curvatures, 2) < 0.75 * excess(None, 2)).all()
    assert (excess(curvatures, 40) < 1e-4).all()


def test_curvatures_are_near_the_blocks_of_the_hessian(settled):
    model, found, _ = settled
    step, blocks = 0.1 * found.x.std(), []
    for i in range(0, 1100, 100):
        moved = np.tile(found.x, (4, 1, 1))
        moved[:, :, i] += step * np.vstack([np.eye(2), -np.eye(2)])
        slopes = model.evaluate(centred(moved))[1][:, :, i]
        blocks.append((slopes[:2] - slopes[2:]) / (2 * step))

    def error(inverse):
        return np.median(np.abs(inverse @ blocks - np.eye(2)).max(axis=(1, 2)))

    assert (
        error(Curvatures.of(model, found.x[None]).inverse[0].T[::100]) < error(np.eye(2) / 1100) / 2
    )


def test_relocation_at_a_low_rank_brings_back_thrown_points(settled):
    model, found, _ = settled
    assert model.plan.relocation_rank
    thrown, x = np.arange(0, 1100, 50), found.x[None].copy()
    x[..., thrown] *= -1
    points, places, gains = relocation.alternatives(model, x, np.random.default_rng(0))
    back = relocation.with_moves(x, points, places, gains > 0)
    assert np.median(np.linalg.norm(back[0] - found.x, axis=0)[thrown]) < 0.1 * found.x.std()
    before, after = model.evaluate(centred(np.concatenate([x, back])))[0] - found.stress
    assert after < before / 100


def test_stray_points_leave_an_arrangement_alike_and_swapped_clusters_do_not(settled):
    _, found, members = settled
    x, stray = found.x, found.x[::-1].copy()
    stray[:, :8] *= -1
    assert signs.arranged_alike(centred(stray), x)
    assert not signs.arranged_alike(with_clusters_swapped(x, members), x)


def test_the_better_arrangement_wins_although_stray_points_hold_it_back():
    model = model_of(clusters(1100, 10, 5)[0], rounds=0)
    found = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(ScreenStarts)])
    ends = [
        found_by(model, [CompareStarts, Polish], replace(found, candidates=x[None]))
        for x in found.candidates
    ]
    best, *others = sorted(ends, key=lambda end: end.stress)
    other = next(end for end in others if not signs.arranged_alike(best.x, end.x))
    stray = best.x.copy()
    stray[:, :4] *= -1
    both = centred(np.stack([other.x, stray]))
    assert model.evaluate(both)[0].argmin() == 0
    rivals = replace(found, candidates=both, starts_agree=True)
    assert (
        found_by(model, [CompareStarts, Polish], rivals).stress < (best.stress + other.stress) / 2
    )


def test_melting_comes_first_without_structure_and_annealing_follows_whatever_it_gained():
    def generations(points):
        model = model_of(pdist(points), rounds=8, annealing_steps=5, multilevel_starts=0)
        found = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(Search)])
        search, firsts = Search.start(model, found), {}
        while not search.done:
            search.step(model, found)
            for task in search.tasks:
                if task.batch and task.batch.annealing:
                    firsts[task.first] = task.batch.annealing.temperatures
        return list(firsts.values())[:4]

    points = np.random.default_rng(0).standard_normal((200, 30))
    assert generations(points) == [policy.MELTING_TEMPERATURES] * 2 + [policy.TEMPERATURES] * 2
    assert set(generations(points * 0.8 ** np.arange(30))) == {policy.TEMPERATURES}


@pytest.mark.parametrize("level", [Level.INTERVAL, Level.ORDINAL])
def test_annealing_serves_disparities_too(level):
    problem = Problem(pdist(np.random.default_rng(0).standard_normal((210, 30))), None)
    first = found_by(Model(problem, SolverOptions(2, level=level, search_rounds=0)))
    model = Model(problem, SolverOptions(2, level=level, search_rounds=2))
    end = found_by(model, [Search, Polish], Findings(x=first.x, stress=first.stress))
    assert model.plan.annealing_steps
    assert end.stress < (1 - 2e-4) * first.stress


def test_starts_agree_only_if_the_groups_confirm_the_trajectorys_map(settled, monkeypatch):
    model, x = model_of(settled[0].problem.delta), settled[1].x
    before = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(MultilevelStarts)])
    swapped = with_clusters_swapped(x, settled[2])

    def agree(*candidates):
        starts = replace(before, candidates=np.stack(candidates))
        return found_by(model, [ScreenStarts], starts).starts_agree

    assert agree(x, x[::-1], swapped)
    assert not agree(swapped, x)
    assert not agree(x, swapped)
    monkeypatch.setattr(policy, "AGREEMENT", 1.0)  # now the other arrangement is a close rival
    assert not agree(x, x[::-1], swapped)


def test_starts_that_only_look_alike_get_more_starts_but_no_rounds(settled, monkeypatch):
    model, x = model_of(settled[0].problem.delta), settled[1].x
    before = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(MultilevelStarts)])
    stray = x.copy()
    stray[:, :50] *= -1
    # Neither fitting alike nor being the very same arrangement now settles it.
    monkeypatch.setattr(policy, "AGREEMENT", 1e-12)
    monkeypatch.setattr(signs, "arranged_alike", lambda *_: False)

    def screened(first):
        starts = replace(before, candidates=centred(np.stack([first, x])))
        found = found_by(model, [ScreenStarts], starts)
        assert not found.starts_agree and FurtherStarts.start(model, replace(found))
        return replace(found, x=x, stress=settled[1].stress)

    assert Search.start(model, screened(stray)) is None
    assert Search.start(model, screened(with_clusters_swapped(x, settled[2]))).total > 0


def test_a_lone_pass_on_the_groups_brings_more_than_copies_of_one_map(settled):
    def starts(**plan):
        model = model_of(settled[0].problem.delta, **plan)
        return found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(ScreenStarts)]).candidates

    assert len(starts()) == 5 > len(starts(groups_apart=policy.SAME))


def test_past_a_thousand_objects_rounds_run_only_where_the_starts_disagree():
    def search(points):
        model = model_of(pdist(points))
        found = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(Search)])
        return Search.start(model, found)

    random = np.random.default_rng(0)
    assert search(random.standard_normal((1010, 6)) * [5, 3, 1, 1, 0.5, 0.5]) is None
    assert search(random.standard_t(2, (1010, 6))).total > 0


def test_one_wild_value_gets_exact_distances_and_no_long_search():
    points = np.random.default_rng(0).standard_normal((200, 6))
    points[0] *= 1e6
    model = model_of(pdist(points), multilevel_starts=0)
    found = found_by(model)
    residuals = pdist(found.x.T) * model.pairs.unit / pdist(points) - 1
    stress = np.average(residuals**2, weights=pdist(points) ** 2)
    assert found.stress == pytest.approx(stress, rel=1e-6)
    assert 0 < found.rounds <= model.plan.rounds // 6


def test_further_groupings_are_searched_only_when_the_starts_disagree():
    model = model_of(clusters(1050, 30, 1)[0], passes_in_doubt=3)
    found = found_by(model, FINDING_THE_MAP[: FINDING_THE_MAP.index(FurtherStarts)])
    assert FurtherStarts.start(model, replace(found, starts_agree=True)) is None
    more = found_by(model, [FurtherStarts], replace(found, starts_agree=False))
    assert len(more.candidates) == min(3, len(found.candidates)) + 2
    assert model.evaluate(more.candidates[-2:])[0].max() < 1.05 * model.evaluate(found.candidates)[0].min()  # fmt: skip


def test_more_groups_give_a_graph_a_better_start():
    paths = shortest_path(as_sparse(graph("Small world", 1500, 1)).tocsr(), directed=False)
    delta = squareform(paths, checks=False)
    model = model_of(delta, delta**-2, group_passes=(1, 1))
    stages = FINDING_THE_MAP[: FINDING_THE_MAP.index(MultilevelStarts) + 1]
    fine = model.evaluate(found_by(model, stages).candidates[1:])[0].min()
    model.plan = replace(model.plan, groups=64)
    assert fine < 0.99 * model.evaluate(found_by(model, stages).candidates[1:])[0].min()


def test_rows_come_straight_from_the_condensed_vector():
    delta, chosen = np.random.default_rng(0).random(36), np.array([8, 0, 3, 3])
    assert np.array_equal(rows_of(delta, chosen), squareform(delta)[chosen])
