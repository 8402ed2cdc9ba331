"""Default options on large problems in two dimensions, against the peers."""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits

import pfds
from benchmarks import peers
from benchmarks.measuring import (
    header,
    in_turns,
    mixture,
    row,
    stress_at_best_scale,
    timed,
)


def _seeds() -> None:
    """The seed decides whether the starts agree, and so how long the search is."""
    header("Digits, ten seeds", "Stress: least, median, most", "Seconds", "scikit-learn")
    delta = pdist(load_digits().data)
    runs = [timed(pfds.solve, delta, seed=seed) for seed in range(10)]
    peer = timed(peers.scikit_learn, delta)[1]
    stress, seconds = np.quantile([(r.stress, t) for r, t in runs], [0, 0.5, 1], axis=0).T
    cells = [f"{v:.6f}" for v in stress], [f"{t:.1f}" for t in seconds]
    row("pfds", *map(", ".join, cells), f"{peer / seconds[1]:.1f} × the median")


def main() -> None:
    _against_peers()
    _seeds()


def _against_peers() -> None:
    digits = load_digits().data
    header("Data", "n", "pfds", "scikit-learn", "s_gd2")
    for name, points, power in (
        ("Digits", digits[:500], None),
        ("Mixture", mixture(500), None),
        ("Digits", digits, None),
        ("Mixture", mixture(4000), None),
        ("Digits, weights δ⁻²", digits[:500], -2),
        ("Digits, weights δ⁻²", digits, -2),
        ("Mixture, weights δ⁻²", mixture(4000), -2),
    ):
        delta = pdist(points)
        weights = None if power is None else delta**power
        works = {
            "pfds": partial(pfds.solve, delta, weights=weights),
            "s_gd2": partial(peers.sgd, delta, weights),
        }
        if weights is None:
            works["scikit-learn"] = partial(peers.scikit_learn, delta)
        found = in_turns(works, turns=3 if len(points) < 2000 else 1)
        result, ours = found.pop("pfds")
        cells = {
            tool: f"{stress_at_best_scale(delta, x, weights):.6f}, {seconds / ours:.1f} × as long"
            for tool, (x, seconds) in found.items()
        }
        own = f"{result.stress:.6f} in {ours:.2f} s"
        row(name, len(points), own, cells.get("scikit-learn", "no weights"), cells["s_gd2"])
