"""Points of which only the near pairs are known. Each size has a process. Linux only."""

import subprocess
import sys

import psutil

import pfds
from benchmarks.measuring import header, peak_memory, row, timed
from tests.support.networks import as_sparse, near_pairs, stress_from


def _one(n: int, cases: int) -> None:
    before, excess, seconds = psutil.Process().memory_info().rss, [], 0.0
    for seed in range(1000, 1000 + cases):
        x, edges, delta = near_pairs(n, seed)
        result, taken = timed(pfds.solve, as_sparse(edges, delta))
        seconds, peak = seconds + taken / cases, peak_memory()
        excess.append(result.stress / stress_from(x, edges, delta) - 1)
    worst, memory = f"{100 * max(excess):+.2f} %", f"{(peak - before) / 1e6:.0f}"
    row(f"{n:,}", cases, worst, f"{seconds:.1f}", memory)


def main() -> None:
    header("Points", "Cases", "Worst, over the descent from the true positions", "Seconds", "MB")
    for n, cases in ((700, 8), (1500, 6), (3000, 4), (20_000, 2), (100_000, 1)):
        subprocess.run([sys.executable, "-m", __name__, str(n), str(cases)], check=True)


if __name__ == "__main__":
    _one(*map(int, sys.argv[1:]))
