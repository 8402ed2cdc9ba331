"""A rectangle of preferences, as the pairs of a row and a column among all of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import issparse
from scipy.spatial.distance import cdist

from pfds.analysis.finished import Finished, Report
from pfds.errors import about, refusal
from pfds.files import Hints, read_rows
from pfds.inputs import bounds, titres
from pfds.inputs.features.choosing import Chooser
from pfds.inputs.main_table import MainTable, check_count, hints_for, objects_of
from pfds.inputs.notes import Notes
from pfds.inputs.variant import Variant, of_a_plain_matrix
from pfds.limits import Limits
from pfds.notices import collecting, note, remedies, warn
from pfds.options import Conversion, Layout, Options
from pfds.tables.matrix import Matrix, numbered
from pfds.tables.sparse import Sparse
from pfds.tables.table import filled
from pfds_solver.arrays import Floats
from pfds_solver.pairs.given import Rectangle
from pfds_solver.problem import Conditionality

MOST_CELLS = 2_000_000
INDISTINCT = 0.4
"""An unfolding with less distinctness is near to degenerate. Sound ones have 0.6 to 0.85."""


def read(given: Mapping[str, Any], options: Options, limits: Limits, notes: Notes) -> MainTable:
    tried: list[tuple[int, Notes]] = []

    def reader(hints: Hints) -> Matrix:
        matrix, rows = rectangle(given["preferences"], options, hints, own := Notes())
        tried.append((rows, own))
        return matrix

    with about("preferences"):
        matrix, stand_ins = bounds.read(reader, hints_for(options, limits), options)
        rows, own = tried[-1]
        vars(notes).update(vars(own))
        n = len(matrix.labels or ())
        limits.for_lists().check_objects(n)
    objects = objects_of("preferences", matrix, n, given.get("labels"), options, limits, notes)
    objects.rows = rows
    rows = sum(k < rows for k in objects.kept)
    check_count("preferences", len(objects.kept), options, limits, listed=True)
    kept = matrix.among(objects.kept)
    assert kept.sparse is not None
    rows_unnamed = objects.all_labels[0] == "row 1"
    known = np.append(kept.sparse.i, kept.sparse.j)
    with about("preferences"):
        if min(rows, len(objects.kept) - rows) < 2:
            raise refusal("too_few_objects.preferences")
        if empty := [objects.labels[k] for k in np.setdiff1d(np.arange(len(objects.kept)), known)]:
            raise refusal(
                "disconnected.preferences",
                remedies.without_objects(empty),
                labels=empty,
            )
        if options.conversion is None and titres.look_like(kept.sparse.values):
            warn("looks_like_titres", remedies.TITRES)
        elif options.conversion is not Conversion.TITRE:
            _warn_of_doubts(kept.sparse, rows, objects.labels, options)
        elif odd := titres.off_the_series(kept.sparse.values, kept.sparse.j):
            names = [objects.labels[k] for k in odd]
            first = odd == [rows] and not options.transpose and rows_unnamed
            way = remedies.as_labels(names[0]) if first else remedies.without_objects(names)
            warn("odd_items.titres", way, names=names)
    notes.steps.append(f"Unfolded {rows:,} rows and {len(objects.kept) - rows:,} columns.")
    return MainTable(objects, kept, row_count=rows, stand_ins=stand_ins)


def _warn_of_doubts(cells: Sparse, rows: int, labels: list[str], options: Options) -> None:
    ends, values = np.append(cells.i, cells.j), np.tile(cells.values, 2)
    low, high = np.full(len(labels), np.inf), np.full(len(labels), -np.inf)
    np.minimum.at(low, ends, values)
    np.maximum.at(high, ends, values)
    flat = np.flatnonzero(low[:rows] == high[:rows])
    if options.conditionality is Conditionality.ROW and len(flat):
        judges = [labels[k] for k in flat]
        way = rows - len(judges) > 1 and remedies.without_objects(judges)
        warn("indifferent_judges", way, labels=judges)
    usual = np.median(high[rows:])
    if len(odd := np.flatnonzero((high[rows:] > 3 * usual) & (low[rows:] > usual))) and usual > 0:
        names = [labels[rows + k] for k in odd]
        warn("odd_items", remedies.without_objects(names), names=names)


def rectangle(given: Any, options: Options, hints: Hints, notes: Notes) -> tuple[Matrix, int]:
    """With the rows' labels and then the columns'; and the number of rows."""
    table = read_rows(with_gaps(given), hints)
    chooser = Chooser(options, notes, hints.limits, measurements=False)
    chosen, found = chooser.features(table)
    note(*chooser.doubts)
    if chosen.values.size > MOST_CELLS:
        raise refusal("too_large", count=chosen.values.size, what="cells", most=MOST_CELLS)
    count, columns = len(chosen.values), chosen.names
    rows = found.labels or [f"row {k}" for k in numbered(count, 1)]
    named = table.rows or not "".join(columns).isdigit() if options.transpose else table.columns
    if not (options.layout or named):
        columns = [f"column {k}" for k in numbered(len(columns), 1)]
    if set(rows) & set(columns):
        rows = [f"row {label}" for label in rows]
        notes.steps.append("Put 'row' before the rows' labels, since columns have the same.")
    i, j = np.nonzero(~np.isnan(chosen.values))
    sparse = Sparse(count + len(columns), i, j + count, chosen.values[i, j].astype(np.float64))
    return Matrix(np.empty((0, 0)), [*rows, *columns], sparse=sparse), count


def other_spelling(labels: list[str], rows: int) -> list[str]:
    """The labels as they would be if rows and columns began, or ceased, to share a name."""
    columns = set(labels[rows:])
    if columns.isdisjoint(bare := [label.removeprefix("row ") for label in labels[:rows]]):
        return [f"row {label}" for label in labels[:rows]] + labels[rows:]
    return [f"row {name}" if name in columns else name for name in bare] + labels[rows:]


def with_gaps(given: Any) -> Any:
    """What a sparse table does not store is missing here, and not 0 as among features."""
    return (
        filled(given, np.nan) if issparse(given) and np.prod(given.shape) <= MOST_CELLS else given
    )


def weights_matrix(given: Any, main: MainTable, options: Options, hints: Hints) -> Matrix:
    """Weights in the shape of the preferences, by their labels if they have both kinds."""
    table = read_rows(given, hints)
    plain = Options(transpose=options.transpose)
    if options.weights_layout is Layout.LONG:
        plain = plain.filled(layout=Layout.LONG)
    elif table.columns is None:
        plain = plain.filled(
            columns=list(range(1, table.values.shape[int(not options.transpose)] + 1))
        )
    with collecting():  # what is doubtful in a table of preferences is not so in weights
        matrix, rows = rectangle(table, plain, hints, Notes())
    own, theirs = main.objects.matrix.labels or [], matrix.labels or []
    if (rows, len(theirs)) != (main.objects.rows, len(own)):
        raise refusal("size_mismatch.preferences")
    by_number = {"row": own[:rows], "column": own[rows:]}
    labels = []
    for side, names in (("row", theirs[:rows]), ("column", theirs[rows:])):
        unnamed = names == [f"{side} {k}" for k in numbered(len(names), 1)]
        labels += by_number[side] if unnamed else names
    return Matrix(matrix.values, labels, sparse=matrix.sparse)


def distinctness(x: Floats, rows: int) -> float:
    """The share of a row's pairs of columns whose distances differ by over a tenth of their sum.
    Busing, Groenen and Heiser (2005) propose it."""
    d = cdist(x[:rows][:500], x[rows:][:100])
    a, b = np.triu_indices(d.shape[1], 1)
    return float(np.mean(np.abs(d[:, a] - d[:, b]) > 0.1 * (d[:, a] + d[:, b])))


def _report(finished: Finished) -> Report:
    model, pairs = finished.model, finished.model.problem.pairs
    assert isinstance(pairs, Rectangle)
    if (share := distinctness(finished.solution.configuration, pairs.row_count)) < INDISTINCT:
        way = not model.targets.fitted and remedies.BY_ROW
        warn("degenerate.unfolding", way, field="preferences", share=share)
    return {"row_count": pairs.row_count, "distinctness": share}


VARIANT = Variant("preferences", of_a_plain_matrix, _report)
