"""Stress and its gradient for a stack of configurations: where nearly all the time goes.

The rough kernel works in single precision and gets σ from 1 − tr Z′BZ + ½ tr Z′VZ, which is
good to about 1e-7. The accurate one sums the squared residuals in double precision.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pfds_solver.geometry import Distances, inner, laplacian_product
from pfds_solver.problem import Floats
from pfds_solver.space import Space
from pfds_solver.tiles import Tile, Tiles

CACHED_CELLS = 80_000
SOFTENING = 1.5e-6


def evaluate(space: Space, z: Floats, rough: bool) -> tuple[Floats, Floats]:
    """σ and (V − B(Z)) Z for each centred configuration."""
    kernel = _rough if rough else _fitted if space.fitted else _accurate
    cells = 1 if rough and space.fitted else CACHED_CELLS * (2 if rough else 1)
    return in_parts(lambda part: kernel(space, part), z, cells)


def in_parts(work: Callable[[Floats], tuple[Any, Any]], z: Floats, cells: int) -> tuple[Any, Any]:
    """Do `work` on parts of a stack whose n × n temporaries stay in the cache."""
    size = max(1, cells // z.shape[2] ** 2)
    if len(z) <= size:
        return work(z)
    parts = [work(z[start : start + size]) for start in range(0, len(z), size)]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _rough(space: Space, z: Floats) -> tuple[Floats, Floats]:
    distances = Distances(z, np.float32, SOFTENING)

    def ratios(tile: Tile) -> Floats:
        d = distances.squared(tile.rows, tile.columns)
        np.sqrt(d, out=d)
        return np.divide(tile.values, d, out=d)

    product = rough_pull(space, z).sweep(distances.with_ones, ratios, space.threads)
    bz, vz = laplacian_product(z, product), space.v_times(z, rough=True)
    # The last term makes this the stress of the softened distances, whose gradient we have.
    rho = inner(z, bz) + distances.softening * product[:, -1].sum(axis=1) / 2
    return 1 - rho + inner(z, vz) / 2, vz - bz


def _accurate(space: Space, z: Floats) -> tuple[Floats, Floats]:
    distances = Distances(z)
    by_strip = np.zeros((len(space.delta.strips), len(z)))

    def slopes(tile: Tile) -> Floats:
        d = distances.accurate(tile.rows, tile.columns)
        residual = d - tile.values
        weighted = residual * space.weights.twin(tile) if space.weighted else residual
        by_strip[tile.place[0]] += inner(weighted, residual) / (4 if tile.diagonal else 2)
        return np.divide(weighted, d, out=d)

    product = space.delta.sweep(distances.with_ones, slopes, space.threads)
    return by_strip.sum(axis=0), laplacian_product(z, product)


def _fitted(space: Space, z: Floats) -> tuple[Floats, Floats]:
    distances = Distances(z)
    d, disparities = _disparities(space, distances)
    residual = np.subtract(d, disparities, out=disparities)
    weighted = space.regression.weighted(residual)
    stress = inner(weighted, residual) / 2
    upper = _upper(space, np.divide(weighted, d, out=d))
    product = distances.with_ones @ upper + distances.with_ones @ upper.swapaxes(1, 2)
    return stress, laplacian_product(z, product)


def _disparities(space: Space, distances: Distances) -> tuple[Floats, Floats]:
    regression, everything = space.regression, slice(0, space.n)
    squares = distances.accurate(everything, everything)
    d = squares.reshape(len(squares), -1).take(regression.cells, axis=1)
    fitted = regression.fit(d)
    fitted *= np.sqrt(2 / inner(regression.weighted(fitted), fitted))[:, None]
    return d, fitted


def _upper(space: Space, values: Floats) -> Floats:
    upper = np.zeros((len(values), space.n * space.n))
    for row, source in zip(upper, values, strict=True):
        row[space.regression.cells] = source
    return upper.reshape(-1, space.n, space.n)


def fitted_pull(space: Space, z: Floats) -> Floats:
    """w d̂ as a square for each configuration: what w δ is to the ratio level."""
    upper = _upper(space, space.regression.weighted(_disparities(space, Distances(z))[1]))
    return upper + upper.swapaxes(1, 2)


def rough_pull(space: Space, z: Floats) -> Tiles:
    """w δ or w d̂ in single precision. With bins, the first configuration's d̂ serves for all."""
    if not space.fitted:
        return space.rough_pull
    if space.bins is None:
        return Tiles.whole(fitted_pull(space, z).astype(np.float32))
    distances = Distances(z[:1], np.float32, SOFTENING)
    return space.bins.pull(distances, space.rough_weights if space.weighted else None)
