"""The axes that a map is drawn on: a plane with equal scales, or a line with a column of names."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from pfds.errors import refusal
from pfds.notices import remedies
from pfds.plots import labels
from pfds.plots.canvas import GREY, INK
from pfds.plots.marks import FEATURE_TEXT
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds_solver.arrays import Floats, Integers

MOST_LINE_LABELS = 60
MOST_GRID_LINES = 150
Named = list[tuple[float, str]]


def evenly(count: int, most: int) -> Integers:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def _range(asked: Parameters, field: str, usual: tuple[float, float], size: float) -> Floats:
    if (given := getattr(asked, field)) is None:
        return np.array(usual)
    if given[1] - given[0] < 1e-6 * size or np.abs(given).max() > 1e4 * size:
        raise refusal(
            "invalid_plot.range",
            remedies.without(field),
            at=f"/{field}",
            name=field,
            low=usual[0],
            high=usual[1],
        )
    return np.array(given)


def plane(plate: Plate, asked: Parameters, extent: Floats) -> Axes:
    """As tall as the data need, with one unit the same length across and up."""
    low, high = extent.min(axis=0), extent.max(axis=0)
    size = float((high - low).max()) or 1.0
    margin = np.maximum((high - low) * [0.1, 0.07], 0.03 * size)
    low, high = low - margin, high + margin
    across = _range(asked, "xlim", (low[0], high[0]), size)
    up = _range(asked, "ylim", (low[1], high[1]), size)
    span = np.array([np.ptp(across), np.ptp(up)])
    unit = (span / [plate.room, 1.05 * plate.room]).max()
    # A range that was asked for is kept, unless the panel would be a sliver.
    least = [
        60 if asked.xlim else plate.room,
        max(plate.least_height, 0 if asked.ylim else 0.4 * plate.room),
    ]
    box = np.maximum(span / unit, least)
    axes = plate.panel(*box)
    axes.set_xlim(*(across.mean() + np.array([-0.5, 0.5]) * unit * box[0]))
    axes.set_ylim(*(up.mean() + np.array([-0.5, 0.5]) * unit * box[1]))
    if asked.view is None:
        first, second = asked.axes or (1, 2)
        axes.set(xlabel=f"Dimension {first}", ylabel=f"Dimension {second}")
    else:
        axes.set(xlabel="Across the view", ylabel="Up the view")
        azimuth, elevation = asked.view
        plate.notes.append(
            f"Dimensions 1 to 3, seen from azimuth {azimuth:.4g}° and elevation {elevation:.4g}°."
        )
    return axes


def unit_grid(plate: Plate, axes: Axes, flat: bool, unit: str) -> None:
    """A line at each whole number, unless there would be too many to tell apart."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    if max(0 if flat else right - left, high - low) > MOST_GRID_LINES:
        return
    lines = [[(left, y), (right, y)] for y in np.arange(np.ceil(low), high)]
    lines += [] if flat else [[(x, low), (x, high)] for x in np.arange(np.ceil(left), right)]
    axes.add_collection(LineCollection(lines, colors="#e1e5ea", lw=0.5, zorder=0), autolim=False)
    plate.notes.append(f"The grid's lines are {unit} apart.")


def label_plane(
    plate: Plate, placer: labels.Placer, xy: Floats, names: list[str], wanted: bool | None
) -> None:
    seen = np.flatnonzero(placer.inside(xy))
    if wanted is False or not len(seen):
        return
    texts = [names[k] for k in seen]
    placed = labels.annotate(placer, xy[seen], texts, max(6, plate.size - 1), bool(wanted))
    if placed < len(seen):
        plate.notes.append(f"{placed} of {len(seen):,} labelled.")


def line(
    plate: Plate, asked: Parameters, extent: Floats, n: int, objects: Named, features: Named
) -> Axes:
    """The one dimension runs upwards and n places run across, with the names on the right."""
    size = float(np.ptp(extent)) or 1.0
    usual = extent.min() - 0.04 * size, extent.max() + 0.04 * size
    low, high = _range(asked, "ylim", usual, size)
    rows = []
    for named, style, noun in ((objects, {}, ""), (features, FEATURE_TEXT, " features")):
        seen = sorted((row for row in named if low <= row[0] <= high), key=lambda row: row[0])
        longest = labels.LONGEST if plate.width > 320 else 16
        shown = [seen[k] for k in evenly(len(seen), min(MOST_LINE_LABELS, int(plate.width / 8)))]
        names = map(labels.printable, labels.shortened([name for _, name in shown], longest))
        rows += [(x, name, style) for (x, _), name in zip(shown, names, strict=True)]
        if len(shown) < len(seen):
            plate.notes.append(f"{len(shown)} of {len(seen):,}{noun} labelled.")
    rows.sort(key=lambda row: row[0])
    gap, reach = 1.2 * plate.size, 3 * plate.size
    column = max((labels.width_of(row[1], plate.size) + reach for row in rows), default=0)
    width, height = max(plate.room - column, 30), max(0.55 * plate.room, gap * (len(rows) + 1))
    axes = plate.panel(width, height)
    across = _range(asked, "xlim", (0.5 - 0.03 * n, 0.5 + 1.03 * n), n)
    axes.set(xlim=across, ylim=(low, high), xlabel="Place in the order", ylabel="Dimension 1")
    places = MaxNLocator(max(2, int(width / 45)), integer=True, steps=[1, 2, 5, 10])
    ticks = np.asarray(places.tick_values(*across))
    axes.set_xticks(ticks[(ticks >= max(1, across[0])) & (ticks <= min(n, across[1]))])
    if not rows:
        return axes
    wanted = (np.array([row[0] for row in rows]) - low) / (high - low)
    heights, edge = labels.stacked(wanted, gap / height, 0, 1), 1 + (reach - 3) / width
    rules = [[(0, y), (1, y)] for y in wanted]
    leaders = [[(1, y), (edge, end)] for y, end in zip(wanted, heights, strict=True)]
    for segments, color in ((rules, "#e1e5ea"), (leaders, GREY)):
        lines = LineCollection(segments, colors=color, lw=0.5, zorder=0, clip_on=False)
        lines.set_transform(axes.transAxes)
        axes.add_collection(lines, autolim=False)
    for (_, text, style), y in zip(rows, heights, strict=True):
        look: dict[str, Any] = {"color": INK, "va": "center", "transform": axes.transAxes} | style
        axes.text(1 + reach / width, y, text, **look)
    return axes
