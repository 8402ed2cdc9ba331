"""What each column of a table is for: the labels, a feature, or neither."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pfds.errors import refusal
from pfds.files import numbers
from pfds.files.cells import check_numbers, holds_text, unread
from pfds.inputs.features import guesses
from pfds.inputs.features.labelling import MEASUREMENT, is_distinct, known, label_column, labels_in
from pfds.inputs.notes import Notes
from pfds.notices import remedies, warn
from pfds.notices.text import listed, quoted
from pfds.options import Options
from pfds.tables.columns import find
from pfds.tables.matrix import Matrix, from_array, numbered
from pfds.tables.table import Table
from pfds_solver.arrays import Floats


@dataclass(frozen=True)
class Features:
    values: Floats
    names: list[str]
    categories: dict[str, list[str]] = field(default_factory=dict)
    """The text columns that Gower's coefficient compares; "" is missing."""
    aside: dict[str, list[str]] = field(default_factory=dict)
    """All text columns but the labels."""
    width: int = 0
    """Of the whole table."""

    def of_objects(self, kept: Sequence[int]) -> "Features":
        if len(kept) == len(self.values):
            return self
        categories, aside = (
            {name: [cells[k] for k in kept] for name, cells in texts.items()}
            for texts in (self.categories, self.aside)
        )
        return Features(self.values[np.asarray(kept)], self.names, categories, aside, self.width)


