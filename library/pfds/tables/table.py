"""Lists, arrays and data frames, reduced to the numbers and names that they hold."""

import reprlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from math import prod
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import coo_array, issparse

from pfds.errors import refusal
from pfds.limits import MATRIX_OBJECTS, Limits
from pfds_solver.arrays import Floats

_NUMBERS = {int, float, type(None)}
BOUND_SIGNS = "<>≤≥"
MOST_EMPTY_COLUMNS = 10_000
"""A sparse table with more is not filled with them, where they would change nothing."""


@dataclass(frozen=True)
class Table:
    """Nothing is interpreted yet, so this can travel to a service and be read there alike."""

    values: Floats
    rows: list[str] | None = None
    columns: list[str] | None = None
    indexed: bool = False
    """From pandas, where rows without names are still numbered 0, 1, 2, ..."""
    texts: dict[int, list[str]] = field(default_factory=dict)
    """The cells as they were written, by column from 0: of each column that has text in it (where
    `values` is NaN), or that may hold labels."""
    categorical: tuple[int, ...] = ()
    """Columns that the source says are no measurements, even if they hold numbers."""
    corner: str = ""
    """What the source calls its rows."""
    lines: list[int] | None = None
    """In a text file, the line of each row."""
    size: int = 0
    """The rows of a sparse table, of whose entries `values` then has the row, column (from 1) and
    value."""
    width: int = 0
    """The columns that a sparse table declares, unless it is a square of pairs."""
    orders: dict[int, list[str]] = field(default_factory=dict)
    """For each column of ordered categories, those from the lowest up."""
    series: tuple[int, ...] = ()
    """Where columns were given one by one: those that came with `rows` as their index."""

    @classmethod
    def of(cls, value: Any, pairs: bool = False) -> "Table":
        """With `pairs`, a value for each pair is wanted, not a row for each object."""
        if isinstance(value, Table):
            return value
        if issparse(value):
            return _from_sparse(value, pairs)
        if isinstance(value, Mapping) and value:
            return _from_mapping(value, pairs)
        if hasattr(value, "iloc"):
            return _from_pandas(value, pairs)
        if hasattr(value, "columns") and hasattr(value, "to_numpy"):
            return _from_columns(axis_labels(value.columns), [value[k] for k in value.columns])
        if getattr(getattr(value, "dtype", None), "names", None):
            return cls.of({name: value[name] for name in value.dtype.names})
        if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
            value = value.tolist()
        if isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
            return cls.of(_columns_of(value))
        if isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
            _check_rows(value)
            if any(not set(map(type, row)) <= _NUMBERS for row in value):
                if pairs and all(
                    _is_r_number(c) for row in value for c in row if isinstance(c, str)
                ):
                    return cls(as_array(value))
                return _from_columns(None, list(zip(*value, strict=True)))
        if pairs and isinstance(value, list | tuple) and has_bounds(value):
            return _from_columns(None, [value])
        return cls(as_array(value))

    @cached_property
    def names(self) -> list[str]:
        """One for each column, all different: its own, or else its number."""
        width = self.values.shape[1]
        given = self.columns or [str(k) if self.indexed else "" for k in range(width)]
        repeated = {name for name, count in Counter(given).items() if count > 1}
        return [
            f"{name} ({k})" if name and name in repeated else name or str(k)
            for k, name in enumerate(given, 1)
        ]

    def cells(self, column: int) -> list[str]:
        """A column as text."""
        if column in self.texts:
            return self.texts[column]
        return [as_text(number) for number in self.values[:, column].tolist()]


def has_bounds(cells: Sequence[Any]) -> bool:
    texts = (cell for cell in cells if isinstance(cell, str))
    return str in set(map(type, cells)) and any(
        t.lstrip().startswith((*BOUND_SIGNS,)) for t in texts
    )


def as_text(number: float) -> str:
    return "" if number != number else repr(number).removesuffix(".0")


