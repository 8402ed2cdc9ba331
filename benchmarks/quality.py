"""Default options on the reference matrices, against the best stress known and the peers."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

import pfds
from benchmarks import peers
from benchmarks.measuring import (
    condensed,
    data_file,
    header,
    row,
    stress_at_best_scale,
    timed,
    warm_up,
)

Case = tuple[str, np.ndarray, np.ndarray | None, int, float]


def _restarted(
    solve: Callable[..., np.ndarray], stress_of: Callable[[np.ndarray], float], seconds: float
) -> tuple[np.ndarray, float]:
    """A peer's best map from new starts, until its own time has reached `seconds`."""
    maps, used = [], 0.0
    while used < seconds:
        x, taken = timed(solve, start=len(maps))
        maps.append(x)
        used += taken
    return min(maps, key=stress_of), used


def compare(cases: Iterable[Case]) -> None:
    """Each case is a name, δ, weights, dimensions and the best stress known."""
    found: dict[str, list[tuple[float, float]]] = defaultdict(list)
    notes = []
    warm_up()
    for name, delta, weights, p, best in cases:
        result, seconds = timed(pfds.solve, delta, weights=weights, dimensions=p)
        runs = {"pfds": (result.configuration, seconds)}
        stress_of = partial(stress_at_best_scale, delta, weights=weights)
        tools = {"scikit-learn": partial(peers.scikit_learn, delta, p)} if weights is None else {}
        tools |= {"s_gd2": partial(peers.sgd, delta, weights, p)} if p > 1 else {}
        for tool, solve in tools.items():
            runs[f"{tool}, one start"] = timed(solve)
            runs[f"{tool}, restarted for as long"] = _restarted(solve, stress_of, seconds)
        for tool, (x, seconds) in runs.items():
            found[tool].append((stress_of(x) / best - 1, seconds))
        if abs(excess := found["pfds"][-1][0]) > 1e-5:
            stress = best * (1 + excess)
            notes.append(f"{name} in {p}: {stress:.9f}, {100 * excess:+.4f} % from the best known")
        for tool in runs:
            if found[tool][-1][0] < excess - 1e-9:
                notes.append(f"{name} in {p}: {tool} is lower than pfds")
    header("", "Cases", "Within 0.001 %", "Mean excess", "Worst", "Mean seconds", "Longest")
    for tool, values in found.items():
        excess, seconds = np.array(values).T
        shares = (f"{100 * value:.3f} %" for value in (excess.clip(0).mean(), excess.max()))
        times = (f"{value:.3f}" for value in (seconds.mean(), seconds.max()))
        row(tool, len(excess), np.sum(excess <= 1e-5), *shares, *times)
    print("", *(f"- {note}" for note in notes), sep="\n")


def _cases() -> Iterable[Case]:
    with data_file("best_known.csv").open() as file:
        for case in csv.DictReader(file):
            name = case["matrix"]
            weights = condensed(f"{name}.weights") if case["weighted"] == "yes" else None
            yield name, condensed(name), weights, int(case["dimensions"]), float(case["best"])


def main() -> None:
    compare(_cases())
