"""Remedies suited to the request: the code that offers one need not know the other options."""

from dataclasses import dataclass
from typing import Any

from pfds.errors import InputError
from pfds.inputs.applicability import MAIN, VARIANTS, conflicts
from pfds.notices import Notice, Remedy
from pfds.notices.wording import worded
from pfds.options import DATA, Options, validated

_OF_THE_MAIN_TABLE = {
    "layout", "header", "sheet", "columns", "label_column", "exclude_columns",
    "paths", "conversion", "ceiling", "minimum_titre", "negative", "metric", "missing",
}  # fmt: skip
"""Options that change nothing in how weights, attributes, a start or fixed points are read."""


@dataclass(frozen=True)
class Request:
    field: str
    """The one that holds the data."""
    further: frozenset[str]
    """Its other variants of the plain problem, such as fixed points."""
    options: Options

    @property
    def variants(self) -> list[str]:
        return [key for key in VARIANTS if key in (self.field, *self.further)]

    def suited(self, notice: Notice) -> Notice:
        """The notice without the remedies that this request cannot take, and the rest complete."""
        offers = (self.suited_remedy(remedy, notice.field) for remedy in notice.remedies)
        found = [remedy for remedy in offers if remedy is not None]
        return notice if found == notice.remedies else worded(notice, remedies=found)

    def suited_remedy(self, remedy: Remedy, about: str | None) -> Remedy | None:
        """The remedy for a notice `about` a field; None if it does not fit."""
        changes = dict(remedy.set)
        if about == "weights" and "layout" in changes:
            changes["weights_layout"] = changes.pop("layout")
        if about == "attributes" and "sheet" in changes:
            changes["attributes_sheet"] = changes.pop("sheet")
        of_a_side_table = about in DATA and about not in MAIN
        if of_a_side_table and (remedy.send_as or changes.keys() & _OF_THE_MAIN_TABLE):
            return None
        if about == "preferences" and "categorical" in changes:
            return None  # their text columns do not become attributes
        for name in ("exclude_objects", "exclude_columns"):
            if changes.get(name):
                changes[name] = [
                    *dict.fromkeys([*(getattr(self.options, name) or ()), *changes[name]])
                ]
        try:
            changes_nothing = self._after(changes) == self._after({}) and not changes.keys() & DATA
        except InputError:
            return None  # a column may have a name that no option can hold
        if changes_nothing and not remedy.send_as:
            return None
        return self._without_conflicts(remedy, changes)

    def _without_conflicts(self, remedy: Remedy, changes: dict[str, Any]) -> Remedy | None:
        """With each option removed that would be refused; None if that is one that it sets."""
        other = Request(remedy.send_as or self.field, self.further - changes.keys(), self.options)
        clash = next(conflicts(other.field, other.variants, self._after(changes)), None)
        if clash is None:
            return remedy.model_copy(update={"set": changes})
        if clash.field is None or clash.field in changes:
            return None
        return self._without_conflicts(remedy, changes | {clash.field: None})

    def _after(self, changes: dict[str, Any]) -> Options:
        own = {name: value for name, value in changes.items() if name not in DATA}
        parsed = validated(Options, own)
        return self.options.filled(**{name: getattr(parsed, name) for name in own})