def _columns_of(records: list[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """R's jsonlite writes a data frame as records, and leaves out the cells that are missing."""
    names = dict.fromkeys(name for record in records for name in record)
    if len(names) * len(records) > 10 * sum(map(len, records)):
        raise refusal("wrong_shape.records")
    return {name: [record.get(name) for record in records] for name in names}


def _from_sparse(matrix: Any, pairs: bool) -> Table:
    """An absent entry is a missing pair, but a feature of 0."""
    entries, limits = coo_array(matrix, copy=True), Limits.load()
    entries.sum_duplicates()
    square = entries.shape == entries.shape[:1] * 2
    wide = entries.ndim == 2 and entries.shape[1] - len(np.unique(entries.col)) > MOST_EMPTY_COLUMNS
    if entries.nnz and (square if pairs else wide):
        rows = np.column_stack([entries.row + 1, entries.col + 1, as_array(entries.data)])
        size, width = entries.shape[0], 0 if pairs else entries.shape[1]
        return Table(rows.astype(np.float64, copy=False), size=size, width=width)
    (limits if pairs else limits.for_features()).check_objects(matrix.shape[0])
    limits.check("max_columns", 0 if pairs else matrix.shape[-1], "columns")
    limits.check("max_binary_bytes", 8 * prod(matrix.shape), "bytes with its absent entries")
    return Table(filled(entries, np.nan if pairs else 0.0))


def filled(matrix: Any, absent: float) -> Floats:
    """A sparse matrix as an array."""
    entries, values = coo_array(matrix, copy=True), np.full(matrix.shape, absent)
    entries.sum_duplicates()
    values[entries.coords] = as_array(entries.data)
    return values


def _from_pandas(value: Any, pairs: bool) -> Table:
    series = value.ndim == 1
    if pairs and value.index.nlevels == 2 and (series or value.shape[1] != len(value)):
        frame = value.to_frame("value") if series else value
        ends = [list(map(str, value.index.get_level_values(k))) for k in (0, 1)]
        columns = [*ends, *(column for _, column in frame.items())]
        table = _from_columns(["from", "to", *map(str, frame.columns)], columns)
        return replace(table, categorical=(0, 1))
    if pairs and series and value.dtype.kind == "O" and has_bounds(value.tolist()):
        return Table.of(value.tolist(), pairs)
    names = None if series else axis_labels(value.columns)
    if series or all(isinstance(kind, np.dtype) and kind.kind in "fiu" for kind in value.dtypes):
        table = Table(as_array(value), None, names)
    else:
        columns = [column for _, column in value.items()]
        table = _with_categories(_from_columns(names, columns), columns, pairs)
    corner = value.index.name if isinstance(value.index.name, str) else ""
    return replace(table, rows=axis_labels(value.index), indexed=True, corner=corner)


def _from_mapping(given: Mapping[Any, Any], pairs: bool) -> Table:
    """pandas's series are matched to each other by their index, as in a data frame."""
    names, columns = [str(name) for name in given], list(given.values())
    indexes = {k: c.index for k, c in enumerate(columns) if hasattr(c, "iloc") and c.ndim == 1}
    labelled = [indexes[k] for k in indexes if is_labelled_series(columns[k])]
    index: Any = reduce(
        lambda a, b: a.union(b, sort=False), labelled or [*indexes.values()][:1] or [None]
    )
    # One that is only numbered goes by position, unless the others have the same numbers.
    series = [k for k, own in indexes.items() if own.is_unique and own.isin(index).all()]
    for k in series if labelled else ():
        columns[k] = columns[k].reindex(index)
    table = _with_categories(_from_columns(names, columns), columns, pairs)
    if not series or pairs:
        return table
    corner = index.name if isinstance(index.name, str) else ""
    rows = [str(label) for label in index] if labelled else None
    return replace(table, rows=rows, indexed=True, corner=corner, series=tuple(series))


def is_labelled_series(value: Any) -> bool:
    """Whether this is a series of pandas whose index could name objects."""
    is_series = hasattr(value, "iloc") and value.ndim == 1
    return is_series and value.index.is_unique and axis_labels(value.index) is not None


def _with_categories(table: Table, columns: list[Any], pairs: bool) -> Table:
    """Categories that are numbers name groups; in a matrix there are none."""
    kinds: dict[int, Any] = {k: getattr(column, "dtype", None) for k, column in enumerate(columns)}
    groups = [k for k, kind in kinds.items() if str(kind) == "category" and not pairs]
    orders = {
        k: _from_columns(None, [kinds[k].categories]).cells(0) for k in groups if kinds[k].ordered
    }
    return replace(table, categorical=tuple(groups), orders=orders)


def _from_columns(names: list[str] | None, columns: list[Any]) -> Table:
    """True and false count as 1 and 0 in a column that holds nothing else."""
    for k, column in enumerate(columns):
        name = str(names[k] if names else k + 1)
        if isinstance(column, str | bytes | Mapping) or not hasattr(column, "__len__"):
            raise refusal("wrong_shape.columns", name=name)
        if len(column) != len(columns[0]):
            raise refusal(
                "uneven_rows.column", name=name, found=len(column), expected=len(columns[0])
            )
    values, texts = np.empty((len(columns[0]), len(columns))), {}
    for k, column in enumerate(columns):
        cells = [None if _is_missing(cell) else cell for cell in column]
        kinds = set(map(type, cells)) - {type(None)}
        words = {kind for kind in kinds if kind is bool or not issubclass(kind, Real)}
        if kinds and kinds <= {bool, np.bool_}:
            texts[k] = ["" if cell is None else str(cell) for cell in cells]
            cells, words = [None if cell is None else float(cell) for cell in cells], set()
        values[:, k] = as_row([None if type(cell) in words else cell for cell in cells], None)
        if words:
            texts[k] = ["" if cell is None else str(cell) for cell in cells]
    return Table(values, None, names, texts=texts)


def _is_r_number(cell: object) -> bool:
    """Whether this is how R's jsonlite writes a number that JSON does not have."""
    return isinstance(cell, str) and cell in ("NA", "NaN", "Inf", "-Inf")


def _is_missing(cell: Any) -> bool:
    absent = cell is None or type(cell).__name__ in ("NAType", "NaTType")
    return absent or (isinstance(cell, float) and cell != cell)


def axis_labels(names: Any) -> list[str] | None:
    """None for the default index."""
    if names is None or all(isinstance(name, Real) and name == k for k, name in enumerate(names)):
        return None
    return [str(name) for name in names]


def as_array(value: Any) -> Floats:
    """A list, a list of rows, an array or a data frame as doubles. Text is never a number."""
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list | tuple | np.ndarray):
            return _from_rows(value)
        return as_row(value, None)
    if np.ma.isMaskedArray(value):
        return np.where(np.ma.getmaskarray(value), np.nan, as_array(np.ma.getdata(value)))
    if issparse(value):
        raise refusal("wrong_shape.sparse")
    array = np.asarray(value) if hasattr(value, "__array__") else np.array(0)
    if array.ndim not in (1, 2):
        raise refusal("wrong_shape", shape=array.shape or None)
    if array.dtype.kind not in "fiub":
        return as_array(array.tolist())
    return as_floats(array)


def as_floats(array: np.ndarray) -> Floats:
    """Doubles; but a long table stays in single precision where that holds it exactly."""
    long = array.ndim == 2 and len(array) > max(MATRIX_OBJECTS, array.shape[1])
    single = long and np.can_cast(array.dtype, np.float32)
    return array.astype(np.float32 if single else np.float64, copy=False)


def _check_rows(rows: Sequence[Any]) -> None:
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or getattr(row, "ndim", 1) != 1:
            raise refusal("wrong_shape.row", at=f"/{i}", row=i + 1)
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for i, row in enumerate(rows):
        if len(row) != usual:
            raise refusal("uneven_rows.row", at=f"/{i}", row=i + 1, found=len(row), expected=usual)


def _from_rows(rows: Sequence[Any]) -> Floats:
    _check_rows(rows)
    array = np.empty((len(rows), len(rows[0])))
    for i, row in enumerate(rows):
        array[i] = as_row(row, i)
    return array


def as_row(row: Sequence[Any] | Floats, index: int | None, offset: int = 0) -> Floats:
    """Row `index` of a matrix, or with None the part of a vector that begins at `offset`."""
    if isinstance(row, np.ndarray) and row.dtype.kind in "fiub":
        return row
    if not set(map(type, row)) <= _NUMBERS:
        row = [None if type(cell).__name__ == "NAType" else cell for cell in row]
        for j, cell in enumerate(row, offset):
            if cell is not None and (isinstance(cell, bool) or not isinstance(cell, Real)):
                raise refusal(
                    "not_a_number.value" if index is None else "not_a_number.row",
                    at=f"/{j}" if index is None else f"/{index}/{j}",
                    row=(index or 0) + 1,
                    column=j + 1,
                    cell=reprlib.repr(cell) if isinstance(cell, list | tuple | dict) else str(cell),
                    from_r=_is_r_number(cell),
                )
    try:
        return np.array(row, np.float64)
    except OverflowError:
        raise refusal("out_of_range.double") from None
