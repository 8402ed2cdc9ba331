"""The record of a trajectory: its table, and the configurations along it."""

from dataclasses import dataclass, field

import numpy as np

from pfds_solver.arrays import Floats, tagged
from pfds_solver.model import Model

MOST_COORDINATES = 1_000_000
"""Past this many numbers, every other configuration is dropped; the first and last stay."""


@tagged("trajectory")
@dataclass
class Trajectory:
    rows: list[tuple[float, float, float, int]] = field(default_factory=list)
    """λ, stress, penalty (τ / 2) and iterations, in the table's units."""
    kept: list[int] = field(default_factory=list)
    """The rows that have a frame: every `stride`-th, and the last."""
    frames: list[Floats] = field(default_factory=list)
    """X as p × n, in the input's units."""
    stride: int = 1

    def add(
        self, model: Model, lam: float, stress: float, penalty: float, iterations: int, x: Floats
    ) -> None:
        if self.kept and self.kept[-1] % self.stride:
            del self.kept[-1], self.frames[-1]
        if len(self.kept) > 1 and (len(self.kept) + 1) * x.size > MOST_COORDINATES:
            self.kept, self.frames = self.kept[::2], self.frames[::2]
            self.stride *= 2
        self.kept.append(len(self.rows))
        self.frames.append(model.constraint.maps_of(x[None])[0] * model.pairs.unit)
        scale = model.table_scale
        self.rows.append((lam, max(stress, 0.0) * scale, max(penalty, 0.0) * scale, iterations))

    def table(self, start: int = 0) -> Floats:
        return np.array(self.rows[start:], np.float64).reshape(-1, 4)

    def progress(self) -> float:
        """How far the extra axes have shrunk since the first λ above 0."""
        if len(self.rows) < 2 or self.rows[1][2] <= 0:
            return 0.0
        return float(max(0.0, 1 - (self.rows[-1][2] / self.rows[1][2]) ** 0.5))
