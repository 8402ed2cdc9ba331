"""Labels that do not pile up. Lengths are in points, which is the figure's own resolution."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from os.path import commonprefix
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from pfds.plots.canvas import GREY, INK
from pfds_solver.arrays import Floats, Integers

LONGEST = 28
ALL_UP_TO = 150
"""Up to this many objects every label is tried; past it, a selection spread over the map."""
MOST_TRIED = 400
BACKING = {"fc": "white", "ec": "none", "alpha": 0.88, "pad": 0.8}
_GAPS = [4.0, 12.0, 22.0, 34.0, 48.0, 64.0]
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def printable(label: str, longest: int = LONGEST) -> str:
    """On one line, without what XML forbids, and shortened in the middle."""
    label = re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", " ", label)
    half = longest // 2
    return label if len(label) <= longest else f"{label[: half - 1]}…{label[-half:]}"


def shortened(names: Sequence[str], longest: int = LONGEST) -> list[str]:
    """In so many letters, and no two alike. Those that would be keep the part where they begin to
    differ, and a number if that is not enough."""
    texts = [name if len(name) <= longest else printable(name, longest) for name in names]

    def alike() -> list[list[int]]:
        groups = defaultdict(list)
        for k in (k for k, name in enumerate(names) if len(name) > longest):
            groups[texts[k]].append(k)
        return [group for group in groups.values() if len(group) > 1]

    head = longest * 2 // 7
    for group in alike():
        start = max(head, len(commonprefix([names[k] for k in group])) - 4)  # noqa: RUF071
        end = start + longest - head - 2
        for k in group:
            texts[k] = f"{names[k][:head]}…{names[k][start:end]}{'…' * (len(names[k]) > end)}"
    for group in alike():
        for number, k in enumerate(group, 1):
            texts[k] = f"{texts[k][: longest - 7]}… {number}"
    return texts


def width_of(label: str, size: float) -> float:
    """A slight overestimate, since an SVG's viewer may have other fonts."""
    return size * sum(
        1.0
        if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@%"
        else 0.38
        if c in " .,:;-iljtfrI'|()/"
        else 0.72
        if c.isupper()
        else 0.64
        for c in label
    )


def spread_out(points: Floats, count: int) -> Integers:
    """Indices of points, each as far as can be from those before it."""
    chosen = [int(((points - points.mean(axis=0)) ** 2).sum(axis=1).argmax())]
    nearest = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        nearest = np.minimum(nearest, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        nearest[chosen[-1]] = -1
        chosen.append(int(nearest.argmax()))
    return np.array(chosen)


class Placer:
    """Puts each text in the nearest free place round its point. The first come are best served."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        # What is taken, as boxes with a centre and a half-size.
        self.centres, self.halves = np.empty((0, 2)), np.empty((0, 2))
        self.lines = np.empty((0, 2))
        """Points along the lines that a text crosses only if it must."""

    def inside(self, xy: Floats) -> NDArray[np.bool_]:
        low, high = self.axes.viewLim.get_points()
        return np.asarray(((low <= xy) & (xy <= high)).all(axis=1))

    def avoid(self, xy: Floats, radius: float = 2.5) -> None:
        points = self.axes.transData.transform(xy)
        self.centres = np.vstack([self.centres, points])
        self.halves = np.vstack([self.halves, np.full_like(points, radius)])

    def shun(self, outline: Floats) -> None:
        corners = self.axes.transData.transform(np.vstack([outline, outline[:1]]))
        along = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
        steps = np.linspace(0, along[-1], int(min(along[-1] / 3, 400)))
        points = np.column_stack([np.interp(steps, along, side) for side in corners.T])
        self.lines = np.vstack([self.lines, points])

    def put(
        self,
        xy: Floats,
        label: str,
        size: float,
        rings: int = 4,
        towards: Floats | None = None,
        **style: Any,
    ) -> bool:
        """Try so many rings of places, first on the side `towards`. False if none is free."""
        axes, text = self.axes, printable(label)
        point, (low, high) = axes.transData.transform(xy), axes.bbox.get_points()
        wider = 1.13 if "weight" in style else 1.0
        half = np.array([wider * width_of(text, size) / 2 + 0.5, size * 0.58])
        sides = _DIRECTIONS / np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)
        order = np.arange(8) if towards is None else np.argsort(-sides @ towards, kind="stable")
        order, gaps = np.tile(order, rings), np.repeat(_GAPS[:rings], 8)[:, None]
        directions, reach = _DIRECTIONS[order], sides[order] * gaps
        places = point + reach + directions * half
        clash = (np.abs(places[:, None] - self.centres) < half + self.halves).all(axis=2)
        within = ((places - half > low) & (places + half < high + 4)).all(axis=1)
        if not (free := within & ~clash.any(axis=1)).any():
            return False
        crossed = (np.abs(places[:8, None] - self.lines) < half).all(axis=2).any(axis=1)
        clear = free[:8] & ~crossed
        best = int(clear.argmax() if clear.any() else free.argmax())
        self.centres = np.vstack([self.centres, places[best]])
        self.halves = np.vstack([self.halves, half])
        to_data = axes.transData.inverted().transform
        x, y = to_data(point + reach[best] + directions[best] * half * [0, 1])
        side = ("center", "left", "right")[directions[best, 0]]
        axes.text(x, y, text, size=size, ha=side, va="center", zorder=6, **style)
        if gaps[best] > _GAPS[0]:
            ends = np.array([xy, to_data(point + reach[best])])
            axes.plot(*ends.T, color=style.get("color", GREY), lw=0.4, alpha=0.8, zorder=2)
        return True


def annotate(placer: Placer, xy: Floats, labels: list[str], size: float, every: bool) -> int:
    """Label objects, or of many a selection unless `every`. Returns how many found a place."""
    points = placer.axes.transData.transform(xy)
    if len(xy) <= ALL_UP_TO:
        size = size if len(xy) <= 50 else max(6, size - 2)
        crowding = np.exp(-(((points[:, None] - points) / 30) ** 2).sum(axis=2)).sum(axis=1)
        return sum(placer.put(xy[k], labels[k], size) for k in np.argsort(-crowding, kind="stable"))
    tried = spread_out(points, MOST_TRIED if every else round(placer.axes.bbox.width / 14))
    placed = [k for k in tried if placer.put(xy[k], labels[k], max(6, size - 2), 1, bbox=BACKING)]
    placer.axes.scatter(xy[placed, 0], xy[placed, 1], s=12, fc="none", ec=INK, lw=0.6, zorder=4)
    return len(placed)


def stacked(wanted: Floats, gap: float, low: float, high: float) -> Floats:
    """Rising positions near the wanted ones, at least `gap` apart, between `low` and `high`."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(wanted))
    base = isotonic_regression(wanted - steps).x
    positions: Floats = np.clip(base, low, max(low, high - steps[-1])) + steps
    return positions
