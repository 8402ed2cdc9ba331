"""What a job would make of its input, without solving it."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from pfds.files import Hints, sheet_names
from pfds.inputs.paths import with_files_read
from pfds.inputs.submission import prepare_with_table
from pfds.limits import Limits
from pfds.options.arguments import Arguments
from pfds.options.signatures import with_options
from pfds.schema.inspection import Inspection, Preview
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import row_start
from pfds_solver.problem import Problem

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
    submission, main = prepare_with_table(fields, limits)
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
    data = fields[submission.request.field]
    data = next(iter(data.values())) if isinstance(data, Mapping) and len(data) == 1 else data
    return Inspection.model_validate(
        {
            "input": submission.notes.as_input(len(labels)),
            "labels": labels,
            "layout": submission.layout,
            "sheets": sheet_names(data, Hints(limits)),
            "notices": submission.notices,
            "preview": Preview(rows=labels[: len(values)], columns=shown, values=values),
        }
    )


def _corner(problem: Problem) -> Floats:
    """Of a large graph, only the edges; of several sources, their mean."""
    if (rows := problem.row_count) is not None and problem.ends is not None:
        table, (i, j) = np.full((rows, problem.n - rows), np.nan), problem.ends
        table[i, j - rows] = problem.delta
        return table[:PREVIEW, :PREVIEW]
    size, graph = min(problem.objects, PREVIEW), problem.graph
    ends, delta = (problem.ends, problem.delta) if graph is None else (graph.ends, graph.edge_delta)
    if ends is None:
        i, j = np.triu_indices(size, 1)
        places = row_start(problem.n, i) + j - i - 1
    else:
        places = np.flatnonzero(ends[1] < size)
        i, j = ends[:, places]
    known = True if graph or problem.weights is None else problem.weights[places] > 0
    corner = np.where(np.eye(size), 0, np.nan)
    corner[i, j] = corner[j, i] = np.where(known, delta[places], np.nan)
    return corner
