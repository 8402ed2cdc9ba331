"""L-BFGS on σ + λτ for a stack of configurations, one evaluation a step.

The initial inverse Hessian is P = V⁺ on X and V⁺ / (1 + λ) on Y, so a step without history is
exactly the penalized SMACOF step, which cannot raise the loss. A step that does raise it is
shortened; a second failure clears the history.

The two-loop recursion is written with matrices, so that it costs the same few numpy calls for
any length of history. With steps S, gradient changes Y and R = the upper triangle of S Y′,

    a = R⁻¹ S g,    r = γ (P g − (P Y)′ a),    H g = r + S′ R⁻ᵀ (diag(R) a − Y r).

R⁻¹ is kept up to date directly: forgetting a pair clears its row and column.

Liu and Nocedal (1989), "On the limited memory BFGS method for large scale optimization"; the
matrix form is that of Byrd, Nocedal and Schnabel (1994).
"""

from dataclasses import dataclass

import numpy as np

from pfds_solver import work
from pfds_solver.arrays import Flags, Floats, Integers, tagged
from pfds_solver.geometry import inner
from pfds_solver.model import CONVERGED, Model

MEMORY = 6
BACKTRACK = 0.35
"""What is left of a step after a failure."""
PERFECT = 1e-12
"""A loss below this is a perfect fit, however slowly it still falls."""
MOST_GAIN = 300
"""A descent seldom has more to gain than this many times g′Pg."""


@tagged("lbfgs_options")
@dataclass(frozen=True)
class LbfgsOptions:
    lam: float
    single_precision: bool
    tolerance: float
    """Stop when g′Pg, twice what a SMACOF step would surely gain, is below this times the loss."""
    steps: int
    memory: int = MEMORY
    """0 makes this plain SMACOF."""
    threshold: float | None = None
    """Give up a configuration that has no hope of getting below this stress."""
    extra_steps: int = 0
    """Further steps, for a descent that has not converged after `steps`."""
    thinned: bool = False
    """In single precision: whether a sample of the pairs will do."""


@tagged("iterate")
@dataclass
class Iterate:
    """Flattened configurations and what is known at them."""

    z: Floats
    loss: Floats
    stress: Floats
    gradient: Floats
    preconditioned: Floats
    """P g."""


