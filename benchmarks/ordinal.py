"""Ordinal scaling in two dimensions against vegan and scikit-learn, and placement."""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits

import pfds
from benchmarks import peers
from benchmarks.cases import communities
from benchmarks.measuring import condensed, header, mixture, row, timed


def _stress_1(delta: np.ndarray, x: np.ndarray) -> float:
    d = pdist(x)
    d = d[np.lexsort([d, delta])]
    return float(np.linalg.norm(d - isotonic_regression(d).x) / np.linalg.norm(d))


def _shown(found: tuple[float, float] | None, ours: float) -> str:
    return (
        "R's vegan is absent"
        if found is None
        else f"{found[0]:.6f}, {found[1] / ours:.1f} × as long"
    )


def main() -> None:
    random = np.random.default_rng(2026)
    small = {name: condensed(name) for name in ("varespec", "dune", "bci", "morse", "trading")}
    small |= {name: condensed(name) for name in ("mite", "harman74", "kinship", "uniform40")}
    small |= {f"generated, n = {n}": communities(n, random) for n in (25, 45, 90)}
    header("Data", "pfds", "Best of 500 monoMDS starts", "metaMDS")
    for name, delta in small.items():
        result, ours = timed(pfds.solve, delta, level="ordinal")
        own = f"{_stress_1(delta, result.configuration):.6f} in {ours:.1f} s"
        row(name, own, _shown(peers.vegan(delta, 500), ours), _shown(peers.vegan(delta), ours))

    header("n = 1,000", "pfds", "scikit-learn", "metaMDS")
    for name, points in (("Digits", load_digits().data[:1000]), ("Mixture", mixture(1000))):
        delta = pdist(points)
        result, ours = timed(pfds.solve, delta, level="ordinal")
        x, seconds = timed(peers.scikit_learn, delta, metric=False)
        own = f"{_stress_1(delta, result.configuration):.6f} in {ours:.1f} s"
        row(
            name,
            own,
            _shown((_stress_1(delta, x), seconds), ours),
            _shown(peers.vegan(delta), ours),
        )

    times = "Seconds", "With 20 % noise"
    header("Old objects", "New objects", "Dimensions", "Largest error in a distance", *times)
    for old, new, p in ((50, 1, 2), (250, 1000, 2), (2000, 125, 3)):
        points = random.standard_normal((old + new, p))
        result, rows = (
            pfds.solve(pdist(points[new:]), dimensions=p),
            cdist(points[:new], points[new:]),
        )
        placed, seconds = timed(result.place, rows)
        error = np.abs(cdist(placed.configuration, result.configuration) - rows).max()
        noisy = timed(result.place, rows * random.lognormal(0, 0.2, rows.shape))[1]
        row(old, new, p, f"{error:.0e}", f"{seconds:.3f}", f"{noisy:.3f}")
