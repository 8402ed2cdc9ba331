"""How much each source stretches the common map's axes, and how well it fits."""

import numpy as np

from pfds.errors import InputError
from pfds.interpretation import stated
from pfds.outcome import Outcome
from pfds.plots import frames, labels, marks
from pfds.plots.canvas import BLUE, GREY
from pfds.plots.parameters import Parameters
from pfds.plots.sheet import Sheet

MOST_BARS = 40


def plot(outcome: Outcome, asked: Parameters) -> Sheet:
    result, model = outcome.result, outcome.options.model
    if not result.sources:
        raise InputError("This map was not made from several sources.")
    weights, names = np.array([s.weights for s in result.sources]), [s.name for s in result.sources]
    note = f"{len(names):,} sources, {model.upper()}, {stated(result, 4)}"
    if model == "identity" or weights.shape[1] == 1:
        return _fits(outcome, Sheet(asked, "The sources' fit", note))
    sheet, (first, second) = Sheet(asked, "The sources' weights", note), asked.axes or (1, 2)
    xy = weights[:, [first - 1, second - 1]]
    axes, top = sheet.panel(*[0.8 * sheet.room] * 2), 1.2 * xy.max()
    axes.set(xlim=(0, top), ylim=(0, top))
    axes.set(xlabel=f"Weight of dimension {first}", ylabel=f"Weight of dimension {second}")
    axes.plot([0, top], [0, top], color=GREY, lw=0.7, ls=":")
    marks.dots(sheet, axes, xy, len(xy), color=BLUE)
    placer = labels.Placer(axes)
    placer.avoid(xy)
    frames.label_plane(sheet, placer, xy, names, asked.labels)
    sheet.notes.append("A source on the dotted line weighs both dimensions alike.")
    if model == "idioscal":
        sheet.notes.append("Stretches in other directions are in its transform, and not shown.")
    return sheet


def _fits(outcome: Outcome, sheet: Sheet) -> Sheet:
    sources = sorted(outcome.result.sources, key=lambda source: -source.stress_1)[:MOST_BARS]
    axes = sheet.panel(sheet.room, max(60, 1.5 * sheet.size * len(sources)))
    bars = axes.barh(range(len(sources)), [source.stress_1 for source in sources], color=BLUE)
    axes.bar_label(bars, [labels.printable(source.name, 20) for source in sources], padding=3)
    axes.set(xlabel="Stress-1", yticks=[], xlim=(0, 1.5 * sources[0].stress_1 or 1))
    axes.invert_yaxis()
    if len(sources) < len(outcome.result.sources):
        sheet.notes.append(f"The {MOST_BARS} that fit worst.")
    return sheet
