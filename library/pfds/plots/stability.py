"""How much of a map is owed to chance: each object's ellipse, or a permutation test's null."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.ticker import MaxNLocator

from pfds.analysis.stability import StabilityReport
from pfds.errors import refusal
from pfds.notices import remedies
from pfds.notices.text import counted
from pfds.plots import maps, marks, regions
from pfds.plots.canvas import BLUE, MUTED, ORANGE
from pfds.plots.labels import ALL_UP_TO
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import Scene
from pfds.reporting.outcome import Outcome
from pfds_solver.arrays import Floats, Integers

MOST_INK = 8
"""The sum of the objects' standard errors, in widths of the map, past which ellipses blur."""


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    report, method = outcome.result.stability, outcome.options.stability
    if method is None:
        raise refusal("nothing_to_plot.stability")
    if report is None or not (report.null_stress_1 or report.covariances):
        raise refusal("nothing_to_plot.replicates", method=method)
    return (_null if report.null_stress_1 else _ellipses)(outcome, asked, report)


def _ellipses(outcome: Outcome, asked: Parameters, report: StabilityReport) -> Plate:
    if asked.rival is not None:
        raise refusal(
            "invalid_plot.of_rival", remedies.without("rival"), at="/rival", what="Stability"
        )
    scene = Scene.of(outcome, asked)
    covariances = scene.projection.T @ np.array(report.covariances) @ scene.projection
    kept = _legible(scene, covariances)
    n = len(kept)
    outlines = regions.ellipses(scene.points[kept], covariances[kept], 64 if n <= 400 else 24)
    title = f"{'NMDS stability' if outcome.options.level == 'ordinal' else 'Stability'}"
    plate = Plate(asked, f"{title}: {report.method}", maps.subtitle(outcome, asked, scene))
    panel = maps.Map(plate, outcome, asked, scene, outlines.reshape(-1, outlines.shape[2]))
    colours = to_rgba_array([MUTED if scene.shading else BLUE] * n)
    if scene.grouping and not scene.shading:
        colours = to_rgba_array(
            [marks.look(scene.grouping, k)[0] for k in scene.grouping.codes[kept]]
        )
    faint = min(1.0, (60 / n) ** 0.4)
    shapes = PolyCollection(
        list(panel.on_paper(outlines, panel.xy[kept, :1])),
        fc=colours * [1, 1, 1, 0.07 * (panel.seen <= ALL_UP_TO)],
        ec=colours * [1, 1, 1, 0.7 * faint],
        lw=(1.4 if panel.flat else 0.6) * faint**0.5,
        rasterized=n > 1000,
    )
    panel.axes.add_collection(shapes, autolim=False)
    if n < scene.kept.sum():
        plate.notes.append(f"Ellipses are drawn for a random {n:,} objects, as more would blur.")
    panel.complete()
    shape, reach = "bar" if panel.flat else "ellipse", regions.reach(scene.points.shape[1])
    figures = f"Stability {report.stability:.3f}"
    if report.cross_validity is not None:
        figures += f", cross-validity {report.cross_validity:.3f}"
    if report.rearranged_by:
        count = counted(len(report.rearranged_by), "object")
        plate.notes.append(f"Without any one of {count}, another arrangement fits better.")
    plate.notes.insert(
        0,
        f"Each object's {shape} shows the spread of its place, out to {reach}, from "
        f"{report.replicates:,} {report.method} replicates; it is not a confidence region. "
        f"{figures}.",
    )
    return plate


def _legible(scene: Scene, covariances: Floats) -> Integers:
    """Every object, or of many as large a sample as leaves their ellipses distinct."""
    kept = np.flatnonzero(scene.kept)
    if len(kept) <= ALL_UP_TO or scene.points.shape[1] == 1:
        return kept
    size = np.sqrt(np.abs(np.trace(covariances[kept], axis1=1, axis2=2))).mean()
    room = MOST_INK * np.ptp(scene.points, axis=0).max()
    count = len(kept) if size * len(kept) <= room else max(40, int(room / size))
    return np.sort(np.random.default_rng(0).choice(kept, count, replace=False))


def _null(outcome: Outcome, asked: Parameters, report: StabilityReport) -> Plate:
    null, observed = np.array(report.null_stress_1), outcome.result.stress_1
    note = f"Stress-1 {observed:.4g}, p\xa0=\xa0{report.p_value:.2g}"
    ordinal = outcome.options.level == "ordinal"
    plate = Plate(asked, "NMDS permutation test" if ordinal else "Permutation test", note)
    axes = plate.chart()
    low, high = min(null.min(), observed), max(null.max(), observed)
    span = max(high - low, 0.01)
    # Bars stay wide enough to see when the observed value lies far from them all.
    step = max(np.ptp(null) / min(30, 2 * len(null) ** 0.5), span / 90)
    edges = null.min() + step * (np.arange(int(np.ptp(null) / step) + 3) - 0.5)
    what = "columns" if report.shuffled == "columns" else "dissimilarities"
    name = f"{len(null):,} fits to shuffled {what}"
    axes.hist(null, edges.tolist(), color=BLUE, ec="white", lw=0.3, label=name)
    axes.axvline(observed, color=ORANGE, lw=1.5, ls="--", label="Observed")
    axes.set(xlabel="Stress-1", ylabel="Replicates", xlim=(low - 0.06 * span, high + 0.06 * span))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    plate.legend(*axes.get_legend_handles_labels())
    return plate
