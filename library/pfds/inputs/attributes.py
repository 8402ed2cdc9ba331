"""The objects' other properties: a table matched by label, and a feature table's text columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pfds.errors import refusal
from pfds.files import Hints, read_rows
from pfds.files.cells import check_numbers, holds_text
from pfds.files.numbers import is_value
from pfds.inputs.features import aside, guesses
from pfds.inputs.features.aside import Column
from pfds.inputs.features.labelling import is_distinct, label_column, labels_in
from pfds.inputs.objects import Objects
from pfds.notices import remedies, warn
from pfds.options import Options
from pfds.tables.columns import find
from pfds.tables.matrix import check_labels, numbered, respelled
from pfds.tables.table import Table
from pfds_solver.arrays import Flags, Floats, Integers

MOST_ATTRIBUTES = 200
MOST_GROUPS = 200


@dataclass(frozen=True)
class AttributeNames:
    names: list[str]
    groups: list[list[str]]
    """For each attribute, the names of groups 0, 1, 2, ...; none if it is numeric."""


def named(given: Any) -> Any:
    """A series alone is one attribute, under its own name."""
    if hasattr(given, "iloc") and given.ndim == 1:
        return {"1" if given.name is None else given.name: given}
    return given


def columns_of(
    given: Any,
    objects: Objects,
    options: Options,
    hints: Hints,
    elsewhere: list[str],
) -> dict[str, Column]:
    """A value for each kept object. `categorical` may also name the columns `elsewhere`."""
    table = read_rows(named(given), hints)
    if table.values.ndim == 1:
        table = Table(table.values[:, None], table.rows, None, table.indexed)
    if not table.values.size:
        raise refusal("wrong_shape.attributes")
    labels, rows = _rows(table, objects)
    in_order = rows
    if table.series and len(table.series) < len(table.names):
        in_order = _rows(Table(table.values), objects)[1]
    names = table.names
    wanted = [c for c in options.categorical or () if str(c) in names or str(c) not in elsewhere]
    groups = find(wanted, names, "categorical")
    columns: dict[str, Column] = {}
    for k, name in enumerate(names):
        if k == labels:
            continue
        # A file's text columns on the left are marked as such, whatever their cells turn out to be.
        declared = k in table.categorical and all(map(is_value, table.cells(k)))
        column = aside.attribute(table, k, k in groups or declared, options)
        own = rows if k in table.series else in_order
        if isinstance(column, list):
            columns[name] = [column[row] if row >= 0 else "" for row in own]
            continue
        if not holds_text(table, k):
            check_numbers(table, k, remedies.as_groups(name, options.categorical))
        if np.isinf(column).any():
            raise refusal("infinite_value.column", name=name)
        columns[name] = np.append(column, np.nan)[own]
    if len(columns) > MOST_ATTRIBUTES:
        raise refusal("too_large", count=len(columns), what="columns", most=MOST_ATTRIBUTES)
    return columns


def _rows(table: Table, objects: Objects) -> tuple[int | None, list[int]]:
    """The column of labels, and each kept object's row in the table; −1 if it has none."""
    own, size = objects.matrix.labels, len(table.values)
    n = len(objects.all_labels)
    positions = [] if own else [numbered(n, 1), numbered(n, 0)]
    if table.series and not (own or objects.renamed or objects.matrix.default_index):
        # Beside bare numbers, a series is in their order, whatever sorting has done to its index.
        table = replace(table, rows=None, indexed=False)
    spellings = [names for names in (own, objects.all_labels) if names] + positions
    best: tuple[int, int | None, list[str], list[str]] = 0, None, [], []
    for column, cells in _possible_labels(table):
        for names in spellings:
            # Numbers that we gave are positions, which a table's other numbers show them not to be.
            if names in positions and not set(cells) - {""} <= set(names):
                continue
            spelled = cells if names in positions else respelled(cells, names)
            if (shared := len(set(spelled) & set(names))) > best[0]:
                best = shared, column, spelled, names
    shared, column, cells, names = best
    if shared:
        check_labels([cell for cell in cells if cell.strip()])
        position = {label: row for row, label in enumerate(cells)}
        rows = [position.get(names[k], -1) for k in objects.kept]
        # Of preferences, a table may be about the rows alone, or the columns.
        sides = [k < (objects.rows or n) for k in objects.kept]
        meant = {side for side, row in zip(sides, rows, strict=True) if row >= 0}
        each = zip(objects.labels, rows, sides, strict=True)
        if lacking := [label for label, row, side in each if row < 0 and side in meant]:
            warn("objects_unmatched.attributes", labels=lacking)
        if 2 * shared < len(cells):
            warn("objects_unmatched.few", count=shared, rows=size)
        if names in positions and not objects.renamed and cells != names:
            warn("matched_by_position.numbers")
        return column, rows
    if table.indexed and not table.rows and own and set(own) == set(numbered(size, 0)):
        return None, [int(own[k]) for k in objects.kept]
    column = None if table.rows else label_column(table, set(), by_content=False)
    theirs = table.rows or (None if column is None else labels_in(table, column))
    # Columns given in Python or JSON are in the objects' order, and may well be distinct words.
    numbered_series = table.series and all(map(str.isdigit, theirs or ()))
    if theirs and (table.rows or table.lines) and (own or objects.renamed) and not numbered_series:
        raise refusal("labels_differ.attributes", theirs=theirs, ours=objects.labels)
    if size not in (n, len(objects.kept), objects.rows):
        raise refusal("size_mismatch.attributes", rows=size, objects=n)
    if theirs and (table.rows or table.lines):
        warn("matched_by_position.rows" if own else "matched_by_position.objects")
    elif table.lines and (own or objects.renamed):
        warn("matched_by_position.rows")
    elif own and objects.matrix.layout == "pairs" and not objects.renamed:
        objects.warn_of_position("attributes")
    rows = list(range(size))
    if size in (n, objects.rows):
        rows = [k if k < size else -1 for k in objects.kept]
    return column if table.lines else None, rows


