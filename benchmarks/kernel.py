"""One evaluation at n = 1,797, against its bare square roots and divisions, done in the cache."""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks.measuring import header, in_turns, mixture, row
from pfds_solver.model import Model
from pfds_solver.pairs.given import Dense
from pfds_solver.problem import Problem, SolverOptions

N = 1797


def _bare(values: np.ndarray, out: np.ndarray) -> None:
    for _ in range(round(N * (N - 1) / 2 / len(values))):
        np.divide(values, np.sqrt(values, out=out), out=out)


def main() -> None:
    model, random = (
        Model(Problem(Dense(pdist(mixture(N)))), SolverOptions()),
        np.random.default_rng(0),
    )
    header("Precision", "Axes", "Kernel, ms", "Bare, ms", "Ratio")
    for dtype, q in ((np.float32, 2), (np.float32, 7), (np.float64, 2)):
        z, values = random.standard_normal((1, q, N)) / N, np.full(16_384, 1.37, dtype)
        works = {
            "kernel": partial(model.evaluate, z, single_precision=dtype is np.float32),
            "bare": partial(_bare, values, values.copy()),
        }
        (_, kernel), (_, bare) = in_turns(works, turns=41).values()
        row(dtype.__name__, q, f"{1e3 * kernel:.1f}", f"{1e3 * bare:.1f}", f"{kernel / bare:.1f}")
