"""What the reader is told, and how a shape says that a file is not its own."""

from dataclasses import dataclass
from typing import Any

from pfds.files.bounds import StandIns
from pfds.limits import Limits
from pfds.notices import Notice, notice
from pfds.notices.sentences import Offer
from pfds.options import Layout


@dataclass(frozen=True)
class Hints:
    """None leaves the matter to the content."""

    limits: Limits
    layout: Layout | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    objects: int | None = None
    weights: bool = False
    """Whether the file holds weights, which tells the columns of a pair list apart."""
    features: bool = False
    """Whether a row for each object is wanted, and not a value for each pair."""
    sheet: str | int | None = None
    """A sheet or a variable, by its name or its number from 1."""
    other_sheet: str | int | None = None
    """One that holds something else, and so is never the default."""
    transpose: bool = False
    label_column: str | int | None = None
    columns: list[str | int] | None = None
    paths: bool = False
    """Whether the pairs are the edges of a graph, so that one without a value has length 1."""
    missing_values: list[str | int] | None = None
    stored_columns: bool = False
    """Whether a sparse table may lose the columns that store nothing."""
    stand_ins: StandIns | None = None
    """Where cells may be bounds: what takes their places."""


class MismatchError(Exception):
    """If no shape fits, the user is shown the mismatch that had the most lines `fitting`."""

    def __init__(self, cause: Notice, fitting: float = 0) -> None:
        super().__init__(cause.message)
        self.cause, self.fitting = cause, fitting


def mismatch(key: str, /, *offers: Offer, fitting: float = 0, **values: Any) -> MismatchError:
    return MismatchError(notice(key, *offers, **values), fitting)
