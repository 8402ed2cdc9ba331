"""What each part of a result is made from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pfds_solver.analysis.solution import Solution
from pfds_solver.arrays import Floats
from pfds_solver.model import Model
from pfds_solver.stage import Findings

Report = dict[str, Any]
"""Some fields of a result."""


@dataclass(frozen=True)
class Finished:
    model: Model
    found: Findings
    solution: Solution
    field: str
    """The one that holds the data."""
    labels: list[str]
    source_names: list[str] | None
    removed: list[str] | None
    """The objects of an earlier map that this one lacks."""
    has_paths: bool
    """Whether the dissimilarities are the lengths of paths."""

    def named(self, objects: Any) -> list[str]:
        return [self.labels[k] for k in objects]


def finite(values: Floats | None) -> Any:
    """As lists, or None: JSON has no infinity, which a square of huge coordinates can reach."""
    return values.tolist() if values is not None and np.isfinite(values).all() else None
