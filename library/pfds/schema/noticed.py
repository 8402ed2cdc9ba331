"""What results and inspections share: their notices."""

from typing import Any

from pydantic import model_validator

from pfds.notices import Notice
from pfds.notices.base import Record
from pfds.notices.record import uncoded


class Noticed(Record):
    notices: list[Notice]
    """What deserves a look, each with its code and any remedies."""
    warnings: list[str]
    """The messages of the notices."""

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, fields: Any) -> Any:
        return _completed(fields)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        super().__setstate__(state | {"__dict__": _completed(state["__dict__"])})


def _completed(fields: Any) -> Any:
    """Either list gives the other. Earlier releases stored only the sentences."""
    if isinstance(fields, dict) and "notices" not in fields and "warnings" in fields:
        return fields | {"notices": [uncoded(sentence) for sentence in fields["warnings"]]}
    if isinstance(fields, dict) and "warnings" not in fields and "notices" in fields:
        return fields | {"warnings": [notice["message"] for notice in fields["notices"]]}
    return fields
