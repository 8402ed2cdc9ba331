"""Hundreds of objects in two dimensions: stress against time, for each effort and each peer.

`python -m benchmarks.middle tuning` runs one set of cases. The held-out one draws a picture.
"""

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pfds
from benchmarks import cases, peers
from benchmarks.measuring import header, row, stress_at_best_scale, timed, warm_up

SEEDS, LONG = 3, 40
EFFORTS = "quick", "standard", "thorough"
TOOLS = *EFFORTS, "s_gd2", "scikit-learn"
SETS = {"tuning": cases.TUNING, "held-out": cases.HELD_OUT}
PICTURE = Path(__file__).parent.parent / "docs/stress_against_time.png"
Runs = dict[str, np.ndarray]
"""For each tool, a row for each seed: stress as a share above the best known, and seconds."""


def runs_of(fields: cases.Fields, efforts: tuple[str, ...], long: float, seeds: int) -> Runs:
    """The best known is the lowest of all these runs and of a long search from another seed."""
    delta, weights = fields["dissimilarities"], fields.get("weights")

    def ours(effort: str | float, seed: int) -> np.ndarray:
        return pfds.solve(**fields, effort=effort, seed=seed).configuration

    tools: dict[str, Callable[[int], np.ndarray]] = {e: partial(ours, e) for e in efforts}
    tools["s_gd2"] = lambda seed: peers.sgd(delta, weights, start=seed)
    found = defaultdict(list)
    for seed in range(seeds):
        if weights is None and not seed:
            # Its classical start does not depend on a seed.
            found["scikit-learn"].append(timed(peers.scikit_learn, delta))
        for name, tool in tools.items():
            found[name].append(timed(tool, seed))
    stress = partial(stress_at_best_scale, delta, weights=weights)
    runs = {name: np.array([(stress(x), t) for x, t in each]) for name, each in found.items()}
    best = min(stress(ours(long, 99)), *(each[:, 0].min() for each in runs.values()))
    return {name: each / [best, 1] - [1, 0] for name, each in runs.items()}


def percent(share: float) -> str:
    return f"{100 * share:.3f} %"


def _summary(found: list[Runs]) -> None:
    times = "Time over s_gd2's", "Widest ratio of seeds' times"
    header("", "Runs", "Median", "Worst", "Within 0.05 %", "Below both peers", *times)
    for tool in TOOLS:
        own = [runs for runs in found if tool in runs]
        excess = np.concatenate([runs[tool][:, 0] for runs in own])
        floors = [min(np.median(r[t][:, 0]) for t in r if t not in EFFORTS) for r in own]
        below = sum(np.sum(runs[tool][:, 0] < f) for runs, f in zip(own, floors, strict=True))
        seconds = [sum(runs[name][:, 1].mean() for runs in own) for name in (tool, "s_gd2")]
        widest = max(runs[tool][:, 1].max() / runs[tool][:, 1].min() for runs in own)
        shares = percent(np.median(excess)), percent(excess.max()), np.sum(excess < 5e-4)
        ours = tool in EFFORTS
        times = f"{seconds[0] / seconds[1]:.2f} ({seconds[0]:.1f} s)", f"{widest:.1f}" * ours
        row(tool, len(excess), *shares, below if ours else "", *times)


def _draw(found: list[Runs]) -> None:
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots(subplot_kw={"xscale": "log", "yscale": "log"})
    looks = ["#9ecae1", "#3182bd", "#08306b", "#e6550d", "#737373"], "ooo^s"
    for tool, colour, mark in zip(TOOLS, *looks, strict=True):
        each = np.array([np.median(runs[tool], axis=0) for runs in found if tool in runs])
        excess, seconds = np.maximum(100 * each[:, 0], 1e-4), each[:, 1]
        axes.scatter(seconds, excess, 16, colour, marker=mark, alpha=0.6, linewidths=0)
        label = f"pfds, {tool}" if tool in EFFORTS else tool
        middle = np.median(seconds), np.median(excess)
        axes.scatter(*middle, 130, colour, marker=mark, edgecolors="white", label=label, zorder=3)
    ticks = [1e-4, 1e-3, 0.01, 0.1, 1, 10]
    axes.set_yticks(ticks, ["≤ 0.0001", *(f"{tick:g}" for tick in ticks[1:])])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Seconds on one thread", ylabel="Stress above the best known, %")
    title = f"{len(found)} tables and graphs of 220 to 1,200 objects; large marks are medians"
    axes.set_title(title, size=10)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(PICTURE, dpi=110)


def main(names: tuple[str, ...] = tuple(SETS)) -> None:
    warm_up()
    for name in names:
        header(name.capitalize(), *TOOLS)
        found = []
        for case, fields in SETS[name].items():
            found.append(runs := runs_of(fields(), EFFORTS, LONG, SEEDS))
            middles = (np.median(runs[tool], axis=0) for tool in TOOLS if tool in runs)
            row(case, *(f"{percent(excess)} in {seconds:.2f} s" for excess, seconds in middles))
        _summary(found)
        if name == "held-out":
            _draw(found)


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
