"""Points of which only the near pairs are known. Each size has a process. Linux only."""

import subprocess
import sys

import psutil

import pfds
from benchmarks.measuring import header, peak_memory, row, timed
from tests.support.networks import as_sparse, near_pairs, stress_from

SHAPES = "Square", "U", "S"


def _one(n: int, cases: int, bays: int) -> None:
    before, excess, seconds = psutil.Process().memory_info().rss, [], 0.0
    for seed in range(1000, 1000 + cases):
        x, edges, delta = near_pairs(n, seed, bays=bays)
        result, taken = timed(pfds.solve, as_sparse(edges, delta))
        seconds, peak = seconds + taken / cases, peak_memory()
        excess.append(result.stress / stress_from(x, edges, delta) - 1)
    worst, memory = f"{100 * max(excess):+.2f} %", f"{(peak - before) / 1e6:.0f}"
    row(SHAPES[bays], f"{round(len(x), -2):,}", cases, worst, f"{seconds:.1f}", memory)


def main() -> None:
    header("Shape", "Points", "Cases", "Worst, over the true positions' descent", "Seconds", "MB")
    squares = (700, 8, 0), (1500, 6, 0), (3000, 4, 0), (20_000, 2, 0), (100_000, 1, 0)
    for case in (*squares, (7000, 4, 1), (40_000, 1, 1), (2000, 4, 2), (7000, 4, 2)):
        subprocess.run([sys.executable, "-m", __name__, *map(str, case)], check=True)


if __name__ == "__main__":
    _one(*map(int, sys.argv[1:]))
