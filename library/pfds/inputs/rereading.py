"""Other ways to read the main table. Each is offered only once it has been tried."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pfds.errors import InputError, fault
from pfds.files import Hints, sheet_names, sheets_in
from pfds.files.bounds import StandIns
from pfds.inputs import titres
from pfds.inputs.applicability import MAIN
from pfds.inputs.likeness import measurements, top_of
from pfds.inputs.main_table import hints_for
from pfds.inputs.suiting import Request
from pfds.limits import Limits
from pfds.notices import Notice, Remedy, collecting, notice, remedies
from pfds.notices.record import Part
from pfds.notices.wording import worded
from pfds.options import DATA, LISTS, Options
from pfds.tables.table import Table

MOST_STEPS = 3
"""The remedies that a user may have to apply, one after another, to reach a map."""
MOST_SHEETS = 5
"""Those that are tried."""
LARGEST_TRIED = 2 << 20
"""Bytes. A larger workbook is not read again for the sake of a suggestion."""
WIDEST_PAIR_LIST = 9
"""A table with more columns is not tried as a list of pairs."""
_OVERRIDES = ("sheet", "layout", "header", "decimal", "encoding", "columns")
"""Options that overrule what a file's content says."""
_NO_TABLE = {
    "empty_file", "header_mismatch", "layout_mismatch", "mixed_decimal_marks", "no_numeric_column",
    "no_such_sheet", "no_table", "not_a_pair_list", "not_square", "source_count", "too_few_objects",
    "uneven_rows", "wrong_encoding", "wrong_kind_of_data",
}  # fmt: skip
"""The refusals that say that no table of the right shape was found."""
_OF_PAIRS = {"ambiguous_value_column", "disconnected", "not_symmetric", "pair_repeated"}
"""Those that measurements get when their first two columns make them look like a list of pairs."""
_OF_MEASUREMENTS = {
    *_NO_TABLE,
    *_OF_PAIRS,
    "duplicate_labels",
    "not_a_number",
    "option_does_not_apply",
}
_UNMATCHED = {"labels_differ", "size_mismatch"}
_REARRANGING = {"sheet", "layout", "header", "transpose", "label_column"}
"""Options that can change which objects there are."""
_NAMING = {*DATA, *LISTS} - {*MAIN, "standardize", "missing_values"}
"""Fields that name the objects or the columns."""
Fields = Mapping[str, Any]


def applied(fields: Fields, remedy: Remedy) -> dict[str, Any]:
    changed = {name: value for name, value in {**fields, **remedy.set}.items() if value is not None}
    if remedy.send_as:
        (old,) = changed.keys() & MAIN
        data = changed.pop(old)
        is_one_file = old == "sources" and isinstance(data, Mapping) and len(data) == 1
        changed[remedy.send_as] = next(iter(data.values())) if is_one_file else data
    return changed


