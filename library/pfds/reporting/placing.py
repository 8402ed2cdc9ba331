"""New objects for a finished map: the same checks and conversion as the map's own data."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import issparse

from pfds.errors import InputError, about, amended, refusal
from pfds.files import Hints, read_rows
from pfds.files.bounds import StandIns
from pfds.files.cells import check_numbers
from pfds.inputs import bounds
from pfds.inputs.conversion import convert, powered_weights, raise_to_power
from pfds.inputs.pairs import SINGLE
from pfds.limits import Limits
from pfds.notices.sentences import Offer
from pfds.notices.text import quoted
from pfds.notices.wording import worded
from pfds.options import Conversion, Negative
from pfds.reporting.outcome import Outcome
from pfds.schema.result import PlacementsDocument
from pfds.tables.matrix import Matrix, numbered, positions_in
from pfds.tables.table import Table, as_array, axis_labels, filled
from pfds_solver.analysis.placement import Reach, place
from pfds_solver.arrays import Flags, Floats, Integers
from pfds_solver.problem import Level
from pfds_solver.transforms import TRANSFORMATIONS

ROWS_AT_ONCE = 256


def new_rows(dissimilarities: Any, labels: list[str], stand_ins: StandIns | None = None) -> Floats:
    """A row for each new object; a data frame or series goes by label, and may lack some."""
    if issparse(dissimilarities):
        dissimilarities = filled(dissimilarities, np.nan)
    if hasattr(dissimilarities, "iloc") and _names_some(dissimilarities.axes[-1], labels):
        dissimilarities = dissimilarities.reindex(labels, axis=dissimilarities.ndim - 1)
    values = np.array(_numbers(dissimilarities, stand_ins), ndmin=2)
    if not len(values) or values.shape[1] != len(labels):
        raise refusal("cannot_place.values", needed=len(labels), count=values.shape[1])
    if np.isinf(values).any():
        i, j = np.argwhere(np.isinf(values))[0]
        raise refusal("infinite_value.new", at=f"/{i}/{j}", name=j + 1, place=i + 1)
    series = hasattr(dissimilarities, "iloc") and dissimilarities.ndim == 1
    names = dissimilarities.index if series else getattr(dissimilarities, "columns", None)
    table = Matrix(values.T, axis_labels(names), default_index=hasattr(dissimilarities, "iloc"))
    positions = positions_in(table, None if labels == numbered(len(labels), 1) else labels, None)
    return values if positions is None else values[:, positions]


def _names_some(names: Any, labels: list[str]) -> bool:
    return bool(names.is_unique) and set(names) < set(labels)


def _numbers(given: Any, stand_ins: StandIns | None) -> Floats:
    try:
        return as_array(given)
    except InputError as error:
        if stand_ins is None or error.code != "not_a_number":
            raise
        table = stand_ins.in_table(Table.of(np.array(given, object, ndmin=2)))
        if not (stand_ins.bounds or stand_ins.numbers_as_text):
            raise
    for column in table.texts:
        check_numbers(table, column)
    return table.values


def placements(
    outcome: Outcome, limits: Limits | None, dissimilarities: Any = None, features: Any = None
) -> PlacementsDocument:
    """`limits` are a service's: in process, nobody else is kept waiting."""
    if (dissimilarities is None) == (features is None):
        key = "no_data" if features is None else "no_data.both"
        raise refusal(key, at="/dissimilarities", first="dissimilarities", second="features")
    if outcome.result.sources or (outcome.result.row_count and not outcome.options.is_plain):
        raise refusal("cannot_place.model")
    field = "dissimilarities" if features is None else "features"
    # The map's options are settled, so no change to them is a remedy.
    with amended(partial(worded, remedies=[])), about(field), np.errstate(all="ignore"):
        if features is None:
            first, labels = outcome.result.row_count or 0, outcome.result.labels
            stand_ins = StandIns(outcome.options.conversion is Conversion.TITRE)
            delta, senses = stand_ins.parted(new_rows(dissimilarities, labels[first:], stand_ins))
            _check_size(len(delta), delta.shape[1], limits)
            objects = np.arange(first, len(labels))
            parts = [_placed(delta, objects, 0, outcome, senses if senses.any() else None)]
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
        raise refusal("cannot_place.features")
    reading = {
        name: getattr(options, name) for name in ("decimal", "encoding", "header", "missing_values")
    }
    table = read_rows(features, Hints(limits or Limits.load(), **reading))
    if not table.values.size:
        raise refusal("cannot_place.empty")
    new = recipe.read(table, options)
    _check_size(len(new.values), len(recipe.objects), limits)
    for first in range(0, len(new.values), ROWS_AT_ONCE):
        some = new.of_objects(range(first, min(first + ROWS_AT_ONCE, len(new.values))))
        delta = recipe.dissimilarities(some, options.metric == "gower")
        if len(undefined := np.flatnonzero(~np.isfinite(delta).any(axis=1))):
            k = first + undefined[0]
            raise refusal("metric_undefined.new", at=f"/{k}", metric=options.metric, place=k + 1)
        yield _placed(delta, recipe.objects, first, outcome)


