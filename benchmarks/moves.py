"""What each move of the search gains: the search without it, under the same budget."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

import pfds
from benchmarks import cases
from benchmarks.measuring import condensed, header, row
from benchmarks.middle import percent
from pfds.inputs.paths import with_files_read
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds_solver.search.moves import MOVES
from tests.support.data import cloud, holes, noise
from tests.support.networks import as_sparse, near_pairs

SEEDS = 5


def _groups() -> dict[str, tuple[list[str], list[cases.Fields]]]:
    """For each kind of problem, the moves that can be left out of its search, and some cases."""
    matrices = [
        {"dissimilarities": noise(n, n), "dimensions": p} for n in (40, 90) for p in (1, 2, 3)
    ]
    matrices += [cases.tails(150, 3, 8, 1), cases.tails(400, 2, 6, 4)]
    matrices += [cases.paths(name, 120, 1) for name in ("Preferential attachment", "Random tree")]
    matrices += [{"dissimilarities": cloud(n), "weights": holes(n, 0.7)} for n in (35, 70)]
    others = [{"dissimilarities": np.ceil(5 * noise(n, n)), "level": "ordinal"} for n in (20, 60)]
    others += [{"sources": [noise(18, 3 * k + j) for j in range(3)]} for k in range(3)]
    others += [{"dissimilarities": noise(30, k), "level": "interval"} for k in range(2)]
    others += [
        {"dissimilarities": condensed(name), "level": "ordinal", "dimensions": p}
        for name in ("kinship", "bci")
        for p in (1, 3)
    ]
    shapes = (1200, 1, 14, 2), (2000, 2, 14, 2), (1000, 3, 9, 0), (1000, 4, 8, 0)
    networks = [{"dissimilarities": as_sparse(*near_pairs(*shape)[1:])} for shape in shapes]
    tables = [{"preferences": noise(25, k).reshape(30, 10)} for k in range(3)]
    tables += [{"preferences": noise(40, k).reshape(60, 13).argsort() + 1} for k in range(2)]
    return {
        "Matrices": (["hop", "scatter"], matrices),
        "Other losses": (["anneal", "squeeze", "hop", "scatter"], others),
        "Networks": (["stitch", "patch"], networks),
        "Preferences": (["hop", "scatter", "restart"], tables),
    }


def _stresses(problems: list[cases.Fields], kept: list[str], applying: list[str]) -> np.ndarray:
    """The share of what is left out goes to the other moves, in proportion."""
    shares = np.array([MOVES[name].share for name in applying])
    effort = shares.sum() / shares[np.isin(applying, kept)].sum()
    idle = {k: replace(m, applies=lambda _: False) for k, m in MOVES.items() if k not in kept}
    with patch.dict(MOVES, idle):
        runs = [[pfds.solve(**p, effort=effort, seed=s) for s in range(SEEDS)] for p in problems]
    return np.array([[result.stress for result in each] for each in runs])


def main() -> None:
    header("Problems", "Left out", "Mean excess", "Worst")
    for group, (names, problems) in _groups().items():
        model = prepare(with_files_read(problems[0], None), Limits()).model()
        applying = [name for name, move in MOVES.items() if move.applies(model)]
        found = {
            name: _stresses(problems, [k for k in MOVES if k != name], applying)
            for name in ("Nothing", *names)
        }
        best = np.min([*found.values()], axis=(0, 2))[:, None]
        for name, stress in found.items():
            excess = stress / best - 1
            row(group, name, percent(excess.mean()), percent(excess.max()))