@tagged("lbfgs")
@dataclass
class Lbfgs:
    options: LbfgsOptions
    z: Floats
    """The stack so far."""
    stress: Floats
    penalty: Floats
    """τ; like `stress`, meaningful after the first step."""
    evaluations: int
    active: Integers
    """The configurations still moving; the fields below have a row for each."""
    iterate: Iterate | None
    move: Floats
    failures: Integers
    history: Floats
    """S, Y and P Y, as ring buffers."""
    curvature: Floats
    """The diagonal of R."""
    inverse: Floats
    gamma: Floats
    converged: Flags
    """For each configuration: whether it has come to rest, and was not stopped on its way."""
    residual: Floats
    """For each configuration: ‖P g‖ / ‖Z‖ where it ended."""

    @classmethod
    def start(cls, z: Floats, options: LbfgsOptions) -> "Lbfgs":
        count, size, memory = len(z), z[0].size, max(options.memory, 1)
        dtype = np.float32 if options.single_precision else np.float64
        return cls(
            options=options,
            z=np.array(z, order="C"),
            stress=np.ones(count),
            penalty=np.zeros(count),
            evaluations=0,
            active=np.arange(count),
            iterate=None,
            move=np.zeros((count, size), dtype),
            failures=np.zeros(count, np.int64),
            history=np.zeros((3, count, memory, size), dtype),
            curvature=np.zeros((count, memory), dtype),
            inverse=np.zeros((count, memory, memory), dtype),
            gamma=np.ones(count, dtype),
            converged=np.zeros(count, bool),
            residual=np.zeros(count),
        )

    @property
    def done(self) -> bool:
        return not len(self.active)

    def step(self, model: Model) -> None:
        old = self.iterate
        if old is None:
            start = model.constraint.admissible(self.z).reshape(len(self.z), -1)
        else:
            start = old.z + self.move
            model.constraint.remove_drift(start.reshape(-1, *self.z.shape[1:]))
        new = self._evaluate(model, start)
        self.evaluations += 1
        if old is not None:
            noise = 1e-6 if self.options.single_precision else 1e-14 * np.sqrt(old.loss)
            failed = ~(new.loss <= old.loss + noise)
            self.failures = (self.failures + 1) * failed
            if failed.any():
                for name, values in vars(new).items():
                    values[failed] = getattr(old, name)[failed]
            if self.options.memory:
                self._update_history(old, new)
        self.iterate = new
        self.z.reshape(len(self.z), -1)[self.active] = new.z
        self.stress[self.active] = new.stress
        if self.options.lam:
            self.penalty[self.active] = (new.loss - new.stress) / self.options.lam
        moving = self._still_moving(new)
        if not moving.all():
            steps, sizes = (np.vecdot(a, a) for a in (new.preconditioned, new.z))
            self.residual[self.active] = np.sqrt(steps / sizes)
            self._keep(new, moving)
        if not self.done:
            self._choose_direction(self.iterate)

    def _still_moving(self, iterate: Iterate) -> Flags:
        options, slope = self.options, np.vecdot(iterate.gradient, iterate.preconditioned)
        floor = 1e-13 if options.single_precision else 1e-27
        moving: Flags = (slope > options.tolerance * iterate.loss + floor) & (self.failures < 6)
        if self.evaluations > options.steps:
            moving &= (slope > CONVERGED * iterate.loss) & (iterate.loss > PERFECT)
        self.converged[self.active] = ~moving
        if options.threshold is not None:
            moving &= iterate.stress - MOST_GAIN * slope < options.threshold
        return moving & (self.evaluations <= options.steps + options.extra_steps)

    def _evaluate(self, model: Model, flat: Floats) -> Iterate:
        count, lam = len(flat), self.options.lam
        z = flat.reshape(count, *self.z.shape[1:])
        price = model.price(self.options.single_precision, self.options.thinned)
        model.work += work.of_a_step(price, z.shape)
        if self.options.single_precision:
            z -= z.sum(axis=2, keepdims=True) / model.n
            stress, gradient = model.evaluate_roughly(z, self.options.thinned)
        else:
            stress, gradient = model.evaluate(z)
        loss = stress.copy()
        if lam:
            y = z[:, model.p :]
            vy = model.constraint.v_times(y, self.options.single_precision)
            gradient[:, model.p :] += lam * vy
            loss += lam / 2 * inner(y, vy)
        if not self.options.single_precision:
            gradient = model.constraint.tangent(gradient)
        preconditioned = model.constraint.precondition(gradient)
        if lam:
            preconditioned[:, model.p :] /= 1 + lam
        return Iterate(
            flat, loss, stress, gradient.reshape(count, -1), preconditioned.reshape(count, -1)
        )

    def _update_history(self, old: Iterate, new: Iterate) -> None:
        slot = self.evaluations % self.options.memory
        s, y, py = self.history[:, :, slot]
        np.subtract(new.z, old.z, out=s)
        np.subtract(new.gradient, old.gradient, out=y)
        np.subtract(new.preconditioned, old.preconditioned, out=py)
        products = np.matvec(self.history[0], y)
        sy, ypy = products[:, slot], np.vecdot(y, py)
        useful = (sy > 1e-8 * ypy) & (ypy > (1e-25 if self.options.single_precision else 1e-200))
        reciprocal = np.divide(1, sy, out=np.zeros_like(sy), where=useful)
        np.divide(sy, ypy, out=self.gamma, where=useful)
        self.curvature[:, slot] = sy
        self.inverse[:, slot] = 0
        self.inverse[:, :, slot] = 0
        self.inverse[:, :, slot] = np.matvec(self.inverse, products) * -reciprocal[:, None]
        self.inverse[:, slot, slot] = reciprocal

    def _choose_direction(self, iterate: Iterate) -> None:
        troubled = self.failures.any()
        if troubled:
            self.inverse[self.failures == 2] = 0
            self.gamma[self.failures == 2] = 1
        s, y, py = self.history
        a = np.matvec(self.inverse, np.matvec(s, iterate.gradient.astype(s.dtype, copy=False)))
        r = np.vecmat(a, py)
        r -= iterate.preconditioned.astype(s.dtype, copy=False)
        r *= self.gamma[:, None]
        r -= np.vecmat(np.vecmat(self.curvature * a + np.matvec(y, r), self.inverse), s)
        if troubled:
            shorten = (self.failures > 0) & (self.failures != 2)
            r[shorten] = self.move[shorten] * BACKTRACK
        self.move = r

    def _keep(self, iterate: Iterate, moving: Flags) -> None:
        self.iterate = Iterate(*(values[moving] for values in vars(iterate).values()))
        self.history = self.history.compress(moving, axis=1)
        for name in ("active", "move", "failures", "curvature", "inverse", "gamma"):
            setattr(self, name, getattr(self, name)[moving])


def memory_for(model: Model) -> int:
    """In one dimension SMACOF ends in a few steps, and keeps to the order it was given."""
    return MEMORY if model.p > 1 or not model.problem.is_one_free_map else 0