@dataclass
class Rereading:
    fields: Fields
    request: Request
    limits: Limits
    check: Callable[[Fields], object]
    """Reads a request as a job would."""
    met_limit: bool = False

    def widened(self, error: InputError, doubts: list[Notice]) -> InputError:
        """The refusal with the remedies that were found. `doubts` are the warnings before it."""
        cause, found = error.notices[0], list[Remedy]()
        # A fault in the weights, say, has no bearing on what the main table is.
        main = {k: v for k, v in self.fields.items() if k in MAIN or k not in DATA}
        of_the_table = cause.field == self.request.field and not error.met_limit
        if of_the_table:
            found += self._that_work(self._readings(cause, doubts), MOST_STEPS, main)
            # Much can be forced into one of those shapes, so it must fit as it stands.
            found += self._that_work(self._shapes(cause), 1, main)
        # If another sheet is the table, then this one was never meant, as whatever kind.
        other_sheet = any("sheet" in way.set for way in found)
        if (of_the_table or cause.code == "option_does_not_apply") and not other_sheet:
            # For an option that does not apply, a kind is a remedy only if it keeps that option.
            found = [way for way in self._kinds(cause, main) if cause.field not in way.set] + found
        if of_the_table and self._has_titres():
            found = self._that_work([remedies.AS_TITRES], MOST_STEPS, main) + found
        if cause.field == "attributes" and cause.code in _UNMATCHED:
            found += self._that_work(self._matchings(), 1, self.fields)
        cause = worded(cause, remedies=found + cause.remedies, parts=self._with_sheets(cause))
        entry = fault(cause, error.errors[0]["pointer"])
        wider = type(error).of([entry, *error.errors[1:]])
        wider.met_limit |= self.met_limit
        return wider

    def narrowed(self, warning: Notice) -> Notice:
        """The warning with another sheet that may be the attributes, and without the readings
        under which the request's other fields name nothing."""
        if warning.code == "other_sheets" and warning.field == self.request.field:
            warning = worded(warning, remedies=self._attribute_sheets() + warning.remedies)
        if not any(self.fields.get(name) is not None for name in _NAMING):
            return warning
        ways = [
            way
            for way in warning.remedies
            if not (way.send_as or way.set.keys() & _REARRANGING)
            or self._that_work([way], MOST_STEPS, self.fields)
            or self.met_limit
        ]
        return worded(warning, remedies=ways)

    def _with_sheets(self, cause: Notice) -> list[Part]:
        """A refusal of a workbook lists its sheets."""
        data = self.fields.get(cause.field or "")
        if cause.field == "attributes" and data is None:
            data = self.fields[self.request.field]
        if isinstance(data, Mapping) and len(data) == 1:
            (data,) = data.values()
        names = [] if cause.code == "no_such_sheet" else sheet_names(data, Hints(self.limits))
        listing = notice("other_sheets.listed", names=names).parts if names else []
        return [*cause.parts, *listing]

    def _matchings(self) -> list[Remedy]:
        """For attributes that name no object: the objects may be elsewhere, or the attributes."""
        names = sheet_names(self.fields.get("attributes"), Hints(self.limits))[:MOST_SHEETS]
        turned = remedies.UPRIGHT if self.request.options.transpose else remedies.TRANSPOSE
        return [turned, remedies.AS_LONG, *map(remedies.attributes_sheet, names)]

    def _attribute_sheets(self) -> list[Remedy]:
        """Those of the data's workbook whose rows are matched to the objects by label."""
        options, data = self.request.options, self.fields[self.request.field]
        if self.fields.get("attributes") is not None or options.attributes_sheet is not None:
            return []
        if not isinstance(data, bytes | bytearray) or len(data) > LARGEST_TRIED:
            return []
        found = []
        for way in map(
            remedies.attributes_sheet, sheet_names(data, Hints(self.limits))[1:MOST_SHEETS]
        ):
            with self._trying(), collecting() as doubts:
                self.check(applied(self.fields, way))
                if not any(doubt.code == "matched_by_position" for doubt in doubts):
                    found.append(way)
        return found

    def _readings(self, cause: Notice, doubts: list[Notice]) -> list[Remedy]:
        """Without an option that overrules the content, by an earlier doubt, or another sheet."""
        if cause.code not in {*_NO_TABLE, "not_a_number"}:
            return []
        given = [name for name in _OVERRIDES if getattr(self.request.options, name) is not None]
        guesses = [*map(remedies.detected, given), *(w for doubt in doubts for w in doubt.remedies)]
        tables, asked = self._tables(), self.request.options.sheet
        # A cell that is no number, on a sheet that holds a table, is a slip that no other corrects.
        is_slip = cause.code == "not_a_number" and (not isinstance(asked, str) or asked in tables)
        if tables or cause.code == "not_a_number":
            guesses = [guess for guess in guesses if "sheet" not in guess.set]
        if not is_slip:
            guesses += [remedies.sheet(tables, k) for k in range(len(tables))[:MOST_SHEETS]]
        return [g for g in guesses if all(g.set != known.set for known in cause.remedies)]

    def _tables(self) -> list[str]:
        """The sheets that hold one, if the data are a workbook."""
        data = self.fields[self.request.field]
        with self._trying():
            if isinstance(data, bytes | bytearray):
                is_rows = self.request.field != "dissimilarities"
                return sheets_in(data, Hints(self.limits, features=is_rows))
        return []

    def _shapes(self, cause: Notice) -> list[Remedy]:
        """One matrix for data sent as something else; for a matrix, a graph or a list of pairs."""
        if cause.code not in _NO_TABLE or remedies.AS_MATRIX in cause.remedies:
            return []
        if self.request.field == "sources" and cause.code != "source_count":
            return []
        if self.request.field != "dissimilarities":
            return [remedies.AS_MATRIX] + [remedies.AS_LONG] * (cause.code == "too_few_objects")
        width = self._top.values.shape[-1] if self._top else 0
        if width == 2:
            return [remedies.AS_GRAPH]
        return (
            [remedies.AS_PAIRS] if cause.code == "not_square" and width <= WIDEST_PAIR_LIST else []
        )

    def _kinds(self, cause: Notice, main: Fields) -> list[Remedy]:
        """Measurements and preferences, for data that were sent as a matrix and are unlike one."""
        if self.request.field != "dissimilarities":
            return []
        if cause.code == "wrong_kind_of_data":
            return self._that_work([remedies.AS_FEATURES], MOST_STEPS, main)
        if cause.code not in _OF_MEASUREMENTS or self._top is None:
            return []
        x = measurements(self._top, cause.code in _OF_PAIRS, cause.code != "not_a_number")
        if x is None:
            return []
        kinds = [remedies.AS_FEATURES]
        if x.shape[1] > 2 and (np.sort(x) == np.arange(1, x.shape[1] + 1)).all():
            kinds.append(remedies.AS_PREFERENCES)
        top = {**main, "dissimilarities": self._top, "sheet": None, "exclude_objects": None}
        return self._that_work(kinds, MOST_STEPS, top)

    def _has_titres(self) -> bool:
        if self.request.field not in ("dissimilarities", "features") or self._top is None:
            return False
        return titres.look_like(StandIns(numbers_as_text=True).in_table(self._top).values.ravel())

    @cached_property
    def _top(self) -> Table | None:
        """The first rows of the data, if they can be read as rows of cells."""
        options = Options(**{name: getattr(self.request.options, name) for name in _OVERRIDES})
        with self._trying():
            return top_of(self.fields[self.request.field], hints_for(options, self.limits))
        return None

    @contextmanager
    def _trying(self) -> Iterator[None]:
        """An attempt whose warnings and refusal nobody is to see."""
        try:
            with collecting():
                yield
        except InputError as error:
            self.met_limit |= error.met_limit

    def _that_work(self, guesses: list[Remedy], steps: int, fields: Fields) -> list[Remedy]:
        suited = (self.request.suited_remedy(guess, self.request.field) for guess in guesses)
        return [way for way in suited if way and self._is_accepted(applied(fields, way), steps)]

    def _is_accepted(self, fields: Fields, steps: int) -> bool:
        """Whether these fields are, or are once the first remedy of each refusal is applied."""
        try:
            with collecting():
                self.check(fields)
        except InputError as error:
            self.met_limit |= error.met_limit
            if steps == 1 or not (ways := error.notices[0].remedies):
                return False
            return self._is_accepted(applied(fields, ways[0]), steps - 1)
        return True
