"""What parts of the search gain over a yardstick in the same run. It fails if a margin is lost."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from pfds_solver.search.generations import Search
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, row
from pfds_solver import policy
from pfds_solver.engine import Run, advance
from pfds_solver.models.one_map import Model
from pfds_solver.optimize.polish import Polish
from pfds_solver.problem import Problem, SolverOptions
from pfds_solver.sequence import FINDING_THE_MAP
from pfds_solver.stage import Findings
from tests.support.networks import as_sparse, near_pairs, stress_from


def _near_pairs(n: int, seed: int, neighbours: int) -> float:
    x, edges, delta = near_pairs(n, seed, neighbours)
    return pfds.solve(as_sparse(edges, delta)).stress / stress_from(x, edges, delta) - 1


def _search_on_groups(seed: int) -> float:
    random = np.random.default_rng(seed)
    centres = 3 * random.standard_normal((30, 20))[random.integers(30, size=420)]
    delta = pdist(centres + random.standard_normal(centres.shape))
    searched = pfds.solve(delta, search_rounds=0).stress
    with patch.object(policy, "GROUP_ROUNDS", 0):
        return searched / pfds.solve(delta, search_rounds=0).stress - 1


def _annealing(seed: int) -> float:
    problem = Problem(np.random.default_rng(seed).random(260 * 259 // 2))
    run = Run.of(FINDING_THE_MAP)
    advance(run, Model(problem, SolverOptions(2, search_rounds=0)), lambda: False)
    first = run.found

    def searched(rounds: int, annealing_steps: int) -> float:
        model = Model(problem, SolverOptions(2, search_rounds=rounds))
        model.plan = replace(model.plan, annealing_steps=annealing_steps)
        run = Run.of([Search, Polish], Findings(x=first.x, stress=first.stress))
        advance(run, model, lambda: False)
        assert run.found.rounds == rounds
        return run.found.stress

    return (searched(2, 500) - searched(12, 0)) / first.stress


def _margins() -> Iterator[tuple[str, str, float, float]]:
    truth = "scipy's descent from the true positions"
    yield "1,500 points with 10 neighbours", truth, _near_pairs(1500, 5, 10), 0.02
    yield "3,000 points with 14 neighbours", truth, _near_pairs(3000, 2, 14), 0.02
    groups = np.mean([_search_on_groups(seed) for seed in range(4)])
    yield "The search on groups, 30 clusters", "The same without it", groups, -0.001
    annealing = np.mean([_annealing(seed) for seed in range(3)])
    yield "Two annealed rounds, no structure", "Twelve plain rounds", annealing, -0.0002


def main() -> None:
    header("Case", "Yardstick", "Excess stress", "Must be under")
    lost = []
    for case, yardstick, excess, bound in _margins():
        row(case, yardstick, f"{100 * excess:+.3f} %", f"{100 * bound:+.2f} %")
        lost += [] if excess < bound else [case]
    if lost:
        sys.exit(f"The margin is lost: {'; '.join(lost)}.")
