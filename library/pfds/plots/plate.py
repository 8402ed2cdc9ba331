"""A figure laid out from the top down: title, panels, legends and notes, each in its own room.

Lengths are in points, which is the figure's own resolution. The width is as asked and the height is
what the parts need. Nothing moves once placed, so labels can be fitted before anything is drawn.
"""

from collections.abc import Sequence
from typing import Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation

from pfds.plots.canvas import INK, MUTED, Picture, font_size, lacks_letters
from pfds.plots.labels import printable, shortened
from pfds.plots.parameters import Parameters

EDGE = 5
Weight = Literal["normal", "bold"]


class Plate:
    def __init__(self, asked: Parameters, title: str, note: str) -> None:
        self.figure = Picture((asked.width, 10), dpi=72)
        self._renderer = FigureCanvasAgg(self.figure).get_renderer()  # type: ignore[no-untyped-call]
        self.width, self.size = 72 * asked.width, font_size(asked.width)
        self.scale = min(1.0, asked.width / 7) ** 0.7
        """For the areas of markers."""
        self.left = 6.5 * self.size
        self.room = self.width - self.left - 1.4 * self.size
        """The width that a panel may take."""
        self.notes: list[str] = []
        """Sentences for the foot of the figure."""
        self.least_height = 60.0
        """Of a panel, so that a legend beside it ends before it does."""
        self._depth = float(EDGE)
        self._boxes: dict[Axes, tuple[float, float, float, float]] = {}
        corner = ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        self._from_top = Affine2D().scale(1 / 72, -1 / 72) + self.figure.dpi_scale_trans + corner
        self._indent = self.left if asked.width >= 4.5 else EDGE
        self.write(title if asked.title is None else asked.title, self.size + 2, INK, "bold")
        self.write(note, self.size, MUTED)

    def write(self, text: str, size: float, color: str, weight: Weight = "normal") -> None:
        room = 0.97 * (self.width - self._indent - EDGE)
        for line in self._wrapped(printable(text, 5000), room, size, weight):
            self._depth += 1.35 * size
            at = self._indent, self._depth - 0.35 * size
            self.figure.text(
                *at, line, size=size, color=color, weight=weight, transform=self._from_top
            )

    def panel(self, width: float, height: float) -> Axes:
        """With room beneath for ticks and a name."""
        top = self._depth + 1.2 * self.size
        axes = self._axes(self.left, top, width, height)
        self._depth = top + height + 3.1 * self.size + 4
        for axis, length in ((axes.xaxis, width), (axes.yaxis, height)):
            bins = int(min(8, max(2, length / (4.5 * self.size))))
            axis.set_major_locator(MaxNLocator(bins + 1, steps=[1, 2, 5, 10]))
        return axes

    def chart(self, shape: float = 0.58) -> Axes:
        return self.panel(self.room, shape * self.room)

    def legend(self, handles: Sequence[Artist], names: Sequence[str], title: str = "") -> None:
        """Beneath what there is, in as few rows as fit."""
        room = self.width - self._indent - EDGE
        names = [self._fitted(name, room - 3 * self.size) for name in names]
        widths = [self._width(name, self.size) + 2.9 * self.size for name in names]
        for rows in range(1, len(names) + 1):
            columns = -(-len(names) // rows)
            if columns * max(widths) <= room or (rows == 1 and sum(widths) <= room):
                break
        legend = self._legend(handles, names, self._fitted(title, room / 1.15), columns)
        legend.set_bbox_to_anchor((self._indent, self._depth), self._from_top)
        self._depth += legend.get_window_extent(self._renderer).height + 0.6 * self.size

    def legend_beside(self, handles: Sequence[Artist], names: Sequence[str], title: str) -> bool:
        """To the right of the next panel, which narrows. False if it would crowd that panel."""
        names, title = [printable(name, 60) for name in shortened(names, 60)], printable(title, 60)
        widths = [self._width(name, self.size) + 2 * self.size for name in names]
        width = max(*widths, self._width(title, self.size, "bold")) + self.size
        if self.width < 400 or len(names) > 13 or width > 0.3 * self.room:
            return False
        self.room -= width
        legend = self._legend(handles, names, title, 1)
        top = self._depth + 1.2 * self.size
        legend.set_bbox_to_anchor((self.width - width, top), self._from_top)
        self.least_height = legend.get_window_extent(self._renderer).height
        return True

    def colour_bar(self, colours: ScalarMappable, name: str) -> None:
        width = min(self.width - self.left - 2 * self.size, 220)
        axes = self._axes(self.left, self._depth + 3, width, 0.8 * self.size)
        bar = self.figure.colorbar(colours, axes, orientation="horizontal", ticks=MaxNLocator(4))
        bar.set_label(self._fitted(name, width))
        axes.spines["outline"].set_visible(False)
        self._depth += 4 * self.size + 7

    def finished(self) -> Figure:
        self.write(" ".join(self.notes), max(6, self.size - 1.5), MUTED)
        if lacks_letters(self.figure):
            first = len(self.figure.texts)
            note = "Boxes stand for letters that the fonts lack. The SVG has them as text."
            self.write(note, max(6, self.size - 1.5), MUTED)
            self.figure.not_in_svg = self.figure.texts[first:]
        self.figure.set_size_inches(self.width / 72, round(self._depth + EDGE) / 72)
        for axes in self._boxes:
            self._position(axes)
        return self.figure

    def _legend(
        self, handles: Sequence[Artist], names: list[str], title: str, columns: int
    ) -> Legend:
        legend = self.figure.legend(
            handles,
            ["name"] * len(names),
            title=title or None,
            title_fontproperties={"weight": "bold"},
            alignment="left",
            loc="upper left",
            ncols=columns,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.4,
            handletextpad=0.4,
            columnspacing=1,
            labelspacing=0.4,
        )
        # Given at once, a name that begins with an underscore would mean "leave me out".
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
        return legend

    def _axes(self, left: float, top: float, width: float, height: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._boxes[axes] = left, top, width, height
        self._position(axes)
        return axes

    def _position(self, axes: Axes) -> None:
        (left, top, width, height), (across, up) = self._boxes[axes], self.figure.bbox.size
        axes.set_position((left / across, 1 - (top + height) / up, width / across, height / up))

    def _width(self, text: str, size: float, weight: Weight = "normal") -> float:
        font = FontProperties(size=size, weight=weight)
        return float(self._renderer.get_text_width_height_descent(text, font, False)[0])

    def _fitted(self, name: str, room: float) -> str:
        shorter = (printable(name, longest) for longest in range(80, 4, -4))
        return next((text for text in shorter if self._width(text, self.size) <= room), "…")

    def _wrapped(self, text: str, room: float, size: float, weight: Weight) -> list[str]:
        lines, text = [], text.strip()
        while text:
            end = min(len(text), int(4 * room / size))
            while end > 1 and (width := self._width(text[:end], size, weight)) > room:
                end = max(1, min(end - 1, int(end * room / width)))
            if end < len(text) and (space := text.rfind(" ", 0, end + 1)) > 0:
                end = space
            lines.append(text[:end])
            text = text[end:].lstrip()
        return lines
