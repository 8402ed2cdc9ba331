"""Telling similarities that have no diagonal to give them away.

Objects that are near each other have similar rows. So δᵢⱼ should rise with the distance between
rows i and j, leaving out columns i and j; for similarities it falls.
"""

import numpy as np

from pfds.errors import quoted, remedy
from pfds.files.pair_columns import names_a_distance, names_a_similarity, names_a_strength
from pfds.options import Conversion, Options
from pfds.tables.matrix import Matrix
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import objects_for, row_start

SAMPLE = 150


def row_agreement(delta: Floats) -> float:
    """That correlation, over a sample of the objects; 0 where too few pairs are known."""
    n = objects_for(len(delta))
    chosen = np.unique(np.linspace(0, n - 1, min(n, SAMPLE)).astype(int))
    i, j = np.triu_indices(len(chosen), 1)
    values = delta[row_start(n, chosen[i]) + chosen[j] - chosen[i] - 1]
    square = np.full((len(chosen), len(chosen)), np.nan)
    square[i, j] = square[j, i] = values / (np.nanmax(np.abs(values), initial=0) or 1)
    known, x = (~np.isnan(square)).astype(float), np.nan_to_num(square)
    squares, shared = (x * x) @ known, (known @ known)[i, j]
    usable = (shared >= max(2, len(chosen) // 10)) & ~np.isnan(values)
    if usable.sum() < 6:
        return 0.0
    apart = np.sqrt((squares + squares.T - 2 * x @ x)[i, j].clip(0)[usable] / shared[usable])
    own = square[i, j][usable]
    return float(np.corrcoef(own, apart)[0, 1]) if min(own.std(), apart.std()) > 1e-6 else 0.0


def doubt(delta: Floats, matrix: Matrix, listed: bool, options: Options) -> str | None:
    n, way = objects_for(len(delta)), remedy("conversion", "subtract")
    if options.paths:
        if options.conversion or len(matrix.columns) < 3 or not names_a_strength(matrix.columns[2]):
            return None
        return (
            f"Column {quoted(matrix.columns[2])} was taken for the edges' lengths, so a larger "
            f"value puts two objects farther apart. {remedy('columns', list(matrix.columns[:2]))} "
            "to give every edge length 1."
        )
    if options.conversion is Conversion.SUBTRACT and "ceiling" not in options.model_fields_set:
        top = 1 if (ceiling := options.ceiling or 0) <= 1 else 100
        if top / 2 < ceiling < top and np.nanmin(delta) == 0:
            return (
                f"The similarities were subtracted from their largest, {ceiling:g}, which makes "
                f"that pair identical. {remedy('ceiling', top)} if that is the top of their scale."
            )
    if options.conversion is None and matrix.columns and names_a_similarity(matrix.columns[-1]):
        return (
            f"Column {quoted(matrix.columns[-1])} seems to hold similarities, but was read as "
            f"dissimilarities. {way} if larger means more alike."
        )
    if listed:
        return None  # too few pairs to compare rows by
    # Among few objects chance gives low values too, and a 0 diagonal or a name outweighs them.
    hollow = matrix.values.ndim == 2 and (matrix.values.diagonal() == 0).all()
    hollow = hollow or any(map(names_a_distance, matrix.columns[-1:]))
    if (n < 7 and hollow) or row_agreement(delta) > (-0.8 if n < 7 else -0.5 if n < 12 else -0.3):
        return None
    if options.conversion is not None:
        return (
            "After the conversion, objects with like rows are far apart, so the values may have "
            "been dissimilarities already. If so, leave conversion out."
        )
    return (
        "These may be similarities: objects whose rows are alike have large values between them. "
        f"{way} if larger means more alike."
    )
