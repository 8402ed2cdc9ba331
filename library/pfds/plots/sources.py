"""How much each source stretches the common map's axes, and how well it fits."""

import numpy as np

from pfds.errors import refusal
from pfds.plots import frames, labels, marks
from pfds.plots.canvas import BLUE, GREY
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.reporting.interpretation import stated
from pfds.reporting.outcome import Outcome

MOST_BARS = 40


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    result, model = outcome.result, outcome.options.model
    if not result.sources:
        raise refusal("nothing_to_plot.sources")
    weights, names = np.array([s.weights for s in result.sources]), [s.name for s in result.sources]
    note = f"{len(names):,} sources, {model.upper()}, {stated(result, 4)}"
    if model == "identity" or weights.shape[1] == 1:
        return _fits(outcome, Plate(asked, "The sources' fit", note))
    plate, (first, second) = Plate(asked, "The sources' weights", note), asked.axes or (1, 2)
    xy = weights[:, [first - 1, second - 1]]
    axes, top = plate.panel(*[0.8 * plate.room] * 2), 1.2 * xy.max()
    axes.set(xlim=(0, top), ylim=(0, top))
    axes.set(xlabel=f"Weight of dimension {first}", ylabel=f"Weight of dimension {second}")
    axes.plot([0, top], [0, top], color=GREY, lw=0.7, ls=":")
    marks.dots(plate, axes, xy, len(xy), color=BLUE)
    placer = labels.Placer(axes)
    placer.avoid(xy)
    frames.label_plane(plate, placer, xy, names, asked.labels)
    plate.notes.append("A source on the dotted line weighs both dimensions alike.")
    if model == "idioscal":
        plate.notes.append("Stretches in other directions are in its transform, and not shown.")
    return plate


def _fits(outcome: Outcome, plate: Plate) -> Plate:
    sources = sorted(outcome.result.sources, key=lambda source: -source.stress_1)[:MOST_BARS]
    axes = plate.panel(plate.room, max(60, 1.5 * plate.size * len(sources)))
    bars = axes.barh(range(len(sources)), [source.stress_1 for source in sources], color=BLUE)
    axes.bar_label(bars, [labels.printable(source.name, 20) for source in sources], padding=3)
    axes.set(xlabel="Stress-1", yticks=[], xlim=(0, 1.5 * sources[0].stress_1 or 1))
    axes.invert_yaxis()
    if len(sources) < len(outcome.result.sources):
        plate.notes.append(f"The {MOST_BARS} that fit worst.")
    return plate
