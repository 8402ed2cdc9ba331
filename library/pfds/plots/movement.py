"""Who has moved since the map that was followed, and who is new."""

import numpy as np
from matplotlib.collections import LineCollection

from pfds.errors import refusal
from pfds.plots import labels, maps, marks
from pfds.plots.canvas import BLUE, GREY, MANY, ORANGE
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import Scene
from pfds.reporting.outcome import Outcome

GREEN = "#009e73"
MOST_LINES = 2000


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    result, movement, old = outcome.result, outcome.result.movement, outcome.details.old_places
    if movement is None or old is None:
        raise refusal("nothing_to_plot.movement")
    scene = Scene.of(outcome, plain := asked.of_the_frame())
    plate = Plate(asked, "Movement", maps.subtitle(outcome, plain, scene))
    new, moved = np.isnan(old[:, 0]), np.isin(result.labels, movement.moved)
    old = old @ scene.projection
    lengths = np.linalg.norm(old - scene.points, axis=1)
    drawn = np.argsort(-lengths, kind="stable")[: min(MOST_LINES, int((~new).sum()))]
    panel = maps.Map(plate, outcome, plain, scene, old[drawn])
    ends = panel.xy[drawn]
    starts, far = panel.on_paper(old[drawn], ends[:, 0]), moved[drawn]
    colours = [ORANGE if is_far else GREY for is_far in far]
    lines = LineCollection(list(np.stack([starts, ends], 1)), colors=colours, lw=0.7, alpha=0.7)
    lines.set_rasterized(len(drawn) > MANY)
    panel.axes.add_collection(lines, autolim=False)
    kinds = {
        f"Stayed ({(~moved & ~new).sum():,})": (panel.xy[~moved & ~new], BLUE, "o"),
        f"Moved ({moved.sum():,})": (panel.xy[moved], ORANGE, "^"),
        "Its old place": (starts[far], ORANGE, "x"),
        f"New ({new.sum():,})": (panel.xy[new], GREEN, "s"),
    }
    kinds = {name: kind for name, kind in kinds.items() if len(kind[0])}
    for xy, color, marker in kinds.values():
        marks.dots(plate, panel.axes, xy, panel.seen, marker, color=color)
    crowded = panel.seen > labels.ALL_UP_TO // 3
    panel.complete(objects=False, named=np.flatnonzero(moved | new).tolist() if crowded else None)
    plate.legend([marks.handle(plate, *kind[1:]) for kind in kinds.values()], [*kinds])
    plate.notes.insert(
        0,
        f"A line leads from each old place; the root-mean-square shift is {movement.rms_shift:.3g}."
        + f" The longest {MOST_LINES:,} are drawn." * (len(drawn) < int((~new).sum()))
        + f" No longer in the map: {len(movement.removed):,}." * bool(movement.removed)
        + " A move may be partly in dimensions that are not shown." * (len(scene.projection) > 2),
    )
    return plate