def _placed(
    delta: Floats, objects: Integers, first: int, outcome: Outcome, senses: Integers | None = None
) -> tuple[Floats, Floats]:
    """`delta` has a column for each of `objects`, and its rows are the new objects from `first`."""
    result, details, options = outcome.result, outcome.details, outcome.options
    configuration = np.asarray(result.configuration)[objects]

    def refuse(values: Floats, bad: Flags, key: str, /, *_: Offer, **more: Any) -> None:
        if bad.any():
            i, j = np.argwhere(bad)[0]
            pair = f"new object {first + i + 1} and {quoted(result.labels[objects[j]])}"
            raise refusal(key, at=f"/{first + i}/{j}", pair=pair, value=values[i, j], **more)

    if senses is not None:
        senses = bounds.converted(delta, senses, options, refuse)
        if len(vague := np.flatnonzero(((senses != 0) | np.isnan(delta)).all(axis=1))):
            raise refusal("invalid_bounds.new", at=f"/{vague[0]}", place=vague[0] + 1)
    convert(delta, options, refuse)
    delta += details.shift
    # A new antigen may have a higher titre than any that set its serum's basis.
    if options.negative is Negative.REFUSE and options.conversion is not Conversion.TITRE:
        refuse(delta, delta < -SINGLE * np.nanmax(delta, initial=0), "negative_value")
    np.maximum(delta, 0, out=delta)
    raise_to_power(delta, options, refuse)
    weights = np.isfinite(delta).astype(float)
    np.nan_to_num(delta, copy=False)
    if len(empty := np.flatnonzero(~weights.any(axis=1))):
        raise refusal("empty_cells.new_object", at=f"/{empty[0]}", place=empty[0] + 1)
    if options.weight_power:
        # An object that is the same as an old one belongs in its place.
        twins = (weights > 0) & (delta <= 1e-12 * delta.max()) & (options.weight_power < 0)
        weights = powered_weights(delta, weights * ~twins, options.weight_power, refuse)
        weights[twins.any(axis=1)] = twins[twins.any(axis=1)]
        weights[~weights.any(axis=1)] = 1
    if options.level is not Level.RATIO:
        delta = TRANSFORMATIONS[options.level].apply(delta, details.curve)
    refuse(delta, ~(delta < 1e12 * np.abs(configuration).max()), "out_of_range.new")
    if details.everyone is not None and len(objects) == len(result.labels):
        used = _enough_columns(weights, details.everyone.core, bool(options.weight_power))
        configuration, delta, weights = configuration[used], delta[:, used], weights[:, used]
        senses = None if senses is None else senses[:, used]
    centre = configuration.mean(axis=0)
    places, stress = place(configuration - centre, Reach(delta, weights, senses))
    return places + centre, stress


def _enough_columns(weights: Floats, core: Integers, powered: bool) -> Integers:
    """A large map was made against a sample, which places a new object as well. But weights by δ
    make the few objects nearby matter most, and a sample misses those."""
    if not powered and (weights[:, core] > 0).sum(axis=1).min() > len(core) / 2:
        return core
    return np.flatnonzero(weights.any(axis=0))
