"""The plots that explain a map: the table, the fit, and how many dimensions the data have."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from pfds.errors import refusal
from pfds.plots.canvas import BLUE, GREY, MANY, ORANGE
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.reporting.interpretation import stated
from pfds.reporting.outcome import Outcome

MOST_BARS = 40
_PAIRS = {1: (GREY, "^", "At least"), -1: ("#009e73", "v", "At most"), 0: (BLUE, "o", "Measured")}
"""How each sense is drawn."""


def stress(outcome: Outcome, asked: Parameters) -> Plate:
    table, plus = outcome.trajectory.table(), outcome.result.lambda_plus
    lam, stress, penalty, _ = (table[:-1] if outcome.automatic else table).T
    note = f"The map has {stated(outcome.result, 4)}"
    if plus is not None:
        note += f"; at λ₊ = {plus:g} the penalty falls under the cutoff"
    plate = Plate(asked, "Stress and penalty" + _of_core(outcome), note)
    axes = plate.chart()
    name = outcome.options.table_loss(outcome.result.row_count is not None).capitalize()
    marker = "o" if len(lam) <= 40 else ""
    axes.plot(lam, stress, color=BLUE, marker=marker, ms=3.5, label=name, clip_on=False)
    axes.plot(
        lam, penalty, "--", color=ORANGE, marker=marker, ms=3.5, label="Penalty", clip_on=False
    )
    if plus is not None:
        axes.axvline(plus, color=GREY, lw=0.7, ls=":")
    axes.set_xlabel("λ")
    axes.set_ylim(bottom=0)
    plate.legend(*axes.get_legend_handles_labels())
    return plate


def _of_core(outcome: Outcome) -> str:
    everyone = outcome.details.everyone
    return everyone.sampled if everyone else ""


def shepard(outcome: Outcome, asked: Parameters) -> Plate:
    result, (delta, d), curve = outcome.result, outcome.details.sample.T, outcome.details.curve
    n = len(result.labels)
    rows, options = result.row_count, outcome.options
    pairs = rows * (n - rows) if rows else n * (n - 1) // 2 * (len(result.sources) or 1)
    pairs -= result.missing_pairs
    own_curves = bool(result.sources) or bool(rows and not options.is_plain)
    which = f"{pairs:,} pairs" if len(d) >= pairs else f"A random {len(d):,} of {pairs:,} pairs"
    plate = Plate(asked, "Shepard diagram", f"{which}, {stated(result, 4)}")
    axes = plate.chart(0.75)
    size, alpha = (20, 0.8) if len(d) <= 200 else (9, 0.5) if len(d) <= MANY else (3, 0.2)
    senses = outcome.details.sample_senses
    for sense, (color, marker, name) in _PAIRS.items():
        if (own := (np.zeros(len(d)) if senses is None else senses) == sense).any():
            style: dict[str, Any] = {
                "c": color,
                "marker": marker,
                "alpha": alpha,
                "rasterized": len(d) > MANY,
            }
            label = name if senses is not None and senses.any() else None
            axes.scatter(delta[own], d[own], size * plate.scale, lw=0, label=label, **style)
    if result.bounds and result.bounds.count:
        plate.notes.append(
            "A bound is drawn at its limit, and holds on the side of the line that it points to. "
            f"Violated: {result.bounds.violated:,} of {result.bounds.count:,}."
        )
    ratio = len(curve) == 2 and np.array_equal(curve[:, 0], curve[:, 1])
    axes.plot(
        curve[:, 0],
        curve[:, 1],
        color=ORANGE,
        drawstyle="steps-post" if len(curve) > 2 and options.level == "ordinal" else "default",
        label="Perfect fit" if ratio else "Fitted disparities",
    )
    axes.set(xlabel="Disparity" if own_curves else "Dissimilarity", ylabel="Distance in the map")
    plate.legend(*axes.get_legend_handles_labels())
    return plate


def spectrum(outcome: Outcome, asked: Parameters) -> Plate:
    full, p = outcome.result.full_dimensional, len(outcome.result.configuration[0])
    if full is not None:
        values = np.array(full.singular_values)
        note = f"Of the full-dimensional solution, whose Gower rank is {full.gower_rank}"
    else:
        values = outcome.details.spectrum
        note = f"At λ = 0 in {len(values)} dimensions; the full-dimensional problem was not solved"
    plate = Plate(asked, "Singular values" + _of_core(outcome), note)
    axes = plate.chart()
    shown = values[:MOST_BARS]
    places = np.arange(1, len(shown) + 1)
    axes.bar(places[:p], shown[:p], color=BLUE, label="Dimensions of the map")
    if len(shown) > p:
        axes.bar(places[p:], shown[p:], color="#b9c1cb", label="Squeezed out")
    first = f" (the first {MOST_BARS} of {len(values)})" if len(values) > MOST_BARS else ""
    axes.set(xlabel=f"Dimension{first}", ylabel="Singular value", xlim=(0.3, len(shown) + 0.7))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    plate.legend(*axes.get_legend_handles_labels())
    return plate


def scree(outcome: Outcome, asked: Parameters) -> Plate:
    result, p = outcome.result, len(outcome.result.configuration[0])
    if not result.scree:
        raise refusal(
            "nothing_to_plot.scree_time" if outcome.options.scree else "nothing_to_plot.scree"
        )
    ordinal = outcome.options.level == "ordinal"
    note = f"The best map in each number of dimensions, {len(result.labels):,} objects"
    plate = Plate(asked, "NMDS scree plot" if ordinal else "Scree plot", note)
    axes = plate.chart()
    across, up = np.array([(row.dimensions, row.stress_1) for row in result.scree]).T
    axes.plot(across, up, "o-", color=BLUE, ms=4, lw=1.2, clip_on=False)
    axes.plot(p, result.stress_1, "D", color=ORANGE, ms=6, clip_on=False, label="This map")
    if len(across) * 3.6 * plate.size < plate.room:
        for x, y in zip(across, up, strict=True):
            axes.annotate(f"{y:.3f}", (x, y), (3, 5), textcoords="offset points")
    axes.set(xlabel="Dimensions", ylabel="Stress-1", xlim=(0.7, max(across.max(), p) + 0.7))
    axes.set_ylim(0, 1.12 * max(up.max(), result.stress_1, 1e-3))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    plate.legend(*axes.get_legend_handles_labels())
    if errors := [(r.dimensions, e) for r in result.scree if (e := r.holdout_error) is not None]:
        below = plate.chart(0.35)
        below.plot(*np.transpose(errors), "s-", color=BLUE, ms=4, lw=1.2, clip_on=False)
        below.set(xlabel="Dimensions", ylabel="Error in held-out pairs", xlim=axes.get_xlim())
        below.set_ylim(bottom=0, top=1.12 * max(error for _, error in errors) or 1)
        below.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return plate
