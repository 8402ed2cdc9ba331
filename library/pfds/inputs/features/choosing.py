"""Parting a table into its labels, its features and its attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pfds.errors import refusal
from pfds.files import numbers
from pfds.files.cells import check_numbers, holds_text, measured, unread
from pfds.inputs.features import aside, guesses, long, roles, totals
from pfds.inputs.features.aside import Column, known
from pfds.inputs.features.labelling import MEASUREMENT, is_distinct, label_column, labels_in
from pfds.inputs.features.roles import Guess, Role
from pfds.inputs.notes import Notes
from pfds.limits import Limits
from pfds.notices import Notice, Remedy, notice, remedies, warn
from pfds.notices.text import counted, listed, quoted
from pfds.options import Layout, Options
from pfds.tables.columns import find
from pfds.tables.matrix import Matrix, from_array, numbered
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_LEVELS = re.compile(r"\(.+, .+\)$")
"""A label from a pandas index of several levels."""
MOST_NUMBERS_ASIDE = 30
"""If the user leaves out more columns of numbers, they are features that were not wanted."""


@dataclass(frozen=True)
class Features:
    values: Floats
    names: list[str]
    categories: dict[str, list[str]] = field(default_factory=dict)
    """The text columns that Gower's coefficient compares; "" is missing."""
    aside: dict[str, Column] = field(default_factory=dict)
    """The attributes: all text but the labels, and the numbers that describe the objects."""
    width: int = 0
    """Of the whole table."""
    orders: dict[str, list[str]] = field(default_factory=dict)
    """Of the features that are the ranks of ordered categories: those from the lowest up."""

    def of_objects(self, kept: Sequence[int]) -> "Features":
        if len(kept) == len(self.values):
            return self
        rows = np.asarray(kept)
        categories = {name: [cells[k] for k in kept] for name, cells in self.categories.items()}
        aside: dict[str, Column] = {
            name: [cells[k] for k in kept] if isinstance(cells, list) else cells[rows]
            for name, cells in self.aside.items()
        }
        return replace(self, values=self.values[rows], categories=categories, aside=aside)


