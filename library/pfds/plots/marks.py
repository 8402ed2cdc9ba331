"""The objects' markers, and the key to them.

Groups differ in shape as well as in colour, unless a second factor has the shapes. The colours are
Okabe and Ito's for up to seven groups and Paul Tol's muted ones for more, both made for
colour-blind readers; numbers get viridis.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from pfds.plots.canvas import BLUE, GREY, INK, MANY, MUTED
from pfds.plots.plate import Plate
from pfds.plots.scene import MOST_GROUPS, Grouping, Scene
from pfds_solver.arrays import Floats

FEATURE = "#7a3b10"
FEATURE_TEXT: dict[str, Any] = {"color": FEATURE, "style": "italic"}
_FEW = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
_MORE = [
    "#332288", "#cc6677", "#117733", "#88ccee", "#882255",
    "#ddcc77", "#44aa99", "#aa4499", "#999933", "#000000",
]  # fmt: skip
_SHAPES = {"o": 1, "^": 1.15, "s": 0.85, "D": 0.75, "v": 1.15}
_SHAPES |= {"P": 1.25, "*": 1.9, "<": 1.15, "X": 1.25, ">": 1.15}
"""With the areas at which they look alike in size."""
_NO_VALUE = "No value"


def look(grouping: Grouping, code: int) -> tuple[str, str]:
    """A group's colour and shape, which are the same whichever others are shown."""
    if code < 0:
        return GREY, "x"
    count = len(grouping.attribute.groups or [])
    if count > MOST_GROUPS:
        code, count = list(grouping.shown).index(code), len(grouping.shown)
    colours = _FEW if count <= len(_FEW) else _MORE
    return colours[code % 10], list(_SHAPES)[(code + 3 * (code // 10)) % 10]


def dots(plate: Plate, axes: Axes, xy: Floats, n: int, marker: str = "o", **style: Any) -> None:
    """Some of n objects, which are the smaller the more there are."""
    size, alpha = (34, 1.0) if n <= 60 else (18, 0.9) if n <= 400 else (9, 0.8)
    size *= (
        plate.scale ** (1 if n <= 400 else 1.7)
        * _SHAPES.get(marker, 0.6)
        * min(1.0, (MANY / max(n, 1)) ** 0.6)
    )
    style = {"lw": 0 if marker in _SHAPES else 0.6, "alpha": alpha, "zorder": 3} | style
    axes.scatter(xy[:, 0], xy[:, 1], s=size, marker=marker, rasterized=n > MANY, **style)


def handle(plate: Plate, color: str, marker: str) -> Line2D:
    size = 0.68 * plate.size * _SHAPES.get(marker, 0.7) ** 0.5
    edge = 0 if marker in _SHAPES else 0.8
    return Line2D([], [], color=color, marker=marker, ls="", ms=size, mew=edge)


class Key:
    """Draws a scene's objects, and says what their colours and shapes mean."""

    def __init__(self, plate: Plate, scene: Scene) -> None:
        self.plate, self.scene, self.title = plate, scene, ""
        self.entries: list[tuple[Line2D, str]] = []
        self.gaps = np.zeros_like(scene.kept)
        if grouping := scene.grouping:
            self.title = grouping.attribute.name
            for code, name in grouping.shown.items():
                color, shape = look(grouping, code)
                symbol = handle(plate, MUTED if scene.shading else color, shape)
                if scene.shapes:  # a bar, which none of the shapes is
                    symbol.set(marker="_", ms=plate.size, mew=0.5 * plate.size)
                self.entries.append((symbol, name if code >= 0 else _NO_VALUE))
        if shading := scene.shading:
            self.gaps = np.isnan(shading.values)
            known = shading.values[~self.gaps]
            self.colours = ScalarMappable(Normalize(known.min(), known.max()), "viridis")
            if (self.gaps & scene.kept).any():
                name = f"No {shading.name}" if grouping else _NO_VALUE
                self.entries.append((handle(plate, GREY, "+"), name))

    def beside(self) -> None:
        """Before the panel is made: put the legend at its right, if there is room."""
        handles, names = [h for h, _ in self.entries], [name for _, name in self.entries]
        if self.scene.grouping and self.plate.legend_beside(handles, names, self.title):
            self.entries = []

    def beneath(self) -> None:
        if self.scene.shading:
            self.plate.colour_bar(self.colours, self.scene.shading.name)
        if self.entries:
            handles, names = zip(*self.entries, strict=True)
            self.plate.legend(handles, names, self.title)
        if shapes := self.scene.shapes:
            symbols = [handle(self.plate, MUTED, look(shapes, code)[1]) for code in shapes.shown]
            words = [name if code >= 0 else _NO_VALUE for code, name in shapes.shown.items()]
            self.plate.legend(symbols, words, shapes.attribute.name)

    def draw(self, axes: Axes, xy: Floats, n: int) -> None:
        scene, plate = self.scene, self.plate
        parts = [(scene.kept, BLUE, "o")]
        if grouping := scene.grouping:
            # Small groups go on top of large ones, and all on top of objects without a value.
            codes = sorted(grouping.shown, key=lambda k: (k >= 0, -(grouping.codes == k).sum()))
            parts = [(grouping.codes == code, *look(grouping, code)) for code in codes]
        if shapes := scene.shapes:
            parts = [
                (members & (shapes.codes == code), color, look(shapes, code)[1])
                for members, color, _ in parts
                for code in shapes.shown
            ]
        if (lacking := self.gaps & scene.kept).any():
            dots(plate, axes, xy[lacking], n, "+", color=GREY)
        for members, color, shape in parts:
            members, style = members & ~self.gaps, dict[str, Any](color=color)
            if scene.shading:
                style = {"c": self.colours.to_rgba(scene.shading.values[members])}
                if n <= 400 and shape in _SHAPES:
                    style |= {"edgecolors": INK, "lw": 0.3}
            if members.any():
                dots(plate, axes, xy[members], n, shape, **style)
