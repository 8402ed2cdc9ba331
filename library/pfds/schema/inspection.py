"""What was read from a user's table, and what a job would make of it."""

from typing import Literal

from pfds.notices.base import Record
from pfds.options import Layout
from pfds.schema.noticed import Noticed


class Input(Record):
    """What was read, and what was done to it."""

    objects: int
    columns: list[str]
    """The features that were used, or the three columns of a pair list."""
    columns_left_out: list[str]
    objects_left_out: list[str]
    steps: list[str]
    """In sentences."""


class Preview(Record):
    """The top left corner of the table that the map would be made from."""

    rows: list[str]
    columns: list[str]
    values: list[list[float | str | None]]


class Inspection(Noticed):
    """What a job would make of its input."""

    input: Input
    labels: list[str]
    layout: Layout | Literal["features", "sources", "preferences"]
    preview: Preview
    sheets: list[str] = []
    """All those of the data's file, if it is a workbook."""
    attributes: list[str] = []
    """The names of the groups and variables that the map would be read by."""
