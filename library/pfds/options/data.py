"""The fields of a job that are no options: its data, and what it carries for its sender."""

import re
from typing import Annotated, Literal

from pydantic import (
    Field,
    StrictStr,
    field_validator,
)

from pfds.validation import Strict

DATA = {
    "dissimilarities": "A square matrix, a condensed vector in scipy's order, or a list of pairs. "
    "NaN or null is missing.",
    "features": "Instead of dissimilarities: a row of measurements for each object, or named "
    "columns.",
    "sources": "Instead of dissimilarities: several matrices over the same objects, as a list, "
    '{"name": matrix}, repeated files, or the sheets of one workbook.',
    "preferences": "Instead of dissimilarities: a row for each judge and a column for each item, "
    "in which small means near.",
    "fixed": 'Points that stay, as {"label": [coordinates]} or a table as a map is downloaded.',
    "weights": "Non-negative, shaped as dissimilarities may be. Default: all 1.",
    "initial": "A map that is also tried as a start, in any form that follow takes. The result is "
    "turned to match it.",
    "follow": "An earlier map to stay close to, in any form that fixed takes, or a job's id. "
    "Objects may have come and gone.",
    "attributes": 'Groups and variables to read the map by: {"name": [a value for each object]}.',
    "labels": "Unique texts. Default: those in the file, else 1 to n.",
}
"""The fields that are no options, and what each is."""


MATRICES = tuple(name for name in DATA if name != "labels")


EARLIER = ("initial", "follow")
"""The fields that take a map, or the id of a job that made one."""
JOB_ID = re.compile(r"\s*([0-9a-f]{24})\s*")


def job_id_in(value: object) -> str | None:
    """The id that a text, or a small part of a form, consists of."""
    if isinstance(value, bytes | bytearray):
        value = value[:100].decode(errors="replace")
    found = JOB_ID.fullmatch(value) if isinstance(value, str) else None
    return found[1] if found else None


Text = Annotated[StrictStr, Field(max_length=500)]


class Envelope(Strict):
    """What a job carries for its sender. None of it changes the map."""

    name: Annotated[StrictStr, Field(max_length=200)] | None = None
    """Your own name for the job, by which it can be listed."""
    metadata: dict[Annotated[StrictStr, Field(min_length=1, max_length=100)], Text] = Field(
        {}, max_length=50
    )
    """Your own pairs of texts, returned with the job."""
    webhook: Annotated[StrictStr, Field(max_length=2000)] | None = None
    """A URL that gets a signed POST when the job ends, if the service allows its host."""

    @field_validator("name", "webhook")
    @classmethod
    def _trimmed(cls, text: str | None) -> str | None:
        return (text and text.strip()) or None


class Reference(Strict):
    """Data that a service already has."""

    dataset: Annotated[StrictStr, Field(min_length=1, max_length=64)] | None = None
    """A data set, by its id, instead of the data. Other fields override its own."""
    send_as: Literal["dissimilarities", "features", "sources", "preferences"] | None = None
    """Take the data set's main table as this field."""


REFERENCE = tuple(Reference.model_fields)
ENVELOPE = tuple(Envelope.model_fields)
