"""A notice, as it travels in JSON and is held in Python."""

from typing import Any, Literal

from pydantic import Field

from pfds.notices.base import Line, Record


class Remedy(Record):
    """A change to the request that answers a notice."""

    label: str
    """What the change is for, as a button would say it."""
    set: dict[str, Any]
    """Fields to merge into the request. Null removes a field."""
    send_as: str | None = Field(None, exclude_if=lambda field: field is None)
    """If it is there, the field that the data move to."""


class Part(Record):
    """A piece of a notice's sentences."""

    kind: Literal["text", "field", "heading"]
    """Plain text; the name of a field; or the field that all the rest is about."""
    text: str


class Notice(Line):
    """A warning, or the cause of a refusal."""

    code: str
    """What it is about. A code never changes its meaning."""
    field: str | None
    """The field of the request that it concerns, if there is one."""
    message: str
    """The cause and then the remedies, naming fields as HTTP and Python do."""
    remedies: list[Remedy]
    parts: list[Part]
    """The cause alone, for a program that has its own names for the fields."""


def uncoded(sentence: str) -> Notice:
    """A sentence that has no code, such as one that an earlier release stored."""
    parts = [Part(kind="text", text=sentence)]
    return Notice(code="uncoded", field=None, message=sentence, remedies=[], parts=parts)
