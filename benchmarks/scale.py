"""Time and memory up to 10,000 objects, each in a process of its own. Linux only."""

import os
import subprocess
import sys

import numpy as np
import psutil
from scipy.spatial.distance import cdist

import pfds
from benchmarks.measuring import RELEASE, header, mixture, peak_memory, released, row, timed


def _one(n: int) -> None:
    points = mixture(n)
    square = cdist(points, points)
    pfds.solve([3, 4, 5])
    before = psutil.Process().memory_info().rss
    result, seconds = timed(pfds.solve, square)
    peak = peak_memory()
    print(result.stress, seconds, (peak - before) / 1e9)


def _measured(n: int, threads: int, path: str = "") -> list[float]:
    settings = os.environ | {"OPENBLAS_NUM_THREADS": str(threads), "PYTHONPATH": path}
    printed = subprocess.check_output([sys.executable, "-m", __name__, str(n)], env=settings)
    return list(map(float, printed.split()))


def main() -> None:
    header("n", "Threads", "Stress", "Seconds", "GB beyond the input", f"Release {RELEASE}")
    with released() as path:
        for n, threads in ((2500, 1), (5000, 1), (10_000, 1), (10_000, 2)):
            turns = [(_measured(n, threads), _measured(n, threads, path)) for _ in range(3)]
            (stress, seconds, memory), (before, then, _) = np.median(turns, axis=0)
            old = f"{before:.6f}, {then / seconds:.1f} × as long"
            row(f"{n:,}", threads, f"{stress:.6f}", f"{seconds:.1f}", f"{memory:.2f}", old)


if __name__ == "__main__":
    _one(int(sys.argv[1]))
