"""Default options on large problems in two dimensions, against the peers."""

from functools import partial

from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits

import pfds
from benchmarks import peers
from benchmarks.measuring import header, in_turns, mixture, row, stress_at_best_scale


def main() -> None:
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
