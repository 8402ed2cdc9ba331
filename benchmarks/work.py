"""How well work predicts time: by size, by kind of problem, and on one worker against two."""

import tempfile
from pathlib import Path

import numpy as np

import pfds
from benchmarks import cases
from benchmarks.measuring import header, in_turns, row, timed, warm_up
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from tests.support.data import cloud, holes, noise
from tests.support.networks import as_sparse, near_pairs
from tests.support.processes import Service

SIZES = 10, 20, 50, 100, 101, 150, 200, 201, 300, 400, 401, 600, 1000, 1500, 2000, 3000, 5000


def _by_size() -> None:
    header("Objects in 10 clusters", "Seconds, median of 5 seeds", "Longest over shortest")
    for n in SIZES:
        fields = cases.clusters(n, 10, 20, 2, 0)
        seconds = [timed(pfds.solve, **fields, seed=seed)[1] for seed in range(5)]
        row(f"{n:,}", f"{np.median(seconds):.2f}", f"{max(seconds) / min(seconds):.1f}")


def _by_kind() -> None:
    header("Problem", "Nanoseconds for a unit of work", "Share of the time when half is done")
    for name, fields in {
        "30 objects": {"dissimilarities": noise(30)},
        "1,500 objects": {"dissimilarities": cloud(1500)},
        "Weights": {"dissimilarities": cloud(500), "weights": holes(500)},
        "One dimension": {"dissimilarities": noise(100), "dimensions": 1},
        "Ordinal": {"dissimilarities": cloud(300), "level": "ordinal"},
        "Sources": {"sources": [noise(30, k) for k in range(5)]},
        "Preferences": {"preferences": noise(25).reshape(30, 10)},
        "Network": {"dissimilarities": as_sparse(*near_pairs(1000, 0)[1:])},
    }.items():
        model, run = prepare(fields | {"effort": 3}, Limits()).model(), new_run()
        advance(run, model, lambda run=run, model=model: run.fraction(model) >= 0.5)
        half = run.seconds
        advance(run, model, lambda: False)
        row(name, f"{1e9 * run.seconds / model.work:.1f}", f"{half / run.seconds:.2f}")


def _by_workers() -> None:
    header("A thorough job", "Seconds on one worker", "Two are so many times as fast")
    with (
        tempfile.TemporaryDirectory() as a,
        tempfile.TemporaryDirectory() as b,
        Service(Path(a), workers=1) as one,
        Service(Path(b), workers=2) as two,
        pfds.Client(one.url) as first,
        pfds.Client(two.url) as second,
    ):
        for name in ("Digits, 500", "Random tree, 500", "Tails of t₄, 1,200"):
            fields = cases.TUNING[name]() | {"effort": "thorough"}
            works = {c.url: lambda c=c, f=fields: c.solve(**f) for c in (first, second)}
            (alone, long), (shared, short) = in_turns(works, 3).values()
            assert np.array_equal(alone.configuration, shared.configuration)
            row(name, f"{long:.1f}", f"{long / short:.2f}")


def main() -> None:
    warm_up()
    _by_size()
    _by_kind()
    _by_workers()
