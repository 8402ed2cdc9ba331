"""The one entrance: fields from HTTP, the command or Python become a checked submission."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import orjson

from pfds.errors import InputError, about, listed, remedy
from pfds.files import Hints, read_rows
from pfds.inputs import attributes, large, pairs, similarities, sources
from pfds.inputs.attributes import AttributeNames
from pfds.inputs.dissimilarities import dissimilarities, with_ceiling, with_missing
from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.features.labelling import coordinates
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.notes import Notes
from pfds.inputs.objects import Objects
from pfds.inputs.sources import Source
from pfds.inputs.weights import weights_for
from pfds.limits import Limits
from pfds.options import DATA, Conversion, Envelope, Layout, Options, options_in
from pfds_solver import policy
from pfds_solver.arrays import Floats, Integers
from pfds_solver.models.one_map import Model
from pfds_solver.problem import Problem, SolverOptions, Stability

_FEATURES_ONLY = (
    "metric",
    "transpose",
    "label_column",
    "exclude_columns",
    "missing",
    "standardize",
)
_MATRIX_ONLY = ("conversion", "layout", "paths")


@dataclass(frozen=True)
class Submission:
    problem: Problem
    options: Options
    labels: list[str]
    missing_pairs: int
    layout: str
    weights_layout: Layout | None
    warnings: list[str]
    notes: Notes | None = None
    """None if an earlier release stored the job."""
    attributes: AttributeNames | None = None
    features: FeatureTable | None = None
    recipe: Recipe | None = None
    envelope: str | None = None
    """As JSON; None if it is empty."""

    def model(self) -> Model:
        table = self.features
        resample = None if table is None else partial(table.resample, self.labels, self.options)
        return Model(self.problem, self.solver_options, resample)

    @property
    def solver_options(self) -> SolverOptions:
        shared = self.options.model_dump(
            include=set(SolverOptions.__dataclass_fields__) - {"lambdas"}
        )
        return SolverOptions(lambdas=self.options.schedule(), **shared)

    def filled_options(self) -> dict[str, Any]:
        """The options as a job shows them."""
        rounds = policy.search_rounds(self.problem, self.solver_options)
        filled = {"search_rounds": rounds}
        if self.attributes is not None:
            filled["permutations"] = policy.permutations(self.problem, self.solver_options)
        return self.options.model_dump(mode="json") | filled

    def given_options(self) -> dict[str, Any]:
        """The options that were sent and differ from the defaults.

        Only a submission fresh from `prepare` knows them: its stored form does not say.
        """
        sent = self.options.model_dump(mode="json", exclude_unset=True)
        return {name: v for name, v in sent.items() if v != Options.model_fields[name].default}


def prepare(fields: Mapping[str, Any], limits: Limits) -> Submission:
    """A matrix is an array-like, or the bytes of a file."""
    return prepare_with_source(fields, limits)[0]


@np.errstate(all="ignore")
def prepare_with_source(fields: Mapping[str, Any], limits: Limits) -> tuple[Submission, Source]:
    options, envelope = options_in(fields)
    _check_options(options, limits)
    if envelope.webhook is not None:
        with about("webhook"):
            limits.check_webhook(envelope.webhook)
    given = {name: fields[name] for name in DATA if fields.get(name) is not None}
    field, notes, warnings = _main_field(given, options), Notes(), list[str]()
    read = sources.features if field == "features" else sources.matrix
    source = read(given, options, limits, notes, warnings)
    objects, matrix, labels = source.objects, source.matrix, source.objects.labels
    hints = Hints(limits, decimal=options.decimal, encoding=options.encoding)
    problem, missing, table, weights, weights_layout = source.large, 0, None, None, None
    if problem is not None and source.features is not None:
        table = FeatureTable.of_sample(source.features, options.seed)
    if problem is None:
        sides, names = pairs.sides_of(matrix, labels)
        if "weights" in given:
            with about("weights"):
                weights, weights_layout = weights_for(
                    given["weights"], objects, names, options, hints, warnings
                )
        if source.features is not None and source.raw is not None:
            table = FeatureTable.of(source.raw, source.features, weights, options)
        with about(field):
            options = with_ceiling(options, matrix, weights)
            if names.square and options.conversion is None and not options.paths:
                pairs.check_diagonal(matrix, labels, warnings)
            delta = dissimilarities(sides, names, weights, options, notes, warnings)
            del sides
            listed = names.ends is not None
            if field != "features" and (
                doubt := similarities.doubt(delta, objects.matrix, listed, options)
            ):
                warnings.append(doubt)
            if listed and options.paths:
                problem = large.graph_problem(delta, names, options, notes)
            else:
                delta, weights, missing = with_missing(delta, weights, names, options)
                problem = _problem(delta, weights, names, options)
    if "initial" in given:
        with about("initial"):
            initial = _initial(given["initial"], objects, options.dimensions, hints)
        problem = replace(problem, initial=initial)
    coded = _attributes(given.get("attributes"), source, options, hints, warnings)
    named, rows, group_counts = coded or (None, None, None)
    problem = replace(problem, attributes=rows, group_counts=group_counts)
    _check_units(problem, options)
    layout = "features" if field == "features" else objects.matrix.layout.value
    submission = Submission(
        problem, options, labels, missing, layout, weights_layout, warnings, notes
    )
    return replace(
        submission,
        attributes=named,
        features=table,
        recipe=None
        if source.features is None
        else Recipe.of(source.features, source.steps, problem, options),
        envelope=None if envelope == Envelope() else _canonical(envelope),
    ), source


def _canonical(envelope: Envelope) -> str:
    return orjson.dumps(envelope.model_dump(), option=orjson.OPT_SORT_KEYS).decode()


def _problem(
    delta: Floats, weights: Floats | None, names: pairs.Names, options: Options
) -> Problem:
    """Few known pairs become a list, in whatever form they came."""
    if names.ends is None and (
        weights is None
        or options.needs_a_matrix
        or not policy.few_pairs(len(names.labels), int(np.count_nonzero(weights)))
    ):
        return Problem(delta, weights)
    known = np.arange(len(delta)) if weights is None else np.flatnonzero(weights)
    weights = None if weights is None or (weights[known] == 1).all() else weights[known]
    return Problem(delta[known], weights, ends=names.at(known).astype(np.int32))


def _check_options(options: Options, limits: Limits) -> None:
    with about("lambdas"):
        limits.check("max_lambdas", options.lambda_count(), "values")
    with about("search_rounds"):
        limits.check("max_search_rounds", options.search_rounds or 0, "rounds")
    for name in ("replicates", "permutations"):
        with about(name):
            limits.check(f"max_{name}", getattr(options, name) or 0, name)
    options.schedule()
    if options.ceiling is not None and options.conversion is not Conversion.SUBTRACT:
        raise InputError("ceiling only applies when conversion is subtract.", "/ceiling")
    if options.pseudocount is not None and "clr" not in (options.standardize or ()):
        raise InputError("pseudocount only applies when standardize has clr.", "/pseudocount")


def _main_field(given: Mapping[str, Any], options: Options) -> str:
    if ("features" in given) == ("dissimilarities" in given):
        both = ", not both" if "features" in given else ""
        raise InputError(f"Give dissimilarities or features{both}.", "/dissimilarities")
    features = "features" in given
    for name in _MATRIX_ONLY if features else _FEATURES_ONLY:
        if getattr(options, name) != Options.model_fields[name].default:
            applies = "does not apply" if features else "only applies"
            raise InputError(f"{name} {applies} to features.", f"/{name}")
    if options.stability is Stability.BOOTSTRAP and (
        not features or options.metric == "mahalanobis"
    ):
        why = (
            "Drawing a column twice leaves no mahalanobis metric"
            if features
            else "A bootstrap draws from the columns of features, which a matrix does not have"
        )
        raise InputError(f"{why}. {remedy('stability', 'jackknife')}.", "/stability")
    return "features" if features else "dissimilarities"


def _attributes(
    given: Any, source: Source, options: Options, hints: Hints, warnings: list[str]
) -> tuple[AttributeNames, Floats, Integers] | None:
    """Where both tables have a column of one name, that of `attributes` counts."""
    texts = source.features.aside if source.features else {}
    sent: dict[str, attributes.Column] = {}
    if given is not None:
        with about("attributes"):
            sent = attributes.columns_of(given, source.objects, options, hints, [*texts], warnings)
    elif unknown := [name for name in options.categorical or () if str(name) not in texts]:
        raise InputError(
            f"categorical has {listed(unknown)}, but there is no such attribute.", "/categorical"
        )
    joined = sent | {name: cells for name, cells in texts.items() if name not in sent}
    return attributes.coded(joined, {*sent, *map(str, options.categorical or ())}, warnings)


def _initial(given: Any, objects: Objects, p: int, hints: Hints) -> Floats:
    table, n = coordinates(read_rows(given, hints)), len(objects.kept)
    values = table.values[:, None] if table.values.ndim == 1 else table.values
    if values.shape[1] != p or (rows := objects.rows_in("initial", table, len(values))) is None:
        raise InputError(
            f"Its shape is {values.shape[0]} × {values.shape[1]}, but {n} objects in {p} "
            f"dimensions need {n} × {p}."
        )
    if len(bad := np.argwhere(~(np.abs(values) < 1e300))):
        i, j = bad[0]
        raise InputError(f"Row {i + 1}, column {j + 1} is missing or infinite.", f"/{i}/{j}")
    values = np.array(values[rows], order="C")
    if not (np.ptp(values, axis=0) > 1e-12 * np.abs(values).max() + 1e-300).any():
        raise InputError("All its points coincide.")
    return values


def _check_units(problem: Problem, options: Options) -> None:
    if not options.normalize:
        heaviest = 1.0 if problem.weights is None else problem.weights.max()
        if abs(2 * np.log10(problem.delta.max()) + np.log10(heaviest)) > 280:
            raise InputError(
                "In the input's units the table is beyond the range of a double. Leave normalize "
                "true, or rescale the input.",
                "/normalize",
            )
