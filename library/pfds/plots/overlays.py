"""What is fitted onto a map: attributes' vectors, and features' arrows or weighted averages.

An arrow points where its variable rises fastest, and its length is proportional to √R², as in
vegan's `envfit`. The attributes' arrows share one scale, and the features' another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch

from pfds.plots.canvas import INK, MUTED
from pfds.plots.labels import BACKING, Placer, shortened
from pfds.plots.marks import FEATURE, FEATURE_TEXT
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import Scene
from pfds.schema.result import Attribute, FeatureScore, ResultDocument
from pfds_solver.arrays import Floats


@dataclass(frozen=True)
class Overlay:
    noun: str
    names: list[str]
    places: Floats
    arrows: bool
    text: dict[str, Any]
    """How the names are written."""


def of(scene: Scene, asked: Parameters) -> list[Overlay]:
    found = [_arrows("vector", scene.vectors, scene, asked, {"color": INK, "weight": "bold"})]
    if averaged := [score for score in scene.features if score.abundance]:
        places = np.array([score.weighted_average for score in averaged]) @ scene.projection
        found.append(
            Overlay("feature", shortened([s.name for s in averaged]), places, False, FEATURE_TEXT)
        )
    else:
        found.append(_arrows("feature", scene.features, scene, asked, FEATURE_TEXT))
    if asked.view is not None:
        tips = scene.projection[:3] * _reach(np.eye(len(scene.projection))[:3], scene, asked) / 2
        seen = np.flatnonzero(np.linalg.norm(scene.projection[:3], axis=1) > 0.05)
        names = [f"Dim. {k + 1}" for k in seen]
        found.append(Overlay("dimension", names, scene.origin + tips[seen], True, {"color": MUTED}))
    return [overlay for overlay in found if overlay.names]


def _arrows(
    noun: str,
    fits: Sequence[Attribute | FeatureScore],
    scene: Scene,
    asked: Parameters,
    text: dict[str, Any],
) -> Overlay:
    fits = [fit for fit in fits if fit.direction]
    tips = np.array([np.array(fit.direction) * max(fit.r_squared, 0) ** 0.5 for fit in fits])
    tips = tips.reshape(-1, len(scene.projection))
    ends = scene.origin + tips @ scene.projection * _reach(tips, scene, asked)
    return Overlay(noun, shortened([fit.name for fit in fits]), ends, True, text)


def _reach(tips: Floats, scene: Scene, asked: Parameters) -> float:
    """The factor that makes the longest nearly as long as the map, or as the part that is shown.

    `tips` have all the map's dimensions, so an arrow that leaves the plane is foreshortened.
    """
    if not tips.any():
        return 1.0
    reach = np.abs(scene.points - scene.origin).max() / np.linalg.norm(tips, axis=1).max()
    for along, centre, given in zip(
        (tips @ scene.projection).T[::-1],
        scene.origin[::-1],
        (asked.ylim, asked.xlim),
        strict=False,
    ):
        limits = given and (given[0] - centre, given[1] - centre)
        if limits and limits[0] < 0 < limits[1] and along.any():
            reach = min(reach, 1 / np.maximum(along / limits[0], along / limits[1]).max())
    return 0.8 * float(reach)


def draw(placer: Placer, overlay: Overlay, starts: Floats, ends: Floats) -> None:
    axes, color = placer.axes, overlay.text["color"]
    if not overlay.arrows:
        axes.scatter(ends[:, 0], ends[:, 1], s=12, marker="+", color=FEATURE, lw=0.7, zorder=4)
        placer.avoid(ends, 1.5)
        return
    width = 1.1 if overlay.noun == "vector" else 0.7
    for start, end in zip(starts, ends, strict=True):
        arrow = FancyArrowPatch(tuple(start), tuple(end), arrowstyle="-|>", shrinkA=0, shrinkB=0)
        arrow.set(mutation_scale=7, color=color, lw=width, zorder=5)
        axes.add_artist(arrow)
        placer.avoid(np.linspace(start, end, 30), 0.5)


def name(
    plate: Plate, placer: Placer, overlay: Overlay, starts: Floats, ends: Floats, crowded: bool
) -> None:
    size = plate.size if overlay.noun == "vector" else max(6, plate.size - 1.5 + crowded)
    style = overlay.text | ({"bbox": BACKING} if crowded else {})
    seen = np.flatnonzero(placer.inside(ends))
    outwards = ends - starts if overlay.arrows else [None] * len(ends)
    placed = sum(placer.put(ends[k], overlay.names[k], size, 6, outwards[k], **style) for k in seen)
    if placed < len(seen):
        plate.notes.append(f"{placed} of {len(seen)} {overlay.noun}s labelled.")


def described(result: ResultDocument, found: list[Overlay]) -> list[str]:
    notes = []
    for overlay in (overlay for overlay in found if overlay.noun == "feature"):
        count, total = len(overlay.names), len(result.feature_scores)
        which = "the features" if count == total else f"{count} of {total:,} features"
        notes.append(
            f"Thin arrows are {which}, scaled by √R²."
            if overlay.arrows
            else f"Crosses (+) are weighted averages of {which}."
        )
    return notes
