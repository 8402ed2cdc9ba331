"""What of the dissimilarities is believed. At the ratio level δ is fitted as it stands."""

from pfds_solver.problem import Level
from pfds_solver.transforms.base import Transformation
from pfds_solver.transforms.interval import Interval
from pfds_solver.transforms.ordinal import Ordinal
from pfds_solver.transforms.spline import Spline

TRANSFORMATIONS: dict[Level, type[Transformation]] = {
    Level.INTERVAL: Interval,
    Level.ORDINAL: Ordinal,
    Level.SPLINE: Spline,
}
