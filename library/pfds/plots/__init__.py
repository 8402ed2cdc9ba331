"""Plots of a finished job, as SVG, PNG or PDF. matplotlib is loaded with the first one."""

from enum import StrEnum
from typing import TYPE_CHECKING

from pfds.errors import refusal
from pfds.notices import remedies
from pfds.plots.parameters import Parameters
from pfds.reporting.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}


class Kind(StrEnum):
    MAP = "map"
    TRAJECTORY = "trajectory"
    STRESS = "stress"
    SHEPARD = "shepard"
    SPECTRUM = "spectrum"
    SCREE = "scree"
    RIVALS = "rivals"
    STABILITY = "stability"
    SOURCES = "sources"
    MOVEMENT = "movement"


def draw(outcome: Outcome, kind: Kind, asked: Parameters) -> "Figure":
    from pfds.plots import canvas, charts, maps, movement, rivals, sources, stability, trajectories

    p, axes = len(outcome.result.configuration[0]), asked.axes
    if axes is not None and (axes[0] == axes[1] or not 1 <= min(axes) <= max(axes) <= p):
        raise refusal("invalid_plot.axes", remedies.without("axes"), at="/axes", dimensions=p)
    plots = {
        Kind.MAP: maps.plot,
        Kind.TRAJECTORY: trajectories.plot,
        Kind.STRESS: charts.stress,
        Kind.SHEPARD: charts.shepard,
        Kind.SPECTRUM: charts.spectrum,
        Kind.SCREE: charts.scree,
        Kind.RIVALS: rivals.plot,
        Kind.STABILITY: stability.plot,
        Kind.SOURCES: sources.plot,
        Kind.MOVEMENT: movement.plot,
    }
    outcome = outcome.of_core() if kind is Kind.TRAJECTORY else outcome
    with canvas.styled(asked.width):
        return plots[kind](outcome, asked).finished()


def saved(figure: "Figure", form: str, asked: Parameters) -> bytes:
    from pfds.plots import canvas

    return canvas.saved(figure, form, asked.dpi)
