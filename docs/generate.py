"""The tables of the docs that follow from the code. `make generated` writes them.

Each stands between `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import json
import re
from collections.abc import Iterable, Iterator
from enum import Enum
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from pfds.notices.sentences import chapters
from pfds.options import DATA, Envelope
from pfds.options.analysis import AnalysisOptions
from pfds.options.data import Reference
from pfds.options.model import ModelOptions
from pfds.options.reading import ReadingOptions
from pfds.options.search import SearchOptions

PAGES = [Path(__file__).with_name(name) for name in ("api.md", "notices.md")]


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', chr(92) + '|') for c in r)} |" for r in lines)


def _choices(kind: Any) -> Iterator[str]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        yield from (member.value for member in kind)
    elif get_origin(kind) is Literal:
        yield from get_args(kind)
    else:
        yield from (choice for part in get_args(kind) for choice in _choices(part))


def _options(model: type[BaseModel]) -> str:
    rows = []
    for name, field in model.model_fields.items():
        choices = [f"`{choice}`" for choice in _choices(field.annotation)]
        values = f" Values: {', '.join(choices)}." if len(choices) > 1 else ""
        default = "" if field.default in (None, {}) else json.dumps(field.default).strip('"')
        meaning = " ".join((field.description or "").split()) + values
        rows.append([f"`{name}`", default and f"`{default}`", meaning])
    return _table(["Field", "Default", "Meaning"], rows)


def tables() -> dict[str, str]:
    models = {
        "reading": ReadingOptions,
        "model": ModelOptions,
        "search": SearchOptions,
        "analysis": AnalysisOptions,
        "envelope": Envelope,
    }
    data = DATA | {name: field.description or "" for name, field in Reference.model_fields.items()}
    found = {"data": _table(["Field", "Meaning"], ([f"`{k}`", text] for k, text in data.items()))}
    found |= {name: _options(model) for name, model in models.items()}
    for name, codes in chapters().items():
        rows = ([f"`{code}`", codes[code]["means"]] for code in sorted(codes))
        found[f"{name} codes"] = _table(["Code", "Means"], rows)
    return found


def filled(text: str) -> str:
    made = tables()
    return re.sub(
        r"(?s)(<!-- generated: ([\w ]+) -->).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{made[found[2]]}\n{found[3]}",
        text,
    )


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
