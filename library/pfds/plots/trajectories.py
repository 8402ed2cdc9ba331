"""The paper's trajectory plots, in one dimension and in two."""

import numpy as np
from matplotlib.collections import LineCollection

from pfds.plots import frames as framing
from pfds.plots import labels, marks
from pfds.plots.canvas import BLUE, GREY, MANY, ORANGE
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import projection
from pfds.reporting.outcome import Outcome
from pfds.reporting.report import frames_of
from pfds_solver.arrays import Floats

MOST_PATHS = 150
MOST_FRAMES = 80


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    frames, note = _paths(outcome)
    plate, p = Plate(asked, "Trajectory", note), frames.shape[2]
    (_line if p == 1 else _plane)(plate, outcome, asked, frames @ projection(p, asked))
    return plate


def _paths(outcome: Outcome) -> tuple[Floats, str]:
    """Frames chosen evenly along the distance travelled, since most λs hardly move a point."""
    lambdas, frames = frames_of(outcome.trajectory, outcome.result)
    if len(frames) <= outcome.automatic:
        return np.array([outcome.result.configuration]), "Time ran out before the first λ was done"
    if len(frames) > MOST_FRAMES:
        steps = np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2))
        travelled = np.append(0, np.cumsum(steps))
        chosen = travelled.searchsorted(np.linspace(0, travelled[-1], MOST_FRAMES))
        frames = frames[np.unique(np.minimum([0, *chosen, len(frames)], len(frames) - 1))]
    end = "the result" if outcome.automatic else f"λ = {lambdas[-1]:g}"
    sample = f", for a sample of {frames.shape[1]:,}" * (
        outcome.result.stress_standard_error is not None
    )
    return frames, f"From λ = {lambdas[0]:g} (orange) to {end} (blue, labelled)" + sample


def _plane(plate: Plate, outcome: Outcome, asked: Parameters, frames: Floats) -> None:
    n, xy = frames.shape[1], frames[-1]
    axes = framing.plane(plate, asked, frames.reshape(-1, 2))
    paths = frames[:, framing.evenly(n, MOST_PATHS if n <= MOST_PATHS else 50)].swapaxes(0, 1)
    if len(paths) < n:
        plate.notes.append(f"{len(paths)} of {n:,} paths drawn.")
    axes.scatter(paths[:, 0, 0], paths[:, 0, 1], s=12, fc="white", ec=ORANGE, lw=0.9, zorder=2.5)
    # An automatic table's last row is the result, which the search may have found elsewhere.
    appended = len(frames) > 2 and outcome.automatic
    if appended and np.abs(frames[-1] - frames[-2]).max() > 0.05 * np.ptp(frames[-1]):
        jumps = LineCollection(list(paths[:, -2:]), colors=GREY, lw=0.7, linestyle=":")
        axes.add_collection(jumps, autolim=False)
        paths = paths[:, :-1]
        plate.notes.append("Dotted: the last step, to the best map found.")
    lines = LineCollection(list(paths), colors=ORANGE, lw=0.8, alpha=0.65)
    axes.add_collection(lines, autolim=False)
    marks.dots(plate, axes, xy, n, color=BLUE)
    placer = labels.Placer(axes)
    if n <= labels.ALL_UP_TO:
        placer.avoid(xy)
    framing.label_plane(plate, placer, xy, outcome.result.labels, asked.labels)


def _line(plate: Plate, outcome: Outcome, asked: Parameters, frames: Floats) -> None:
    values, n = frames[:, :, 0], frames.shape[1]
    names = [] if asked.labels is False else outcome.result.labels
    axes = framing.line(plate, asked, values, n, list(zip(values[-1], names, strict=False)), [])
    drawn = framing.evenly(n, MOST_PATHS)
    part, index = values[:, drawn], drawn + 1
    axes.vlines(index, part.min(axis=0), part.max(axis=0), color=ORANGE, lw=0.7, alpha=0.65)
    across = np.broadcast_to(index, part.shape)
    axes.scatter(across, part, s=4, c=ORANGE, alpha=0.3, lw=0, rasterized=part.size > MANY)
    axes.scatter(index, part[0], s=12, fc="white", ec=ORANGE, lw=0.9, zorder=2.5)
    marks.dots(plate, axes, np.column_stack([np.arange(1, n + 1), values[-1]]), n, color=BLUE)
    axes.set_xlabel("Object, in input order")