def _possible_labels(table: Table) -> Iterator[tuple[int | None, list[str]]]:
    """Numbers count only under a name for labels, or first in a file, lest ranks be taken."""
    if table.rows is not None:
        yield None, table.rows
    for k in range(min(table.values.shape[1], MOST_ATTRIBUTES)):
        named = bool(table.columns and guesses.names_labels(table.columns[k], k == 0))
        cells = labels_in(table, k)
        first = not k and table.lines is not None and table.values.shape[1] > 1
        nearly_distinct = 2 * len(set(cells)) > len(cells)
        if (named and nearly_distinct) or ((first or holds_text(table, k)) and is_distinct(cells)):
            yield k, cells


def coded(
    columns: dict[str, Column], asked: set[str], cases: Flags | None = None
) -> tuple[AttributeNames, Floats, Integers] | None:
    """Those that can be tested, on any `cases`. Others that were `asked` for are named."""
    names: list[str] = []
    groups, rows, unfit = [], [], []
    for name, column in columns.items():
        found = sorted(set(column) - {""}, key=_natural) if isinstance(column, list) else []
        if isinstance(column, list):
            codes = {group: float(k) for k, group in enumerate(found)}
            column = np.array([codes.get(cell, np.nan) for cell in column])
        values = column[~np.isnan(column) & (True if cases is None else cases)]
        varies = len(values) > 2 and np.ptp(values) > 0
        if (
            varies
            and len(found) < min(len(values), MOST_GROUPS + 1)
            and len(names) < MOST_ATTRIBUTES
        ):
            names.append(name)
            groups.append(found)
            rows.append(column)
        elif name in asked:
            unfit.append(name)
    if unfit:
        warn("attributes_not_tested", names=unfit, most=MOST_GROUPS)
    counts = np.array([len(found) for found in groups], np.int64)
    return (AttributeNames(names, groups), np.array(rows), counts) if names else None


def _natural(name: str) -> tuple[bool, float, list[tuple[int, str]]]:
    """Numbers in their own order, then words, with g2 before g10."""
    number = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", name)
    parts = re.split("([0-9]+)", name)
    words = [(len(part) * (k % 2), part) for k, part in enumerate(parts)]
    return not number, float(name) if number else 0.0, words