@dataclass
class Chooser:
    options: Options
    notes: Notes

    def features(self, table: Table) -> tuple[Features, Matrix]:
        """The features, and a matrix of them that carries the objects' labels."""
        if table.values.ndim != 2 or not table.values.size:
            raise refusal("too_few_objects.rows")
        options = self.options
        if options.transpose:
            table, excluded = self._transposed(table)
            labels = None
        else:
            excluded = find(options.exclude_columns or (), table.names, "exclude_columns")
            table, labels = self._labelled(self._with_groups(table), excluded)
        table = self._with_groups(table) if options.transpose else table
        names = table.names
        others = [k for k in range(len(names)) if k != labels]
        words = [k for k in others if holds_text(table, k)]
        if options.columns is not None:
            # Once transposed, the file's own columns of text are no longer there to choose.
            gone = set(self.notes.columns_left_out) - set(names)
            wanted = [column for column in options.columns if column not in gone]
            chosen = [k for k in find(wanted, names, "columns") if k not in excluded]
        else:
            chosen = self._usable(table, [k for k in others if k not in excluded], set(words))
        numeric = [k for k in chosen if not holds_text(table, k)]
        compared = [k for k in chosen if holds_text(table, k)]
        self._check(table, numeric, compared)
        self.notes.columns = [names[k] for k in chosen]
        self.notes.columns_left_out += [names[k] for k in sorted(set(others) - set(chosen))]
        if aside := [names[k] for k in words if k not in compared]:
            self.notes.steps.append(f"Set aside, as text: {listed(aside, 12)}.")
        texts = {names[k]: [known(cell) for cell in table.cells(k)] for k in {*words, *compared}}
        features = Features(
            table.values if numeric == list(range(len(names))) else table.values[:, numeric],
            [names[k] for k in numeric],
            {names[k]: texts[names[k]] for k in compared},
            {names[k]: texts[names[k]] for k in words},
            len(names),
        )
        return self._without_total_rows(features, table)

    def _with_groups(self, table: Table) -> Table:
        """`categorical` may name columns of this table too, though only by name."""
        wanted = set(map(str, self.options.categorical or ()))
        named = [k for k, name in enumerate(table.names) if name in wanted and table.columns]
        return replace(table, categorical=(*table.categorical, *named))

    def _labelled(self, table: Table, excluded: list[int]) -> tuple[Table, int | None]:
        """The table with its labels as `rows`, and the column that they came from."""
        options, names = self.options, table.names
        if options.label_column is not None:
            (column,) = find([options.label_column], names, "label_column")
        elif table.rows is not None and not _leftover_index(table):
            return table, None
        else:
            used = [] if options.transpose else find(options.columns or (), names, "columns")
            if (
                guess := label_column(
                    table, {*used, *excluded}, not table.rows, warn_of_repeats=True
                )
            ) is None:
                return table, None
            column = guess
        self.notes.steps.append(f"Took the labels from column {quoted(names[column])}.")
        corner = table.columns[column] if table.columns else ""
        return replace(table, rows=labels_in(table, column), corner=corner), column

    def _transposed(self, table: Table) -> tuple[Table, list[int]]:
        """`exclude_columns` may name a column of the file, or a feature, which was a row."""
        names, unwanted = table.names, list(map(str, self.options.exclude_columns or ()))
        own = [names.index(name) for name in unwanted if name in names and table.columns]
        table, labels = self._labelled(table, own)
        rest = [k for k in range(len(names)) if k != labels]
        kept = [k for k in rest if k not in own and not holds_text(table, k)]
        if (
            table.columns
            and kept
            and guesses.is_id(table.columns[kept[0]], table.values, kept[0], True)
        ):
            warn("columns_left_out.row_numbers", name=names[kept.pop(0)])
        if about_rows := [k for k in guesses.bookkeeping(names, True) if k in kept]:
            warn("columns_left_out", what="no samples", names=[names[k] for k in about_rows])
        empty = [k for k in kept if np.isnan(table.values[:, k]).all() and not unread(table, k)]
        if not (kept := [k for k in kept if k not in about_rows and k not in empty]):
            raise refusal("no_numeric_column")
        self.notes.columns_left_out += [names[k] for k in sorted(set(rest) - set(kept))]
        self.notes.steps.append("Took the columns as the objects.")
        wordy = {row for k in kept for row in unread(table, k)}
        cells = [table.cells(k) for k in kept] if wordy else []
        flipped = Table(
            np.ascontiguousarray(table.values[:, kept].T),
            [table.columns[k] for k in kept] if table.columns else None,
            table.rows,
            table.indexed,
            {row: [column[row] for column in cells] for row in wordy},
        )
        for row in wordy:
            if not holds_text(flipped, row):
                check_numbers(table, next(k for k in kept if row in unread(table, k)))
        features = [name for name in unwanted if not (name in names and table.columns)]
        return flipped, find(features, flipped.names, "exclude_columns")

    def _usable(self, table: Table, columns: list[int], words: set[int]) -> list[int]:
        """Those that measure something, as far as can be told."""
        names, values = table.names, table.values
        numeric = [k for k in columns if k not in words]
        filled = np.count_nonzero(values == values, axis=0)
        if empty := [k for k in numeric if not filled[k] and not unread(table, k)]:
            self.notes.steps.append(f"Left out, as empty: {listed(names[k] for k in empty)}.")
            numeric = sorted(set(numeric) - set(empty))
        guessed: dict[str, list[int]] = {}
        if extra := [k for k in guesses.bookkeeping(names, False) if k in numeric]:
            guessed["another tool's bookkeeping"] = extra
            numeric = [k for k in numeric if k not in extra]
        if ids := [] if self.options.transpose else self._ids(table, numeric):
            guessed["a number that names or counts the objects"] = ids
            numeric = [k for k in numeric if k not in ids]
        own = [names[k] for k in numeric] if table.columns else None
        block = values if len(numeric) == len(names) else values[:, numeric]
        totals = [numeric[k] for k in guesses.totals(block, own)]
        if totals and table.columns and len(totals) < len(numeric):
            guessed["a total of other columns"] = totals
            numeric = [k for k in numeric if k not in totals]
        elif totals:
            self._doubt("looks_like_a_total", names[totals[0]])
        for k in [k for k in numeric if guesses.names_a_total(names[k])][:1]:
            self._doubt("looks_like_a_total.name", names[k])
        for k in sorted(words.intersection(columns)):
            self._check_is_meant_as_text(table, k)
        groups = [k for k in columns if k in words and not is_distinct(table.cells(k))]
        used = sorted(numeric + groups) if self.options.metric == "gower" else numeric
        for what, gone in guessed.items():
            left_out = [names[k] for k in gone]
            way = remedies.with_columns([names[k] for k in sorted(used + gone)], left_out)
            warn("columns_left_out", way, what=what, names=left_out)
            self.notes.steps.append(f"Left out, as {what}: {listed(left_out)}.")
        return used

    def _ids(self, table: Table, numeric: list[int]) -> list[int]:
        names, given = table.names, table.columns
        first = numeric[0] if numeric and table.rows is None else None
        ids = [
            k
            for k in (numeric if len(numeric) <= 2000 else numeric[:5] + numeric[-5:])
            if guesses.is_id(given[k] if given else None, table.values, k, k == first)
        ]
        if len(ids) == len(numeric):
            return []
        if (
            not ids
            and numeric[:1] == [0]
            and table.rows is None
            and guesses.may_be_id(table.values)
        ):
            warn("first_column_guessed.ids", len(numeric) > 2 and remedies.as_labels(names[0]))
        return ids

    def _doubt(self, key: str, name: str) -> None:
        warn(key, remedies.without_columns([name]), name=name)

    def _check_is_meant_as_text(self, table: Table, column: int) -> None:
        """Measurements with a unit, a sign or too many gaps would otherwise be lost unnoticed."""
        cells = [cell for cell in table.cells(column)[:200] if known(cell)]
        measured = [cell for cell in cells if MEASUREMENT.fullmatch(cell)]
        named = column in table.categorical and all(map(numbers.is_number, cells))
        if not named and 4 * len(measured) > len(cells):
            odd = next((cell for cell in cells if not numbers.is_number(cell)), cells[0])
            warn("column_taken_for_text", name=table.names[column], cell=odd)

    def _check(self, table: Table, numeric: list[int], compared: list[int]) -> None:
        names, options = table.names, self.options
        # A remedy is for all such columns at once, and only if a table remains.
        if stray := sorted(k for k in numeric if unread(table, k)):
            first, others = stray[0], len(numeric) - len(stray) > 1
            drop = others and remedies.without_columns([names[k] for k in numeric if k in stray])
            groups = others and len(stray) == 1 and table.columns is not None
            groups = groups and not is_distinct(table.cells(first))
            check_numbers(
                table, first, drop, groups and remedies.as_groups(names[first], options.categorical)
            )
        if compared and options.metric != "gower":
            words = [names[k] for k in compared]
            drop = bool(numeric) and remedies.without_columns(words)
            raise refusal("text_column", remedies.GOWER, drop, name=words[0])
        if not numeric and not compared:
            texts = any(
                holds_text(table, k) and not is_distinct(table.cells(k)) for k in table.texts
            )
            raise refusal("no_numeric_column", texts and remedies.GOWER)

    def _without_total_rows(self, features: Features, table: Table) -> tuple[Features, Matrix]:
        labels, n = table.rows, len(features.values)
        guess = self.options.columns is None and bool(table.columns or labels)
        # A total that is excluded by name is left for that option to find.
        unwanted = set(map(str, self.options.exclude_objects or ()))
        found = guesses.total_rows(features.values, labels, guess) if features.names else []
        if rows := [k for k in found if (labels or numbered(n, 1))[k] not in unwanted]:
            gone = [labels[k] if labels else str(k + 1) for k in rows]
            warn("rows_left_out", labels=gone)
            self.notes.steps.append(
                f"Left out, as a total or mean of the other objects: {listed(gone)}."
            )
            self.notes.objects_left_out += gone
            features = features.of_objects(kept := [k for k in range(n) if k not in rows])
            labels = labels and [labels[k] for k in kept]
        return features, from_array(Table(features.values, labels, None, table.indexed), False)


def _leftover_index(table: Table) -> bool:
    """Whether a data frame's rows only have the numbers that sorting or filtering left them."""
    return table.indexed and not table.corner and all(map(str.isdigit, table.rows or ()))
