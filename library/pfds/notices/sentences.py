"""Notices made from the catalogue: the TOML files in `catalogue/`, with a table for each code.

A table has what the code `means`, and its sentences by name. `notice("damaged_file.gzip")` takes
the sentence `gzip` of the code `damaged_file`, and a code alone takes the sentence `says`.

A sentence is a text or a list of texts, of which one is left out if a value in it is None or False.

    `time_limit`   the name of a field, which each door puts in its own words
    {x}            a number; a user's text, in quotes; a few items of a list; or another notice
    {x:s}          words of our own, as they are      {x:field}    the name of a field
    {x:3}          at most 3 items of a list          {x:#row}     "1 row" or "2 rows"
    {x:is|are}     by whether x is, or has, one       {x:if}       nothing, but x must be truthy

Any other format is Python's.
"""

import re
import tomllib
from collections.abc import Iterator, Sized
from functools import cache
from importlib.resources import files
from itertools import groupby
from numbers import Integral, Real
from string import Formatter
from typing import Any, Literal

from pfds.notices.record import Notice, Part, Remedy
from pfds.notices.text import counted, listed, quoted, shortened
from pfds.notices.wording import worded

Offer = Remedy | Literal[False] | None
"""A remedy, or the false condition of one that does not fit."""
Entry = dict[str, str | list[str]]


@cache
def chapters() -> dict[str, dict[str, Entry]]:
    """The codes of each file, by its name."""
    found = sorted((files(__package__) / "catalogue").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8")) for file in found
    }


@cache
def clauses(key: str) -> list[str]:
    code, _, name = key.partition(".")
    (entry,) = (chapter[code] for chapter in chapters().values() if code in chapter)
    sentence = entry[name or "says"]
    return [sentence] if isinstance(sentence, str) else sentence


def notice(key: str, /, *offers: Offer, field: str | None = None, **values: Any) -> Notice:
    """The catalogue's sentence for `key`, filled with `values`, and the remedies that fit."""
    pieces = [piece for clause in clauses(key) for piece in _filled(clause, values)]
    parts = []
    for is_text, group in groupby((p for p in pieces if p.text), lambda p: p.kind == "text"):
        run = list(group)
        parts += [_text("".join(part.text for part in run))] if is_text else run
    remedies = [offer for offer in offers if offer]
    code = key.partition(".")[0]
    return worded(Notice(code=code, field=field, message="", remedies=remedies, parts=parts))


def _text(text: str) -> Part:
    return Part(kind="text", text=text)


def _filled(clause: str, values: dict[str, Any]) -> list[Part]:
    parts: list[Part] = []
    for literal, name, form, _ in Formatter().parse(clause):
        for k, text in enumerate(re.split(r"`(\w+)`", literal)):
            parts.append(Part(kind="field" if k % 2 else "text", text=text))
        if name is not None:
            if (value := values[name]) is None or value is False or (form == "if" and not value):
                return []
            parts += _formatted(value, form or "")
    return parts


def _formatted(value: Any, form: str) -> Iterator[Part]:
    if isinstance(value, Notice):
        yield from value.parts
    elif form == "field":
        yield Part(kind="field", text=value)
    elif form != "if":
        yield _text(_as_text(value, form))


def _as_text(value: Any, form: str) -> str:
    if form.startswith("#") or "|" in form:
        count = len(value) if isinstance(value, Sized) else int(value)
        return counted(count, form[1:]) if form[0] == "#" else form.split("|")[count != 1]
    if form == "s":
        return shortened(str(value), 500).encode(errors="backslashreplace").decode()
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, Real):
        return format(value, form or ("," if isinstance(value, Integral) else "g"))
    return listed(value, int(form or 5)) or "nothing"
