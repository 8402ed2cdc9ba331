"""Shake a map, with some extra axes, and let it cool slowly.

A map of hundreds of objects has many small faults that have nothing to do with each other: an
outlier on the wrong side, two neighbours the wrong way round. A round mends some and makes others.
Cooling weighs them all at once, and the extra axes, under a rising penalty, let points pass.

The steps are SMACOF's, with momentum and with noise whose variance is the temperature: Langevin
dynamics, as in Geman and Hwang (1986), "Diffusions for global optimization".
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import policy, signs
from pfds_solver.arrays import Floats, tagged
from pfds_solver.geometry import centred
from pfds_solver.models import kernels
from pfds_solver.models.one_map import Model
from pfds_solver.pairs.tiles import Tiles


@tagged("annealing")
@dataclass
class Annealing:
    origin: Floats
    """The map it began with, as a stack of one."""
    z: Floats
    velocity: Floats
    stress: float
    """Of that map. Temperatures are shares of it."""
    seed: int
    length: int
    temperatures: tuple[float, float]
    steps: int = 0

    @classmethod
    def start(
        cls, model: Model, x: Floats, stress: float, seed: int, length: int, melting: bool
    ) -> "Annealing":
        z = np.concatenate([x, np.zeros((policy.ANNEALING_AXES, model.n))])[None]
        temperatures = policy.MELTING_TEMPERATURES if melting else policy.TEMPERATURES
        if not melting and seed % 2 == 1 and signs.heavy_tailed(x):
            temperatures = policy.HIGH_TEMPERATURES
        return cls(x[None].copy(), z, np.zeros_like(z), stress, seed, length, temperatures)

    def __post_init__(self) -> None:
        self._disparities: Tiles | None = None

    @property
    def done(self) -> bool:
        return self.steps >= self.length

    def step(self, model: Model, single_precision: bool) -> None:
        share, p, z = self.steps / self.length, model.p, self.z
        heat, lam = (a * (b / a) ** share for a, b in (self.temperatures, policy.ANNEALING_LAMBDAS))
        gradient = self._gradient(model, single_precision)
        gradient[:, p:] += lam * model.v_times(z[:, p:], single_precision)
        # Noise must be scaled as the step is, which V's diagonal allows and V⁺ does not.
        stiffness = np.where(np.arange(z.shape[1]) < p, 1, 1 + lam)[:, None] * model.pairs.degrees
        rate, kept = policy.ANNEALING_STEP / stiffness, policy.ANNEALING_MOMENTUM
        variance = (1 - kept**2) * rate * heat * self.stress / model.n
        noise = model.random(3, self.seed, self.steps).standard_normal(z.shape)
        self.velocity = kept * self.velocity - rate * gradient + np.sqrt(variance) * noise
        self.z, self.steps = centred(z + self.velocity), self.steps + 1

    def _gradient(self, model: Model, single_precision: bool) -> Floats:
        """Disparities stay those of the origin: refitting them costs several steps, and would
        follow the noise."""
        if not model.fitted:
            return model.evaluate(self.z, single_precision)[1]
        self._disparities = self._disparities or model.single_targets(self.origin)
        return kernels.single_precision(model.matrix, self._disparities, self.z)[1]
