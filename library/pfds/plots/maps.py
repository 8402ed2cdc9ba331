"""The map, with its groups, vectors and features, in one dimension or in a plane."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from pfds.plots import captions, frames, labels, marks, overlays, regions
from pfds.plots.canvas import INK, MUTED
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import Scene, is_antigenic, special
from pfds.reporting.interpretation import stated
from pfds.reporting.outcome import Outcome
from pfds_solver.arrays import Floats, Integers

_PROMINENT: dict[str, Any] = {"color": INK, "weight": "bold", "bbox": labels.BACKING}


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    scene = Scene.of(outcome, asked)
    title = "NMDS" if outcome.options.level == "ordinal" else "Map"
    title = (
        "Antigenic map"
        if is_antigenic(outcome)
        else "Unfolding"
        if outcome.result.row_count
        else "Common map"
        if outcome.result.sources
        else title
    )
    if asked.rival is not None:
        title += f", rival {asked.rival}"
    plate = Plate(asked, title, subtitle(outcome, asked, scene))
    Map(plate, outcome, asked, scene).complete()
    return plate


def subtitle(outcome: Outcome, asked: Parameters, scene: Scene) -> str:
    result, (n, p) = outcome.result, (len(scene.names), len(scene.projection))
    note = f"{n:,} objects" if scene.kept.all() else f"{scene.kept.sum():,} of {n:,} objects"
    note += f" in {p} dimensions" if p > 2 else ""
    note += ", weighted" * bool(result.weights_layout or outcome.options.weight_power)
    if asked.title is not None and outcome.options.level == "ordinal":
        note = f"NMDS of {note}"
    if asked.rival is not None:
        whose = "" if asked.title is None else f"rival {asked.rival}, "
        return f"{note}, {whose}Stress-1 {result.rivals[asked.rival - 1].stress_1:.4g}"
    return f"{note}, {stated(result, 4)}{', proven best' * result.optimality.proven}"


class Map:
    """A panel that holds a scene and any `more` places. Other plots add to it, then complete it."""

    def __init__(
        self,
        plate: Plate,
        outcome: Outcome,
        asked: Parameters,
        scene: Scene,
        more: Floats | None = None,
    ) -> None:
        self.plate, self.result, self.asked, self.scene = plate, outcome.result, asked, scene
        self.options = outcome.options
        self.key = marks.Key(plate, scene)
        self.outlines = regions.of_groups(scene, asked.ellipses) if asked.ellipses else {}
        self.overlays = overlays.of(scene, asked)
        parts = [scene.points, *self.outlines.values(), *(o.places for o in self.overlays)]
        extent = np.vstack(parts if more is None else [*parts, more])
        self.flat = extent.shape[1] == 1
        if self.flat:
            x = scene.points[:, 0]
            self.xy = np.column_stack([x.argsort(kind="stable").argsort() + 1, x])
            named = np.flatnonzero(scene.kept & (asked.labels is not False))
            features = [
                row
                for overlay in self.overlays
                if not overlay.arrows
                for row in zip(overlay.places[:, 0], overlay.names, strict=True)
            ]
            objects = [(x[k], scene.names[k]) for k in named]
            self.axes = frames.line(plate, asked, extent, len(x), objects, features)
            self._make_strip()
        else:
            self.key.beside()
            self.xy, self.axes = scene.points, frames.plane(plate, asked, extent)
        if is_antigenic(outcome) and self.options.is_plain and self.options.power == 1:
            frames.unit_grid(plate, self.axes, self.flat, "one two-fold dilution")
        self.placer = labels.Placer(self.axes)
        self.seen = int(self.placer.inside(self.xy[scene.kept]).sum())

    def _make_strip(self) -> None:
        """On a line, groups' bars and then arrows stand side by side, left of the objects."""
        arrows = sum(len(overlay.names) for overlay in self.overlays if overlay.arrows)
        widths = np.array([1.0] * len(self.outlines) + [2.5] * arrows)
        low, high = self.axes.get_xlim()
        strip = (high - low) * min(0.045 * widths.sum(), 1)
        self.axes.set_xlim(low - strip, high)
        self.slots = iter(low - strip * (1 - (widths.cumsum() - widths / 2) / (widths.sum() or 1)))

    def on_paper(self, places: Floats, across: Floats | float) -> Floats:
        """In one dimension a place is only a height, and needs somewhere to stand."""
        if not self.flat:
            return places
        return np.stack(np.broadcast_arrays(across, places[..., 0]), axis=-1)

    def complete(self, objects: bool = True, named: list[int] | None = None) -> None:
        """Draw the scene; without `objects` if the caller has, and labelling only the `named`."""
        plate, scene, crowded = self.plate, self.scene, self.seen > labels.ALL_UP_TO
        if objects:
            self.key.draw(self.axes, self.xy, self.seen)
        if not crowded:
            shown = self.xy[scene.kept]
            self.placer.avoid(shown[self.placer.inside(shown)], 3 * plate.scale**0.5)
        self._outline_groups()
        spans = self._spans()
        for overlay, starts, ends in spans:
            overlays.draw(self.placer, overlay, starts, ends)
        for overlay, starts, ends in spans:
            if overlay.arrows:
                overlays.name(plate, self.placer, overlay, starts, ends, crowded)
        self._ring_the_marked()
        self._name_groups(crowded)
        wanted = self.asked.labels
        if wanted is None and crowded and (scene.grouping or scene.shading):
            wanted = False
        if not self.flat:
            chosen = np.flatnonzero(scene.kept) if named is None else np.array(named, int)
            chosen = self._mark_special(chosen[~np.isin(chosen, scene.marked)], wanted)
            names = [scene.names[k] for k in chosen]
            frames.label_plane(plate, self.placer, self.xy[chosen], names, wanted)
        for overlay, starts, ends in spans:
            if not overlay.arrows and not self.flat:
                overlays.name(plate, self.placer, overlay, starts, ends, crowded)
        self.key.beneath()
        if self.seen < scene.kept.sum():
            plate.notes.append(f"The figure is cropped to {self.seen:,} of its objects.")
        plate.notes[:0] = [
            *self._outlines_said(),
            *captions.of_groups(scene, self.result, self.options, self.asked.groups is None),
            *captions.of_vectors(scene, self.options),
            *overlays.described(self.result, self.overlays),
        ]

    def _ring_the_marked(self) -> None:
        for k in self.scene.marked:
            xy, name, size = self.xy[k], self.scene.names[k], self.plate.size
            if self.scene.kept[k] and self.placer.inside(xy[None])[0]:
                self.axes.scatter(xy[0], xy[1], s=70, fc="none", ec=INK, lw=1, zorder=6)
                if not self.placer.put(xy, name, size, 6, **_PROMINENT):
                    self.axes.text(
                        xy[0], xy[1], f"  {labels.printable(name)}", zorder=7, **_PROMINENT
                    )

    def _mark_special(self, chosen: Integers, wanted: bool | None) -> Integers:
        """Ring and name the columns, or the fixed points. Returns the others to be named."""
        scene, marked = self.scene, special(self.result)
        if not marked.any():
            return chosen
        if scene.shading or not scene.grouping or scene.grouping.attribute.name:
            xy = self.xy[marked & scene.kept]
            self.axes.scatter(
                xy[:, 0],
                xy[:, 1],
                s=90 * self.plate.scale,
                marker="D",
                fc="none",
                ec=INK,
                lw=0.7,
                zorder=4,
            )
            columns = "sera" if self.options.conversion == "titre" else "columns"
            what = columns if self.result.row_count else "fixed points"
            self.plate.notes.append(f"Diamonds mark the {what}.")
        most = labels.ALL_UP_TO if wanted or self.seen <= labels.ALL_UP_TO else 40
        if not self.result.row_count or self.asked.labels is False or marked.sum() > most:
            return chosen
        for k in chosen[marked[chosen] & self.placer.inside(self.xy[chosen])]:
            self.placer.put(
                self.xy[k], scene.names[k], max(6, self.plate.size - 1), 6, **_PROMINENT
            )
        rows: Integers = chosen[~marked[chosen]]
        return rows if wanted or len(rows) <= 30 else rows[:0]

    def _spans(self) -> list[tuple[overlays.Overlay, Floats, Floats]]:
        """Each overlay with its starts and ends."""
        (low, high), spans = self.axes.get_xlim(), []
        for overlay in self.overlays:
            across = np.full(len(overlay.names), high - 0.01 * (high - low))
            if self.flat and overlay.arrows:
                across = np.array([next(self.slots) for _ in overlay.names])
            starts = self.on_paper(np.zeros_like(overlay.places) + self.scene.origin, across)
            spans.append((overlay, starts, self.on_paper(overlay.places, across)))
        return spans

    def _outline_groups(self) -> None:
        if (grouping := self.scene.grouping) is None:
            return
        for code, outline in self.outlines.items():
            color, marker = marks.look(grouping, code)
            color = MUTED if self.scene.shading else color
            if self.flat:
                bar = self.on_paper(outline, next(self.slots))
                self.axes.plot(*bar.T, "_-", color=color, lw=1.2, ms=5, zorder=2)
                self.axes.plot(*bar.mean(axis=0), marker, color=color, mfc="white", ms=4.5)
                continue
            self.placer.shun(outline)
            fill = to_rgba(color, 0.08 if len(self.outlines) <= 10 else 0)
            for face, edge, height in (
                (fill, "none", 1),
                ("none", color, 3.5 if self.seen > 400 else 2),
            ):
                shape = PolyCollection([outline], fc=face, ec=edge, lw=0.9, zorder=height)
                self.axes.add_collection(shape, autolim=False)

    def _name_groups(self, crowded: bool) -> None:
        """At their centres, where a legend alone would leave the reader hunting."""
        grouping = self.scene.grouping
        if grouping is None or self.flat:
            return
        many = crowded and 7 < len(grouping.shown) <= self.plate.room / 9
        if not (many or (self.scene.shading and self.outlines)):
            return
        for code, name in grouping.shown.items():
            centre = np.median(self.xy[grouping.codes == code], axis=0)
            if code >= 0 and self.placer.inside(centre[None])[0]:
                self.placer.put(centre, name, max(6, self.plate.size - 1.5), 2, **_PROMINENT)

    def _outlines_said(self) -> list[str]:
        grouping, kind, q = self.scene.grouping, self.asked.ellipses, self.scene.points.shape[1]
        if grouping is None or kind is None:
            return []
        notes = [regions.meaning(kind, q, self.options.strata is None)]
        if len(self.outlines) < len(grouping.shown.keys() - {-1}):
            notes.append(f"Groups of fewer than {regions.fewest(kind, q)} have none.")
        return notes
