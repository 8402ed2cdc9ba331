"""Titres of antigens against sera, as dissimilarities in two-fold dilutions.

A titre t has L = log₂(t / 10). A serum's basis is the largest L in its column, and δ = basis − L:
Smith and others (2004), "Mapping the antigenic and genetic evolution of influenza virus".
"""

import numpy as np

from pfds.options import Options
from pfds_solver.arrays import Flags, Floats, Integers

FEWEST_DILUTIONS = 5
"""Ranks from 1 to 8 have four doublings among them."""


def bases(minus_logs: Floats, sera: Integers, options: Options) -> Floats:
    """Each serum's, from −L and the serum of each titre, counted from 0."""
    found = np.full(int(sera.max()) + 1, -np.inf)
    np.fmax.at(found, sera, -minus_logs)
    if options.minimum_titre is not None:
        np.maximum(found, np.log2(options.minimum_titre / 10), out=found)
    return found


def look_like(values: Floats) -> bool:
    """Whether most of these numbers lie on one series of two-fold dilutions, and none is 0."""
    values = values[np.isfinite(values)][:100_000]
    if not len(values) or values.min() < 1:
        return False
    on_it = _on_the_series(values)
    steps = np.frexp(values[on_it].round(6))[1]
    return bool(on_it.mean() > 0.55 and len(np.unique(steps)) >= FEWEST_DILUTIONS)


def off_the_series(values: Floats, sera: Integers) -> list[int]:
    """The few columns, such as years or numbers of strains, that keep to no series of dilutions
    while the others do."""
    order = sera.argsort(kind="stable")
    columns, starts = np.unique(sera[order], return_index=True)
    each = zip(columns.tolist(), np.split(values[order], starts[1:]), strict=True)
    odd = [k for k, own in each if _on_the_series(own).mean() < 0.5]
    return odd if 2 * len(odd) < len(columns) else []


def _on_the_series(values: Floats) -> Flags:
    fractions = np.frexp(values.round(6))[0]
    series, counts = np.unique(fractions, return_counts=True)
    return np.asarray(fractions == series[counts.argmax()])
