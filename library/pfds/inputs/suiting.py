"""Remedies suited to the request: the code that offers one need not know the other options."""

from dataclasses import dataclass

from pfds.errors import InputError
from pfds.inputs.applicability import MAIN, conflicts
from pfds.notices import Notice, Remedy
from pfds.notices.wording import worded
from pfds.options import DATA, Options, validated

_OF_THE_MAIN_TABLE = {
    "layout", "header", "sheet", "columns", "label_column", "exclude_columns", "transpose",
    "paths", "conversion", "ceiling", "negative", "metric", "missing",
}  # fmt: skip
"""Options that change nothing in how weights, attributes, a start or fixed points are read."""


@dataclass(frozen=True)
class Request:
    field: str
    """The one that holds the data."""
    fixed: bool
    options: Options

    def suited(self, notice: Notice) -> Notice:
        """The notice without the remedies that this request cannot take, and the rest complete."""
        offers = (self.suited_remedy(remedy, notice.field) for remedy in notice.remedies)
        found = [remedy for remedy in offers if remedy is not None]
        return notice if found == notice.remedies else worded(notice, remedies=found)

    def suited_remedy(self, remedy: Remedy, table: str | None) -> Remedy | None:
        """The remedy for a notice on the field `table`; None if it does not fit."""
        try:
            return self._completed(remedy, table)
        except InputError:
            return None  # a column may have a name that no option can hold

    def _completed(self, remedy: Remedy, table: str | None) -> Remedy | None:
        """It also removes each option that it would bring into conflict."""
        changes, field = dict(remedy.set), remedy.send_as or self.field
        if table == "weights" and "layout" in changes:
            changes["weights_layout"] = changes.pop("layout")
        if (
            table in DATA
            and table not in MAIN
            and (remedy.send_as or _OF_THE_MAIN_TABLE & {*changes})
        ):
            return None
        if (
            field == self.field
            and not {*changes} & {*DATA}
            and self._after(changes) == self._after({})
        ):
            return None
        while clash := next(
            conflicts(field, self.fixed and "fixed" not in changes, self._after(changes)), None
        ):
            if clash.field is None or clash.field in changes:
                return None
            changes[clash.field] = None
        return remedy.model_copy(update={"set": changes})

    def _after(self, changes: dict[str, object]) -> Options:
        own = {name: value for name, value in changes.items() if name not in DATA}
        parsed = validated(Options, own)
        return self.options.filled(**{name: getattr(parsed, name) for name in own})
