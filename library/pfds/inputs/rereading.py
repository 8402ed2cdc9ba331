"""Other ways to read a main table that was refused. Each is offered only once it has been tried."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfds.errors import InputError, fault
from pfds.files import read_rows
from pfds.inputs.applicability import MAIN
from pfds.inputs.features.choosing import Chooser
from pfds.inputs.main_table import hints_for
from pfds.inputs.notes import Notes
from pfds.inputs.suiting import Request
from pfds.limits import Limits
from pfds.notices import Notice, Remedy, collecting, remedies
from pfds.notices.wording import worded
from pfds.options import Options

MOST_STEPS = 3
"""The remedies that a user may have to apply, one after another, to reach a map."""
_OVERRIDES = ("sheet", "layout", "header", "decimal", "encoding", "columns")
"""Options that overrule what a file's content says."""
_NO_TABLE = {
    "empty_file", "header_mismatch", "layout_mismatch", "mixed_decimal_marks", "no_numeric_column",
    "no_such_sheet", "no_table", "not_a_pair_list", "not_square", "source_count", "too_few_objects",
    "uneven_rows", "wrong_encoding", "wrong_kind_of_data",
}  # fmt: skip
"""The refusals that say that no table of the right shape was found."""
_OF_PAIRS = {"ambiguous_value_column", "disconnected", "pair_repeated"}
"""Those that measurements get when their first two columns make them look like a list of pairs."""
_OF_MEASUREMENTS = {*_NO_TABLE, *_OF_PAIRS, "duplicate_labels", "not_a_number"}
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
        cause = error.notices[0]
        of_the_table = cause.field == self.request.field
        readings = self._readings(cause, doubts) if of_the_table and cause.code in _NO_TABLE else []
        misread = of_the_table and cause.code in _OF_MEASUREMENTS
        # If another sheet is the table, then this one was never meant, as whatever kind.
        other_sheet = any("sheet" in way.set for way in readings)
        if (misread or cause.code == "option_does_not_apply") and not other_sheet:
            readings = self._that_work(self._kinds(cause), MOST_STEPS) + readings
        entry = fault(worded(cause, remedies=readings + cause.remedies), error.errors[0]["pointer"])
        wider = type(error).of([entry, *error.errors[1:]])
        wider.met_limit |= self.met_limit
        return wider

    def _readings(self, cause: Notice, doubts: list[Notice]) -> list[Remedy]:
        """Without an option that overrules the content, by a doubt's remedy, or as other shapes."""
        given = [name for name in _OVERRIDES if getattr(self.request.options, name) is not None]
        guesses = [*map(remedies.detected, given), *(w for doubt in doubts for w in doubt.remedies)]
        guesses = [g for g in guesses if all(g.set != known.set for known in cause.remedies)]
        shapes = [remedies.AS_PAIRS, remedies.AS_GRAPH] * (cause.code == "not_square")
        if self.request.field != "dissimilarities":
            shapes = [remedies.AS_MATRIX] * (remedies.AS_MATRIX not in cause.remedies)
        # Much can be forced into one of those shapes, so it must fit as it stands.
        return self._that_work(guesses, MOST_STEPS) + self._that_work(shapes, 1)

    def _kinds(self, cause: Notice) -> list[Remedy]:
        """Measurements and preferences, if the data read as those and are unlike a matrix."""
        if self.request.field != "dissimilarities":
            return []
        if cause.code == "wrong_kind_of_data":
            return [remedies.AS_FEATURES]
        options = Options(**{name: getattr(self.request.options, name) for name in _OVERRIDES})
        try:
            with collecting():
                table = read_rows(self.fields["dissimilarities"], hints_for(options, self.limits))
                chosen, rows = Chooser(options, Notes()).features(table)
        except InputError as error:
            self.met_limit |= error.met_limit
            return []
        (n, width), labels = chosen.values.shape, set(rows.labels or ())
        named_alike = 2 * len(labels & set(table.columns or ())) > min(n, width)
        like_pairs = cause.code in _OF_PAIRS and not labels
        if min(n, width) < 2 or n == width or named_alike or like_pairs:
            return []
        ranks = width > 2 and (np.sort(chosen.values) == np.arange(1, width + 1)).all()
        return [remedies.AS_FEATURES, remedies.AS_PREFERENCES][: 1 + ranks]

    def _that_work(self, guesses: list[Remedy], steps: int) -> list[Remedy]:
        suited = (self.request.suited_remedy(guess, self.request.field) for guess in guesses)
        return [
            way for way in suited if way and self._is_accepted(applied(self.fields, way), steps)
        ]

    def _is_accepted(self, fields: Fields, steps: int) -> bool:
        """Whether these fields are, or are once the first remedy of each refusal is applied."""
        try:
            with collecting():
                self.check(fields)
        except InputError as error:
            self.met_limit |= error.met_limit
            ways = error.notices[0].remedies[: steps > 1]
            return any(self._is_accepted(applied(fields, way), steps - 1) for way in ways)
        return True