@dataclass
class Chooser:
    options: Options
    notes: Notes
    limits: Limits
    measurements: bool = True
    """Whether the table is of features, and not of preferences."""
    doubts: list[Notice] = field(default_factory=list)
    """On columns that were used. The caller gives them, if the table is the right way up."""

    def features(self, table: Table) -> tuple[Features, Matrix]:
        """The features, and a matrix of them that carries the objects' labels."""
        if (
            table.values.size == len(table.values)
            and all(map(_LEVELS.match, table.rows or [""]))
            and (table.values.ndim == 1 or self.options.layout is Layout.LONG)
        ):
            raise refusal("not_a_long_list.index")
        if table.values.ndim != 2 or not table.values.size:
            raise refusal("too_few_objects.rows")
        options = self.options
        if options.layout is Layout.LONG:
            return self._of_long_list(table)
        if options.transpose:
            table, excluded = self._transposed(table)
            labels = None
        else:
            excluded = find(options.exclude_columns or (), table.names, "exclude_columns")
            table, labels = self._labelled(self._with_groups(table), excluded)
        table = self._with_groups(table) if options.transpose else table
        if table.width:
            empty = counted(table.width - len(table.names), "column")
            self.notes.steps.append(f"Left out {empty} with no entry.")
        names, unwanted = table.names, set(excluded)
        others = [k for k in range(len(names)) if k != labels]
        if options.columns is not None:
            # Once transposed, the file's own columns of text are no longer there to choose.
            gone = set(self.notes.columns_left_out) - set(names)
            wanted = [column for column in options.columns if column not in gone]
            asked = [k for k in find(wanted, names, "columns") if k not in unwanted]
            unwanted = set(others) - set(asked)
        else:
            asked = [k for k in others if k not in unwanted]
        given, table = table, self._with_numbers(table, asked)
        words = {k for k in others if holds_text(table, k)}
        chosen, found = asked, list[Guess]()
        if options.columns is None:
            chosen, found = self._usable(table, asked, words)
        numeric = [k for k in chosen if not holds_text(table, k)]
        compared = [k for k in chosen if holds_text(table, k)]
        self._check(table, numeric, compared)
        spare = [k for k in sorted(unwanted - words) if k != labels and not unread(table, k)]
        if spare or options.columns is None:
            found += self._doubts(table, numeric, spare)
        self.notes.columns = [names[k] for k in chosen]
        self.notes.columns_left_out += [names[k] for k in sorted(set(others) - set(chosen))]
        if texts := [names[k] for k in sorted(words) if k not in compared]:
            self.notes.steps.append(f"Set aside, as text: {listed(texts, 12)}.")
        ranked = [k for k in numeric if k in table.orders]
        features = Features(
            table.values if numeric == list(range(len(names))) else table.values[:, numeric],
            [names[k] for k in numeric],
            {names[k]: [known(cell) for cell in table.cells(k)] for k in compared},
            self._attributes(given, sorted({*words, *ranked}), spare, set(chosen), found),
            table.width or len(names),
            {names[k]: table.orders[k] for k in ranked},
        )
        return self._without_total_rows(features, table)

    def _of_long_list(self, table: Table) -> tuple[Features, Matrix]:
        options, limits, notes = self.options, self.limits, self.notes
        wide, side = long.pivoted(table, options, limits, notes, self.measurements)
        plain = options.filled(layout=None, columns=None, label_column=None)
        features, found = replace(self, options=plain).features(wide)
        if options.transpose or not side.values.size:
            return features, found
        groups, place = set(map(str, options.categorical or ())), {*(found.labels or ())}
        about = {
            name: aside.attribute(side, k, name in groups, options)
            for k, name in enumerate(side.names)
            if holds_text(side, k) or not unread(side, k)
        }
        kept = [k for k, label in enumerate(wide.rows or ()) if label in place]
        about = Features(wide.values, [], aside=about).of_objects(kept).aside
        return replace(features, aside=about | features.aside), found

    def _with_numbers(self, table: Table, asked: list[int]) -> Table:
        """Gower's coefficient takes ordered categories by their ranks. Numbers with a unit count if
        the user names their column, or if there are no others."""
        words = [k for k in asked if holds_text(table, k)]
        numbers: dict[int, Floats] = {}
        if self.options.metric == "gower":
            numbers = {
                k: ranks(table.cells(k), table.orders[k]) for k in words if k in table.orders
            }
        elif self.options.columns is not None or len(words) == len(asked):
            found = {k: measured(table.cells(k)) for k in words}
            numbers = {k: each[0] for k, each in found.items() if each and each[1]}
        if not numbers:
            return table
        what = "the ranks of" if self.options.metric == "gower" else "the plain numbers in"
        self.notes.steps.append(f"Took {what} {listed(table.names[k] for k in numbers)}.")
        values = table.values.copy()
        values[:, list(numbers)] = np.transpose(list(numbers.values()))
        texts = {k: cells for k, cells in table.texts.items() if k not in numbers}
        groups = tuple(k for k in table.categorical if k not in numbers)
        return replace(table, values=values, texts=texts, categorical=groups)

    def _attributes(
        self, table: Table, words: list[int], spare: list[int], used: set[int], found: list[Guess]
    ) -> dict[str, Column]:
        """The text, and the numbers that were left out and are neither ids nor totals."""
        if not self.measurements:
            return {}
        role = {k: guess.role for guess in found for k in guess.columns}
        role |= dict.fromkeys(roles.numbering(table, sorted({*spare, *used})), Role.LABEL)
        for k in [k for k in role if role[k] is Role.LABEL]:
            role[k] = Role.GROUPS if roles.names_groups(table.values[:, k]) else Role.LABEL
        unknown = [k for k in spare if k not in role]
        numbers = [k for k in role if role[k] in (Role.GROUPS, Role.ATTRIBUTE) and k not in used]
        numbers += unknown if len(unknown) <= MOST_NUMBERS_ASIDE else []
        numbers = sorted(k for k in numbers if not np.isinf(table.values[:, k]).any())
        if numbers:
            named = listed((table.names[k] for k in numbers), 12)
            self.notes.steps.append(f"Set aside, as attributes: {named}.")
        groups = {*map(str, self.options.categorical or ())}
        return {
            table.names[k]: aside.attribute(
                table, k, role.get(k) is Role.GROUPS or table.names[k] in groups, self.options
            )
            for k in sorted({*words, *numbers})
        }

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

    def _usable(
        self, table: Table, columns: list[int], words: set[int]
    ) -> tuple[list[int], list[Guess]]:
        """Those that measure something, as far as can be told; and what the other numbers are."""
        names, values = table.names, table.values
        numeric = [k for k in columns if k not in words]
        filled = np.count_nonzero(values == values, axis=0)
        if empty := [k for k in numeric if not filled[k] and not unread(table, k)]:
            self.notes.steps.append(f"Left out, as empty: {listed(names[k] for k in empty)}.")
            numeric = sorted(set(numeric) - set(empty))
        found = [guess for guess in roles.sure(table, numeric, self.options) if guess.columns]
        gone = {k for guess in found for k in guess.columns}
        has_ids = self.options.transpose or any(guess.role is Role.LABEL for guess in found)
        if not has_ids and numeric[:1] == [0] and table.rows is None and guesses.may_be_id(values):
            warn("first_column_guessed.ids", len(numeric) > 2 and remedies.as_labels(names[0]))
        used = [k for k in numeric if k not in gone]
        for k in sorted(words.intersection(columns)):
            self._check_is_meant_as_text(table, k, used)
        if self.options.metric == "gower":
            used = sorted(
                used + [k for k in columns if k in words and not is_distinct(table.cells(k))]
            )
        for guess in found:
            left_out = [names[k] for k in guess.columns]
            way = remedies.with_columns([names[k] for k in sorted(used + guess.columns)], left_out)
            warn("columns_left_out", way, what=guess.why, names=left_out)
            self.notes.steps.append(f"Left out, as {guess.why}: {listed(left_out)}.")
        return used, found

    def _doubts(self, table: Table, used: list[int], spare: list[int]) -> list[Guess]:
        """What the columns may be, with a notice on those that are used without being asked for."""
        found = list(roles.doubtful(table, sorted({*used, *spare}), self.options))
        unasked = set() if self.options.columns is not None else set(used)
        if unasked and long.looks_long(table, len(used)):
            self.doubts.append(notice("looks_long", remedies.AS_LONG))
            return found
        for guess in found:
            names = [table.names[k] for k in guess.columns if k in unasked]
            if names and len(names) < len(used):
                old = self.options.categorical
                groups = guess.role is Role.GROUPS and remedies.as_groups(names[0], old)
                way = remedies.without_columns(names)
                self.doubts.append(notice(guess.why, groups, way, names=names))
        return found

    def _check_is_meant_as_text(self, table: Table, column: int, used: list[int]) -> None:
        """Measurements with a unit, a sign or too many gaps would otherwise be lost unnoticed."""
        cells = [cell for cell in table.cells(column)[:200] if known(cell)]
        amounts = [cell for cell in cells if MEASUREMENT.fullmatch(cell)]
        named = column in table.categorical and all(map(numbers.is_number, cells))
        # Among preferences, text columns are rare and sparse ones are not.
        if not named and 4 * len(amounts) > (len(cells) if self.measurements else 0):
            odd = next((cell for cell in cells if not numbers.is_number(cell)), cells[0])
            names, found = table.names, measured(table.cells(column))
            has_unit = found and found[1] and self.options.metric != "gower"
            columns = [names[k] for k in sorted([*used, column])]
            way = remedies.with_columns(columns, [names[column]]) if has_unit else self._as_gap(odd)
            warn("column_taken_for_text", way, name=names[column], cell=odd)

    def _as_gap(self, cell: str) -> Remedy | None:
        """Preferences may have gaps, for which every laboratory has its own word."""
        is_word = not self.measurements and not any(map(str.isdigit, cell))
        return remedies.as_missing(cell.strip(), self.options.missing_values) if is_word else None

    def _check(self, table: Table, numeric: list[int], compared: list[int]) -> None:
        names, options = table.names, self.options
        # A remedy is for all such columns at once, and only if a table remains.
        if stray := sorted(k for k in numeric if unread(table, k)):
            first, others = stray[0], len(numeric) - len(stray) > 1
            drop = others and remedies.without_columns([names[k] for k in numeric if k in stray])
            groups = others and len(stray) == 1 and table.columns is not None
            groups = groups and not is_distinct(table.cells(first))
            as_groups = groups and remedies.as_groups(names[first], options.categorical)
            word, *more = {table.texts[k][row] for k in stray for row in unread(table, k)}
            gap = not more and self._as_gap(word)
            check_numbers(table, first, gap, drop, as_groups)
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
        found = totals.total_rows(features.values, labels, guess) if features.names else []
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


def ranks(cells: list[str], order: list[str]) -> Floats:
    """NaN for a cell that is none of the categories."""
    rank = {name: k for k, name in enumerate(order, 1)}
    return np.array([rank.get(cell, np.nan) for cell in cells], np.float64)


def _leftover_index(table: Table) -> bool:
    """Whether a data frame's rows only have the numbers that sorting or filtering left them."""
    return table.indexed and not table.corner and all(map(str.isdigit, table.rows or ()))
