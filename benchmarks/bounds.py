"""Bounds: pfds beside random starts of scipy's L-BFGS on the same loss."""

import numpy as np
import pandas as pd

import pfds
from benchmarks.measuring import data_file, header, row, timed, warm_up
from tests.support.bounds import c_shape, descended, titre_pairs, written

STARTS, SEEDS = 500, 8


def _titres() -> None:
    table = pd.read_csv(data_file("../reference/data/h3n2_titres.csv"), index_col=0, dtype=str)
    data, random = titre_pairs(table), np.random.default_rng(0)
    starts = random.uniform(-1, 1, (STARTS, sum(table.shape), 2)) * data[1].max()
    ends, peer = timed(lambda: [2 * descended(x, *data) for x in starts])
    header("H3N2", "Sum of squares: best", "Median", "Worst", "Seconds", "Times as fast")
    row(f"{STARTS} starts", *np.quantile(ends, [0, 0.5, 1]).round(), f"{peer:.0f}", 1)
    for effort, seeds in ("standard", SEEDS), ("thorough", 2):
        fields = {"preferences": table, "conversion": "titre", "effort": effort}
        runs = [timed(pfds.solve, **fields, seed=seed) for seed in range(seeds)]
        sums, seconds = [2 * r.raw_stress for r, _ in runs], np.mean([t for _, t in runs])
        figures = np.quantile(sums, [0, 0.5, 1]).round()
        row(f"{effort}, {seeds} seeds", *figures, f"{seconds:.1f}", f"{peer / seconds:.0f}")


def _networks() -> None:
    header("C-shaped networks", "Cases", "Worst, over the true places' descent", "Seconds")
    for n, reach, cases in (150, 0.2, 8), (400, 0.1, 3):
        excess, seconds = [], 0.0
        for seed in range(100, 100 + cases):
            x, delta, senses = c_shape(seed, n, reach)
            result, taken = timed(pfds.solve, written(delta, senses))
            least = descended(x, np.triu_indices(n, 1), delta, senses, ftol=1e-13)
            excess.append(result.raw_stress / least - 1)
            seconds += taken / cases
        row(f"{n} points", cases, f"{100 * max(excess):+.2f} %", f"{seconds:.1f}")


def main() -> None:
    warm_up()
    _titres()
    _networks()
