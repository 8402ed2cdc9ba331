"""Results as Python shows them: arrays, data frames, CSV, notebooks and progress bars."""

from pfds.results.result import PLOT_KINDS, Placements, Result, load, plot_format
from pfds.schema.job import Job

__all__ = ["PLOT_KINDS", "Job", "Placements", "Result", "load", "plot_format"]
