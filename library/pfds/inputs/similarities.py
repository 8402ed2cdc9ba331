"""Telling similarities that have no diagonal to give them away.

Objects that are near each other have similar rows. So δᵢⱼ should rise with the distance between
rows i and j, leaving out columns i and j; for similarities it falls.
"""

import numpy as np

from pfds.files.pair_columns import names_a_distance, names_a_similarity, names_a_strength
from pfds.notices import remedies, warn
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


def warn_of_doubt(delta: Floats, matrix: Matrix, listed: bool, options: Options) -> None:
    """Warn if the values seem to run the other way, or from another top, than they were taken."""
    n, names = objects_for(len(delta)), matrix.columns
    if options.paths:
        if not options.conversion and len(names) > 2 and names_a_strength(names[2]):
            warn("strengths_as_lengths", remedies.pair_columns(names[:2]), name=names[2])
        return None
    if options.conversion is Conversion.SUBTRACT and "ceiling" not in options.model_fields_set:
        top = 1 if (ceiling := options.ceiling or 0) <= 1 else 100
        if top / 2 < ceiling < top and np.nanmin(delta) == 0:
            return warn("ceiling_guessed", remedies.ceiling(top), ceiling=ceiling)
    if options.conversion is None and names and names_a_similarity(names[-1]):
        return warn("looks_like_similarities.column", remedies.AS_SIMILARITIES, name=names[-1])
    if listed:
        return None  # too few pairs to compare rows by
    # Among few objects chance gives low values too, and a 0 diagonal or a name outweighs them.
    diagonal = matrix.values.diagonal() if matrix.values.ndim == 2 else np.array([np.nan])
    hollow = (diagonal == 0).all() or any(map(names_a_distance, names[-1:]))
    if (n < 7 and hollow) or row_agreement(delta) > (-0.8 if n < 7 else -0.5 if n < 12 else -0.3):
        return None
    if options.conversion is None:
        return warn("looks_like_similarities.rows", remedies.AS_SIMILARITIES)
    # Without the conversion, a diagonal of similarities would be refused.
    way = not np.nan_to_num(diagonal).any() and remedies.AS_DISSIMILARITIES
    return warn("looks_like_dissimilarities", way)
