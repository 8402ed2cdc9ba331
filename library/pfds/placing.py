"""New objects for a finished map: the same checks and conversion as the map's own data."""

from typing import Any

import numpy as np

from pfds.errors import InputError, about, quoted
from pfds.inputs.conversion import convert, powered_weights, raise_to_power
from pfds.inputs.pairs import SINGLE
from pfds.limits import Limits
from pfds.options import Negative
from pfds.outcome import Outcome
from pfds.records import Placements
from pfds.tables.matrix import Matrix, numbered, positions_in
from pfds.tables.table import as_array, axis_labels
from pfds_solver.analysis.placement import place
from pfds_solver.arrays import Flags, Floats
from pfds_solver.problem import Level
from pfds_solver.transforms import TRANSFORMATIONS


def new_rows(dissimilarities: Any, labels: list[str]) -> Floats:
    """A row for each new object; a data frame or a series is matched by label."""
    values = np.array(as_array(dissimilarities), ndmin=2)
    if not len(values) or values.shape[1] != len(labels):
        raise InputError(
            f"Each new object needs {len(labels)} values, one for each object of the map, but "
            f"there are {values.shape[1]}."
        )
    if np.isinf(values).any():
        i, j = np.argwhere(np.isinf(values))[0]
        raise InputError(f"Value {j + 1} of new object {i + 1} is infinite.", f"/{i}/{j}")
    series = hasattr(dissimilarities, "iloc") and dissimilarities.ndim == 1
    names = dissimilarities.index if series else getattr(dissimilarities, "columns", None)
    table = Matrix(values.T, axis_labels(names), default_index=hasattr(dissimilarities, "iloc"))
    positions = positions_in(table, None if labels == numbered(len(labels), 1) else labels, None)
    return values if positions is None else values[:, positions]


def placements(dissimilarities: Any, outcome: Outcome, limits: Limits | None) -> Placements:
    """`limits` are a service's: in process, nobody else is kept waiting."""
    result, details, options = outcome.result, outcome.details, outcome.options
    labels, configuration = result.labels, np.array(result.configuration)

    def refuse(values: Floats, bad: Flags, reason: str) -> None:
        if bad.any():
            i, j = np.argwhere(bad)[0]
            raise InputError(
                f"The value for new object {i + 1} and {quoted(labels[j])} is {values[i, j]:g}, "
                f"{reason}.",
                f"/{i}/{j}",
            )

    with about("dissimilarities"), np.errstate(all="ignore"):
        delta = new_rows(dissimilarities, labels)
        if limits is not None:
            limits.check("max_placements", len(delta), "new objects")
            limits.check("max_placement_cells", delta.size, "values")
        convert(delta, options, refuse)
        delta += details.shift
        if options.negative is Negative.REFUSE:
            refuse(delta, delta < -SINGLE * np.nanmax(delta, initial=0), "which is negative")
        np.maximum(delta, 0, out=delta)
        raise_to_power(delta, options, refuse)
        weights = np.isfinite(delta).astype(float)
        np.nan_to_num(delta, copy=False)
        if len(empty := np.flatnonzero(~weights.any(axis=1))):
            raise InputError(
                f"Every value of new object {empty[0] + 1} is missing.", f"/{empty[0]}"
            )
        if options.weight_power:
            weights = powered_weights(delta, weights, options.weight_power, refuse)
            weights[~weights.any(axis=1)] = 1
        if options.level is not Level.RATIO:
            delta = TRANSFORMATIONS[options.level].apply(delta, details.curve)
        refuse(delta, ~(delta < 1e12 * np.abs(configuration).max()), "which is far off this map")
    if details.everyone is not None:
        # The map itself was made against a sample, which places a new object as well.
        core = details.everyone.core
        # Weights by δ would make the few objects nearby matter most, and a sample misses those.
        if not options.weight_power and (weights[:, core] > 0).sum(axis=1).min() > len(core) / 2:
            configuration, delta, weights = configuration[core], delta[:, core], weights[:, core]
        elif len(known := np.flatnonzero(weights.any(axis=0))) <= 20 * len(core):
            configuration, delta, weights = configuration[known], delta[:, known], weights[:, known]
    places, stress = place(configuration, delta, weights)
    return Placements(configuration=places.tolist(), stress=stress.tolist())
