"""The one entrance: fields from HTTP, the command or Python become a checked submission."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np
import orjson

from pfds.errors import InputError, about, amended, refusal
from pfds.files import Hints
from pfds.inputs import attributes, design, earlier, main_table, preferences, sources
from pfds.inputs.applicability import MAIN, VARIANTS, idle, main_field, refuse_conflicts
from pfds.inputs.attributes import AttributeNames
from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.features.aside import Column
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.main_table import MainTable
from pfds.inputs.notes import Notes
from pfds.inputs.problems import Made, from_pairs
from pfds.inputs.rereading import Rereading
from pfds.inputs.suiting import Request
from pfds.limits import Limits
from pfds.notices import Notice, collecting, remedies
from pfds.notices.collector import abridged
from pfds.options import DATA, Conversion, Envelope, Layout, Options, options_in
from pfds.options.data import REFERENCE
from pfds_solver import policy
from pfds_solver.model import Model
from pfds_solver.pairs.given import Stacked
from pfds_solver.problem import Conditionality, Level, Problem, SolverOptions

_READERS = {
    "dissimilarities": main_table.matrix,
    "features": main_table.features,
    "preferences": preferences.read,
}


@dataclass(frozen=True)
class Submission:
    problem: Problem
    options: Options
    labels: list[str]
    missing_pairs: int
    layout: str
    weights_layout: Layout | None
    notices: list[Notice]
    notes: Notes | None = None
    """None if an earlier release stored the job."""
    attributes: AttributeNames | None = None
    features: FeatureTable | None = None
    recipe: Recipe | None = None
    envelope: str | None = None
    """As JSON; None if it is empty."""
    source_names: list[str] | None = None
    removed: list[str] | None = None
    """The objects of an earlier map that this one lacks."""

    @property
    def warnings(self) -> list[str]:
        return [each.message for each in self.notices]

    @property
    def request(self) -> Request:
        field = self.layout if self.layout in MAIN else "dissimilarities"
        problem = self.problem
        further = {
            "fixed": problem.fixed,
            "bounds": problem.pairs.senses,
            "earlier": problem.earlier,
        }
        return Request(field, frozenset(k for k in further if further[k] is not None), self.options)

    def model(self) -> Model:
        table, resample = self.features, None
        if table is not None and table.raw is not None:
            resample = partial(table.resample, self.labels, self.options, self.problem.strata)
        if isinstance(self.problem.pairs, Stacked):
            resample = partial(sources.resample, self.problem.pairs.sources)
        return Model(self.problem, self.solver_options, resample)

    @property
    def solver_options(self) -> SolverOptions:
        shared = self.options.model_dump(
            include=set(SolverOptions.__dataclass_fields__) - {"lambdas", "effort"}
        )
        effort = self.options.multiple_of_effort()
        return SolverOptions(lambdas=self.options.schedule(), effort=effort, **shared)

    def filled_options(self) -> dict[str, Any]:
        """The options as a job shows them."""
        filled = {}
        if self.options.lambdas != "auto":
            filled["search_rounds"] = self.options.search_rounds or 0
        if self.attributes is not None:
            filled["permutations"] = policy.permutations(self.problem, self.solver_options)
        return self.options.model_dump(mode="json") | filled

    def given_options(self) -> dict[str, Any]:
        """The options that were sent and differ from the defaults.

        Only a submission fresh from `prepare` knows them: its stored form does not say.
        """
        sent = self.options.model_dump(mode="json", exclude_unset=True)
        defaults = {name: field.default for name, field in Options.model_fields.items()}
        if self.options.conditionality is Conditionality.ROW:
            defaults["level"] = Level.ORDINAL
        return {name: value for name, value in sent.items() if value != defaults[name]}


def prepare(fields: Mapping[str, Any], limits: Limits) -> Submission:
    """A matrix is an array-like, or the bytes of a file."""
    return prepare_with_table(fields, limits)[0]


@np.errstate(all="ignore")
def prepare_with_table(fields: Mapping[str, Any], limits: Limits) -> tuple[Submission, MainTable]:
    request, given, envelope = _checked(fields, limits)

    def check(other: Mapping[str, Any]) -> None:
        request, given, envelope = _checked(other, limits)
        with amended(request.suited):
            _read(request, given, envelope, limits)

    rereading = Rereading(fields, request, limits, check)
    with amended(request.suited), collecting() as doubts:
        try:
            submission, main = _read(request, given, envelope, limits)
        except InputError as error:
            raise rereading.widened(error, [*doubts]) from None
    if any(doubt.code == "looks_long" for doubt in doubts):
        doubts = [doubt for doubt in doubts if doubt.code != "strata_not_set"]
    doubts += idle(
        request.field, "weights" in given, submission.attributes is not None, request.options
    )
    notices = [rereading.narrowed(request.suited(doubt)) for doubt in abridged(doubts)]
    return replace(submission, notices=notices), main


def _checked(fields: Mapping[str, Any], limits: Limits) -> tuple[Request, dict[str, Any], Envelope]:
    """All that can be checked before any data are read."""
    options, envelope = options_in(fields)
    _check_options(options, limits)
    if any(fields.get(name) is not None for name in REFERENCE):
        raise refusal("unknown_dataset.local", at="/dataset")
    if envelope.webhook is not None:
        with about("webhook"):
            limits.check_webhook(envelope.webhook)
    if options.conditionality is Conditionality.ROW and "level" not in options.model_fields_set:
        options = options.filled(level=Level.ORDINAL)
    given = {name: fields[name] for name in DATA if fields.get(name) is not None}
    if options.conversion is Conversion.PATTERN and "features" not in given:
        options = options.filled(paths=True)
    return (
        Request(main_field(given), frozenset((given.keys() & VARIANTS) - MAIN.keys()), options),
        given,
        envelope,
    )


def _read(
    request: Request, given: dict[str, Any], envelope: Envelope, limits: Limits
) -> tuple[Submission, MainTable]:
    field, options, notes = request.field, request.options, Notes()
    refuse_conflicts(field, request.variants, options)
    # A sheet of another file says nothing of the data's own.
    elsewhere = given.get("attributes") is not None and not _is_same_file(
        given["attributes"], given[field]
    )
    reading = options.filled(attributes_sheet=None) if elsewhere else options
    if field == "sources":
        main, reading = sources.read(given, reading, limits, notes)
        options = reading.filled(attributes_sheet=options.attributes_sheet)
    else:
        main = _READERS[field](given, reading, limits, notes)
    if main.stand_ins is not None:
        refuse_conflicts(field, ["bounds"], options)
    objects, labels = main.objects, main.objects.labels
    hints = Hints(limits, decimal=options.decimal, encoding=options.encoding)
    if (problem := main.problem) is None:
        made = from_pairs(field, main, given, options, hints, notes)
    else:
        sample = (
            None if main.features is None else FeatureTable.of_sample(main.features, options.seed)
        )
        pairs = problem.pairs
        missing = int((pairs.sources.weights == 0).sum()) if isinstance(pairs, Stacked) else 0
        made = Made(problem, options, missing, None, sample)
    problem, options = made.problem, made.options
    problem, removed = earlier.with_earlier(problem, given, objects, options.dimensions, hints)
    columns, asked = _attributes(given, field, main, options, hints)
    features = main.features.names if main.features else []
    problem, named = design.with_attributes(problem, columns, asked, features, labels, options)
    _check_units(problem, options)
    layout = objects.matrix.layout.value if field == "dissimilarities" else field
    submission = Submission(
        problem, options, labels, made.missing_pairs, layout, made.weights_layout, [], notes
    )
    return replace(
        submission,
        attributes=named,
        features=made.features,
        source_names=main.source_names,
        removed=removed,
        recipe=None
        if main.features is None
        else Recipe.of(main.features, main.steps, problem, options),
        envelope=None if envelope == Envelope() else _canonical(envelope),
    ), main


def _is_same_file(one: Any, other: Any) -> bool:
    return (
        isinstance(one, bytes | bytearray) and isinstance(other, bytes | bytearray) and one == other
    )


def _canonical(envelope: Envelope) -> str:
    return orjson.dumps(envelope.model_dump(), option=orjson.OPT_SORT_KEYS).decode()


def _check_options(options: Options, limits: Limits) -> None:
    with about("lambdas"):
        limits.check("max_lambdas", options.lambda_count(), "values")
    with about("effort"):
        limits.check("max_effort", ceil(options.multiple_of_effort()), "standard efforts")
    with about("search_rounds"):
        limits.check("max_search_rounds", options.search_rounds or 0, "rounds")
    for name in ("replicates", "permutations"):
        with about(name):
            limits.check(f"max_{name}", getattr(options, name) or 0, name)
    options.schedule()


def _attributes(
    data: Mapping[str, Any], field: str, main: MainTable, options: Options, hints: Hints
) -> tuple[dict[str, Column], set[str]]:
    """The columns, and the names of those that were asked for.

    Where both tables have a column of one name, that of `attributes` counts.
    """
    texts = main.features.aside if main.features else {}
    sent: dict[str, Column] = {}
    given = data.get("attributes")
    if given is None and options.attributes_sheet is not None:
        given = (
            next(iter(sources.named(data[field]).values())) if field == "sources" else data[field]
        )
    hints = replace(hints, sheet=options.attributes_sheet, missing_values=options.missing_values)
    if given is not None:
        with about("attributes"):
            sent = attributes.columns_of(given, main.objects, options, hints, [*texts])
    elif unknown := [name for name in options.categorical or () if str(name) not in texts]:
        way = remedies.keeping(
            "categorical", [c for c in options.categorical or () if c not in unknown]
        )
        raise refusal("no_such_attribute", way, at="/categorical", names=unknown)
    joined = sent | {name: cells for name, cells in texts.items() if name not in sent}
    return joined, {*sent, *map(str, options.categorical or ())}


def _check_units(problem: Problem, options: Options) -> None:
    if not options.normalize:
        heaviest = 1.0 if problem.pairs.weights is None else problem.pairs.weights.max()
        if abs(2 * np.log10(problem.pairs.delta.max()) + np.log10(heaviest)) > 280:
            raise refusal("out_of_range.table", remedies.NORMALIZE, at="/normalize")
