"""Hundreds of objects in two dimensions, of many kinds, against the peers and a long search."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import pdist
from sklearn.datasets import load_breast_cancer, load_diabetes, load_digits
from sklearn.preprocessing import scale

import pfds
from benchmarks import peers
from benchmarks.measuring import header, row, stress_at_best_scale, timed
from benchmarks.unseen import communities, network
from tests.support.networks import as_sparse, graph

N, CASES, LONG = 500, 4, 400
Kind = Callable[[np.random.Generator], np.ndarray]


def _clusters(count: int, dimensions: int, apart: float) -> Kind:
    def draw(random: np.random.Generator) -> np.ndarray:
        centres = apart * random.standard_normal((count, dimensions))
        members = centres[random.integers(count, size=N)]
        return pdist(members + random.standard_normal(members.shape))

    return draw


KINDS: dict[str, Kind] = {
    "Uniform dissimilarities": lambda random: random.random(N * (N - 1) // 2),
    "Gaussian in 10 dimensions": lambda random: pdist(random.standard_normal((N, 10))),
    "Heavy tails": lambda random: pdist(random.standard_t(2, (N, 6))),
    "Bray–Curtis": lambda random: communities(N, random),
    "Paths in a graph": lambda random: network(N, random),
    "8 clusters": _clusters(8, 20, 2),
    "10 faint clusters": _clusters(10, 50, 1),
    "30 clusters": _clusters(30, 20, 3),
}


def _tables() -> None:
    header("Data", "n", "Over a long search", "Seconds")
    tables = {
        "Breast cancer": load_breast_cancer().data,
        "Diabetes": load_diabetes().data,
        "Digits, 250": load_digits().data[:250],
        "Digits, 900": load_digits().data[:900],
        "Digits": load_digits().data,
    }
    problems = {
        f"{name}, standardized": {"dissimilarities": pdist(scale(x))} for name, x in tables.items()
    }
    for name in ("Random tree", "Small world"):
        problems[name] = {
            "dissimilarities": as_sparse(graph(name, N, 5)),
            "paths": True,
            "weight_power": -2,
        }
    for name, fields in problems.items():
        result, seconds = timed(pfds.solve, **fields)
        longer = pfds.solve(**fields, search_rounds=LONG, seed=1)
        row(
            name,
            len(result.labels),
            f"{100 * (result.stress / longer.stress - 1):+.3f} %",
            f"{seconds:.1f}",
        )


def main() -> None:
    _tables()
    header(
        "Data",
        "Lowest of the three",
        "Median",
        "Worst",
        "Over a long search",
        "pfds, s",
        "scikit-learn",
        "s_gd2",
    )
    random = np.random.default_rng(500)
    for name, draw in KINDS.items():
        excess, short, seconds = [], [], []
        for delta in (draw(random) for _ in range(CASES)):
            result, ours = timed(pfds.solve, delta)
            maps, theirs = zip(
                timed(peers.scikit_learn, delta), timed(peers.sgd, delta), strict=True
            )
            excess.append(result.stress / min(stress_at_best_scale(delta, x) for x in maps) - 1)
            short.append(result.stress / pfds.solve(delta, search_rounds=LONG, seed=1).stress - 1)
            seconds.append([ours, *theirs])
        ours, *theirs = np.mean(seconds, axis=0)
        shares = (f"{100 * value:+.2f} %" for value in (np.median(excess), max(excess), max(short)))
        lowest = f"{sum(value < 0 for value in excess)} of {CASES}"
        row(name, lowest, *shares, f"{ours:.2f}", *(f"{t / ours:.1f} × as long" for t in theirs))
