"""The fit of a large map, from the sampled pairs.

The stress is a ratio of two weighted sums, Σ a / Σ b, so by the delta method its standard error is
√(Σ (a − stress · b)²) / Σ b.
"""

import numpy as np

from pfds_solver.analysis.fit import SAMPLE, WORST, Fit, collapsed
from pfds_solver.analysis.procrustes import oriented
from pfds_solver.arrays import Floats
from pfds_solver.model import Model
from pfds_solver.pairs.ranked import RankedPairs
from pfds_solver.problem import Graph
from pfds_solver.transforms import TRANSFORMATIONS


def estimated(model: Model, everyone: Floats) -> tuple[Floats, Fit, float, float]:
    """The map in the input's units; its fit; the stress's standard error; and ½ Σ w δ²."""
    sample, unit = model.problem.extension, model.pairs.unit
    assert sample is not None
    x = oriented(everyone[:, :-1].astype(np.float64, order="F"))
    ranked = RankedPairs(sample.pair_delta / unit, sample.pair_weights)
    delta, ends, w = (
        ranked.delta,
        sample.pairs[ranked.positions],
        ranked.weighted(np.ones(len(ranked.delta))),
    )
    d = np.linalg.norm(x[ends[:, 0]] - x[ends[:, 1]], axis=1)
    targets, curve = delta, np.array([[0, 0], [delta[-1], delta[-1]]])
    if model.targets.fitted:
        scale = np.sqrt((w @ delta**2) / (w @ d**2))
        x, d = x * scale, d * scale
        transformation = TRANSFORMATIONS[model.options.level](ranked, model.options)
        targets = transformation.fit(d[None])[0]
        curve = transformation.curve(targets)
    squares, sizes = w * (targets - d) ** 2, w * (d if model.targets.fitted else delta) ** 2
    stress, misfit = float(squares.sum() / sizes.sum()), everyone[:, -1].astype(np.float64)
    graph = sample if isinstance(sample, Graph) else None
    own = 1.0 if graph is None else (delta * unit) ** graph.weight_power
    misses = own * (targets - d) ** 2
    worst = np.argsort(-misses, kind="stable")[: 20 * WORST]
    worst = worst[np.sort(np.unique(np.sort(ends[worst]), axis=0, return_index=True)[1])][:WORST]
    if not model.targets.fitted:
        targets = delta * (w @ (delta * d)) / (w @ delta**2)
    lengths = np.column_stack([delta, d, targets]) * unit
    shares = misses[worst] / (squares.sum() or 1.0)
    # Drawing by weight undoes the favour that outliers had in the sample.
    shown = np.argsort(model.random(0, 6).exponential(size=len(w)) * own / w, kind="stable")[
        :SAMPLE
    ]
    fit = Fit(
        stress=stress,
        stress_1=float(np.sqrt(w @ (targets - d) ** 2 / (w @ d**2))),
        point_stress=misfit / (misfit.sum() or 1.0),
        worst=np.sort(ends[worst]),
        worst_values=np.column_stack([lengths[worst], shares]),
        sample=lengths[shown, :2],
        curve=curve * unit,
        collapsed=collapsed(d, delta) if model.targets.fitted else 0.0,
    )
    deviations = squares - stress * sizes
    if graph is not None:
        deviations = np.bincount(ends[:, 0], deviations)  # paths from one node stray together
    error = float(np.linalg.norm(deviations) / sizes.sum())
    x *= unit
    return x, fit, error, float(w @ delta**2) / 2 * unit * unit
