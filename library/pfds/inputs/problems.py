"""From the main table's pairs, with any weights and fixed points, to the solver's problem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pfds.errors import about
from pfds.files import Hints
from pfds.inputs import bounds, fixed, large, pairs, preferences, similarities
from pfds.inputs.dissimilarities import dissimilarities, with_ceiling, with_missing
from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.main_table import MainTable
from pfds.inputs.notes import Notes
from pfds.inputs.weights import weights_for
from pfds.options import Conversion, Layout, Options
from pfds_solver import policy
from pfds_solver.pairs.given import Dense, Given, listed
from pfds_solver.problem import Problem


@dataclass(frozen=True)
class Made:
    problem: Problem
    options: Options
    """With what the data have settled."""
    missing_pairs: int
    weights_layout: Layout | None
    features: FeatureTable | None


def from_pairs(
    field: str,
    main: MainTable,
    given: Mapping[str, Any],
    options: Options,
    hints: Hints,
    notes: Notes,
) -> Made:
    objects, labels = main.objects, main.objects.labels
    sides, names = pairs.sides_of(main.matrix, labels)
    weights, layout, places, table = None, None, None, None
    if (sent := given.get("weights")) is not None:
        with about("weights"):
            sent = (
                sent
                if main.row_count is None
                else preferences.weights_matrix(sent, main, options, hints)
            )
            weights, layout = weights_for(sent, objects, names, options, hints)
    if "fixed" in given:
        with about("fixed"):
            places = fixed.places(given["fixed"], objects, options.dimensions, hints)
        if not options.paths and main.row_count is None:
            names = replace(names, anchors=np.flatnonzero(~np.isnan(places[:, 0])))
    if main.features is not None and main.raw is not None:
        table = FeatureTable.of(main.raw, main.features, weights, options)
    with about(field):
        matrix, senses = bounds.without_stand_ins(main.matrix, main.stand_ins), None
        options, is_list = with_ceiling(options, matrix, weights), names.ends is not None
        if names.square and options.conversion is None and not options.paths:
            pairs.check_diagonal(matrix, labels)
        if main.stand_ins is not None:
            senses = bounds.senses_of(sides, main.stand_ins, weights, names, options)
        elif options.conversion is Conversion.TITRE and options.is_plain:
            senses = np.zeros(len(sides[0]), np.int8)  # a dilution is the map's unit all the same
        delta = dissimilarities(sides, names, weights, options, notes)
        del sides
        if field == "dissimilarities":
            similarities.warn_of_doubt(delta, objects.matrix, is_list, options)
        if is_list and options.paths:
            return Made(large.graph_problem(delta, names, options, notes), options, 0, None, None)
        delta, weights, missing = with_missing(delta, weights, names, options)
        each = Dense(delta, weights, senses=senses)
        problem = Problem(_in_best_form(each, names, main.row_count, options))
        if senses is not None:
            bounds.check(problem.pairs)
    if main.row_count is not None:
        missing = main.row_count * (len(labels) - main.row_count) - len(problem.pairs.delta)
    if places is not None:
        with about("fixed"):
            problem = fixed.with_fixed(problem, places, labels, options)
    return Made(problem, options, missing, layout, table)


def _in_best_form(each: Dense, names: pairs.Names, rows: int | None, options: Options) -> Given:
    """`each` has an entry for each pair of `names`. Few known pairs become a list."""
    n, weights = len(names.labels), each.weights
    if names.ends is None and (
        weights is None
        or options.needs_a_matrix
        or not (
            policy.few_pairs(n, int(np.count_nonzero(weights))) or policy.is_network(n, weights > 0)
        )
    ):
        return each
    known = np.arange(len(each.delta)) if weights is None else np.flatnonzero(weights)
    return listed(each, known, names.at(known), n, rows)
