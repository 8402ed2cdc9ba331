"""Stress and its gradient for a stack of configurations: where nearly all the time goes.

The gradient is (V − B(Z)) Z. In single precision σ is 1 − tr Z′BZ + ½ tr Z′VZ, which is good to
about 1e-7; in double precision it is the sum of the squared residuals.

De Leeuw and Mair (2009), "Multidimensional scaling using majorization: SMACOF in R", section 2.
"""

from collections.abc import Callable

import numpy as np

from pfds_solver.arrays import Floats
from pfds_solver.geometry import Distances, inner, laplacian_product, unmet
from pfds_solver.pairs.listed import ListedPairs
from pfds_solver.pairs.thinned import ThinnedPairs
from pfds_solver.pairs.tiled import TiledPairs
from pfds_solver.pairs.tiles import Tile, Tiles
from pfds_solver.transforms.base import Transformation

SOFTENING = 1.5e-6


def single_precision(pairs: TiledPairs, targets: Tiles, z: Floats) -> tuple[Floats, Floats]:
    """σ and its gradient in single precision, where `targets` are w δ or w d̂."""
    distances = Distances(z, np.float32, SOFTENING)

    def ratios(tile: Tile) -> Floats:
        d = distances.squared(tile.rows, tile.columns)
        np.sqrt(d, out=d)
        return np.divide(tile.values, d, out=d)

    product = targets.sweep(distances.with_ones, ratios, pairs.threads)
    return _from_products(
        distances, product, pairs.v_times(z, single_precision=True), pairs.degrees
    )


def thinned(pairs: ThinnedPairs, z: Floats) -> tuple[Floats, Floats]:
    """The same over a sample of the pairs, all of one weight."""
    distances, groups = Distances(z, np.float32, SOFTENING), np.vstack(list(pairs.groups))
    left = np.ascontiguousarray(distances.left.swapaxes(1, 2)).take(groups, axis=1)
    right, with_ones = distances.right.take(groups, axis=2).swapaxes(1, 2), left[..., :-1]
    products = np.empty_like(with_ones)
    for some in (slice(k, k + 6) for k in range(0, len(groups), 6)):
        d = left[:, some] @ right[:, some]
        ratios = np.divide(pairs.delta[some], np.sqrt(d, out=d), out=d)
        np.matmul(ratios, with_ones[:, some], out=products[:, some])
    met = np.ones(groups.shape[1], np.float32) @ with_ones
    product, partners = (
        pairs.by_object(values, z.shape[2]) for values in (products, met[:, :, None] - with_ones)
    )
    return _from_products(distances, product, laplacian_product(z, partners), partners[:, -1])


def _from_products(
    distances: Distances, product: Floats, vz: Floats, degrees: Floats
) -> tuple[Floats, Floats]:
    z = distances.z
    bz = laplacian_product(z, product)
    # The last terms make this the stress of the softened distances, whose gradient we have.
    rho = inner(z, bz) + distances.softening * product[:, -1].sum(axis=1) / 2
    eta = inner(z, vz) + distances.softening * degrees.sum(axis=-1) / 2
    return 1 - rho + eta / 2, vz - bz


def double_precision(
    pairs: TiledPairs, z: Floats, senses: Tiles | None = None
) -> tuple[Floats, Floats]:
    distances, delta = Distances(z), pairs.delta_for_a_pass()
    by_strip = np.zeros((len(delta.strips), len(z)))

    def slopes(tile: Tile) -> Floats:
        d = distances.accurate(tile.rows, tile.columns)
        residual = unmet(d - tile.values, None if senses is None else senses.at(tile))
        weighted = residual * pairs.weights.at(tile) if pairs.weighted else residual
        by_strip[tile.place[0]] += inner(weighted, residual) / (4 if tile.diagonal else 2)
        return np.divide(weighted, d, out=d)

    product = delta.sweep(distances.with_ones, slopes, pairs.threads)
    return by_strip.sum(axis=0), laplacian_product(z, product)


def fitted(transformation: Transformation, z: Floats) -> tuple[Floats, Floats]:
    """In double precision, against the disparities that fit each configuration best."""
    distances, ranked = Distances(z), transformation.pairs
    d, targets = disparities(transformation, distances)
    residual = np.subtract(d, targets, out=targets)
    weighted = ranked.weighted(residual)
    stress = inner(weighted, residual) / 2
    upper = ranked.upper_triangles(np.divide(weighted, d, out=d))
    product = distances.with_ones @ upper + distances.with_ones @ upper.swapaxes(1, 2)
    return stress, laplacian_product(z, product)


def disparities(transformation: Transformation, distances: Distances) -> tuple[Floats, Floats]:
    """d and d̂ of the ranked pairs, with ½ Σ w d̂² = 1."""
    ranked = transformation.pairs
    squares = distances.accurate(slice(0, ranked.n), slice(0, ranked.n))
    d = squares.reshape(len(squares), -1).take(ranked.cells, axis=1)
    return d, normalised_fit(transformation, d)


def listed(
    pairs: ListedPairs, targets: Callable[[Floats], Floats], z: Floats
) -> tuple[Floats, Floats]:
    """In double precision, from true differences. `targets` gives δ or d̂ for rows of distances."""
    differences = pairs.differences(z)
    d = np.sqrt(np.einsum("kqm,kqm->km", differences, differences))
    residual = d - targets(d)
    weighted = residual * pairs.weights
    stress = inner(weighted, residual) / 2
    differences *= np.divide(weighted, np.maximum(d, 1e-100, out=d), out=d)[:, None]
    return stress, pairs.gathered(differences)


def normalised_fit(transformation: Transformation, d: Floats) -> Floats:
    targets = transformation.fit(d)
    targets *= np.sqrt(2 / inner(transformation.pairs.weighted(targets), targets))[:, None]
    return targets
