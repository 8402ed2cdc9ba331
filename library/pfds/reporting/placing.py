"""New objects for a finished map: the same checks and conversion as the map's own data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import issparse

from pfds.errors import InputError, about, quoted
from pfds.files import Hints, read_rows
from pfds.inputs.conversion import convert, powered_weights, raise_to_power
from pfds.inputs.pairs import SINGLE
from pfds.limits import Limits
from pfds.options import Negative
from pfds.reporting.outcome import Outcome
from pfds.schema.result import PlacementsDocument
from pfds.tables.matrix import Matrix, numbered, positions_in
from pfds.tables.table import as_array, axis_labels, filled
from pfds_solver.analysis.placement import place
from pfds_solver.arrays import Flags, Floats, Integers
from pfds_solver.problem import Level
from pfds_solver.transforms import TRANSFORMATIONS

ROWS_AT_ONCE = 256


def new_rows(dissimilarities: Any, labels: list[str]) -> Floats:
    """A row for each new object; a data frame or a series is matched by label."""
    if issparse(dissimilarities):
        dissimilarities = filled(dissimilarities, np.nan)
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


def placements(
    outcome: Outcome, limits: Limits | None, dissimilarities: Any = None, features: Any = None
) -> PlacementsDocument:
    """`limits` are a service's: in process, nobody else is kept waiting."""
    if (dissimilarities is None) == (features is None):
        both = ", not both" * (features is not None)
        raise InputError(f"Give dissimilarities or features{both}.", "/dissimilarities")
    if outcome.result.sources or (outcome.result.row_count and not outcome.options.is_plain):
        raise InputError(
            "No one scale links this map's distances to new values. Solve again with them."
        )
    with about("dissimilarities" if features is None else "features"), np.errstate(all="ignore"):
        if features is None:
            first, labels = outcome.result.row_count or 0, outcome.result.labels
            delta = new_rows(dissimilarities, labels[first:])
            _check_size(len(delta), delta.shape[1], limits)
            parts = [_placed(delta, np.arange(first, len(labels)), 0, outcome)]
        else:
            parts = list(_of_features(features, outcome, limits))
    places, stress = map(np.concatenate, zip(*parts, strict=True))
    return PlacementsDocument(configuration=places.tolist(), stress=stress.tolist())


def _check_size(new: int, old: int, limits: Limits | None) -> None:
    if limits is not None:
        limits.check("max_placements", new, "new objects")
        limits.check("max_placement_cells", new * old, "pairs of a new and an old object")


def _of_features(
    features: Any, outcome: Outcome, limits: Limits | None
) -> Iterator[tuple[Floats, Floats]]:
    recipe, options = outcome.details.recipe, outcome.options
    if recipe is None:
        raise InputError(
            "This map keeps no features, since it was made from dissimilarities or by an earlier "
            "release. Give the new objects' dissimilarities."
        )
    reading = {name: getattr(options, name) for name in ("decimal", "encoding", "header")}
    table = read_rows(features, Hints(limits or Limits.load(), **reading))
    if not table.values.size:
        raise InputError("Expected a row of numbers for each new object.")
    new = recipe.read(table, options)
    _check_size(len(new.values), len(recipe.objects), limits)
    for first in range(0, len(new.values), ROWS_AT_ONCE):
        some = new.of_objects(range(first, min(first + ROWS_AT_ONCE, len(new.values))))
        delta = recipe.dissimilarities(some, options.metric == "gower")
        if len(undefined := np.flatnonzero(~np.isfinite(delta).any(axis=1))):
            k = first + undefined[0]
            raise InputError(
                f"The {options.metric} metric is undefined for new object {k + 1}.", f"/{k}"
            )
        yield _placed(delta, recipe.objects, first, outcome)


def _placed(
    delta: Floats, objects: Integers, first: int, outcome: Outcome
) -> tuple[Floats, Floats]:
    """`delta` has a column for each of `objects`, and its rows are the new objects from `first`."""
    result, details, options = outcome.result, outcome.details, outcome.options
    configuration = np.asarray(result.configuration)[objects]

    def refuse(values: Floats, bad: Flags, reason: str) -> None:
        if bad.any():
            i, j = np.argwhere(bad)[0]
            raise InputError(
                f"The value for new object {first + i + 1} and {quoted(result.labels[objects[j]])} "
                f"is {values[i, j]:g}, {reason}.",
                f"/{first + i}/{j}",
            )

    convert(delta, options, refuse)
    delta += details.shift
    if options.negative is Negative.REFUSE:
        refuse(delta, delta < -SINGLE * np.nanmax(delta, initial=0), "which is negative")
    np.maximum(delta, 0, out=delta)
    raise_to_power(delta, options, refuse)
    weights = np.isfinite(delta).astype(float)
    np.nan_to_num(delta, copy=False)
    if len(empty := np.flatnonzero(~weights.any(axis=1))):
        raise InputError(f"Every value of new object {empty[0] + 1} is missing.", f"/{empty[0]}")
    if options.weight_power:
        # An object that is the same as an old one belongs in its place.
        twins = (weights > 0) & (delta <= 1e-12 * delta.max()) & (options.weight_power < 0)
        weights = powered_weights(delta, weights * ~twins, options.weight_power, refuse)
        weights[twins.any(axis=1)] = twins[twins.any(axis=1)]
        weights[~weights.any(axis=1)] = 1
    if options.level is not Level.RATIO:
        delta = TRANSFORMATIONS[options.level].apply(delta, details.curve)
    refuse(delta, ~(delta < 1e12 * np.abs(configuration).max()), "which is far off this map")
    if details.everyone is not None and len(objects) == len(result.labels):
        used = _enough_columns(weights, details.everyone.core, bool(options.weight_power))
        configuration, delta, weights = configuration[used], delta[:, used], weights[:, used]
    centre = configuration.mean(axis=0) * bool(result.fixed)
    places, stress = place(configuration - centre, delta, weights)
    return places + centre, stress


def _enough_columns(weights: Floats, core: Integers, powered: bool) -> Integers:
    """A large map was made against a sample, which places a new object as well. But weights by δ
    make the few objects nearby matter most, and a sample misses those."""
    if not powered and (weights[:, core] > 0).sum(axis=1).min() > len(core) / 2:
        return core
    return np.flatnonzero(weights.any(axis=0))
