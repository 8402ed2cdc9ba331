"""What a job would make of its input, without solving it."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from pfds.files import Hints, sheet_names
from pfds.inputs.main_table import MainTable
from pfds.inputs.paths import with_files_read
from pfds.inputs.submission import Submission, prepare_with_table
from pfds.limits import Limits
from pfds.options.arguments import Arguments
from pfds.options.signatures import with_options
from pfds.schema.inspection import Inspection, Preview
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start
from pfds_solver.pairs.given import Listed, Rectangle
from pfds_solver.problem import Graph, Problem

PREVIEW = 6
"""Rows and columns."""


@with_options
def inspect(dissimilarities: Any = None, **options: Unpack[Arguments]) -> Inspection:
    """Read and check the arguments of `solve`, and say what would be mapped.

    Bad input raises the `InputError` that `solve` would.
    """
    limits = Limits.load()
    return inspected(
        with_files_read({"dissimilarities": dissimilarities, **options}, limits), limits
    )


def inspected(fields: Mapping[str, Any], limits: Limits) -> Inspection:
    return inspection_of(*prepare_with_table(fields, limits), fields, limits)


def inspection_of(
    submission: Submission, main: MainTable, fields: Mapping[str, Any], limits: Limits
) -> Inspection:
    labels = submission.labels
    columns: dict[str, list[Any]] = {}
    if main.features is None:
        first = main.row_count or 0
        columns = dict(zip(labels[first:], _corner(submission.problem).T.tolist(), strict=False))
    else:
        corner = main.features.values[:PREVIEW, :PREVIEW].T.tolist()
        columns = dict(zip(main.features.names, corner, strict=False))
        columns |= {name: cells[:PREVIEW] for name, cells in main.features.categories.items()}
    shown = list(columns)[:PREVIEW]
    rows = zip(*(columns[name] for name in shown), strict=True)
    values = [[cell if cell == cell else None for cell in row] for row in rows]
    assert submission.notes is not None
    return Inspection.model_validate(
        {
            "input": submission.notes.as_input(len(labels)),
            "labels": labels,
            "layout": submission.layout,
            "sheets": sheets_in(fields[submission.request.field], limits),
            "attributes": submission.attributes.names if submission.attributes else [],
            "notices": submission.notices,
            "preview": Preview(rows=labels[: len(values)], columns=shown, values=values),
        }
    )


def sheets_in(data: Any, limits: Limits) -> list[str]:
    """Those of a workbook, also if it is the only source."""
    data = next(iter(data.values())) if isinstance(data, Mapping) and len(data) == 1 else data
    return sheet_names(data, Hints(limits))


def _corner(problem: Problem) -> Floats:
    """Of a large graph, only the edges; of several sources, their mean."""
    pairs, size = problem.pairs, min(problem.objects, PREVIEW)
    if isinstance(pairs, Rectangle):
        table, (i, j) = np.full((pairs.row_count, pairs.n - pairs.row_count), np.nan), pairs.ends
        table[i, j - pairs.row_count] = pairs.delta
        return table[:PREVIEW, :PREVIEW]
    if isinstance(graph := problem.extension, Graph):
        pairs = Listed(graph.edge_delta, None, graph.ends, n=problem.objects)
    if isinstance(pairs, Listed):
        places = np.flatnonzero(pairs.ends[1] < size)
        i, j = pairs.ends_of(places)
    else:
        i, j = np.triu_indices(size, 1)
        places = row_start(pairs.n, i) + j - i - 1
    known = True if pairs.weights is None else pairs.weights[places] > 0
    corner = np.where(np.eye(size), 0, np.nan)
    corner[i, j] = corner[j, i] = np.where(known, pairs.delta[places], np.nan)
    return corner
