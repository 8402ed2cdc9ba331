"""What the page must know of each field, drawn from the models and checks that a job meets."""

import json
from functools import cache
from typing import Any

from fastapi import APIRouter

from pfds.inputs.applicability import MAIN, NEEDS, ONLY_FOR, conflicts
from pfds.options import DATA, LISTS, Options, validated
from pfds.options.analysis import AnalysisOptions
from pfds.options.model import ModelOptions
from pfds.options.reading import ReadingOptions
from pfds.options.search import EFFORTS, SearchOptions

router = APIRouter(include_in_schema=False)
_GROUPS = {
    "reading": ReadingOptions,
    "model": ModelOptions,
    "search": SearchOptions,
    "analysis": AnalysisOptions,
}
_ALSO_OF_THE_DATA = {"model", "conditionality", "terms", "term_tests", "strata"}
"""Beside the reading options: those that say what the data are, or name a part of them."""
_BY_ROW = {"field": "conditionality", "value": "row", "default": "ordinal"}


@router.get("/page/rules.json")
@cache
def get_rules() -> dict[str, Any]:
    """Values are texts, as in a form. `kinds` are the fields that can hold the main table."""
    schema = Options.model_json_schema()
    fields = {name: _file(name) for name in DATA if name not in MAIN}
    for group, model in _GROUPS.items():
        for name in model.model_fields:  # type: ignore[attr-defined]
            fields[name] = _option(name, group, schema)
    fields["level"]["default_if"] = _BY_ROW
    return {"kinds": [*MAIN], "efforts": EFFORTS, "fields": fields}


def _file(name: str) -> dict[str, Any]:
    kinds = [kind for kind in MAIN if not _is_refused(name, kind, Options())]
    return {"type": "file", "part": "data", "description": DATA[name], "kinds": kinds}


def _option(name: str, group: str, schema: dict[str, Any]) -> dict[str, Any]:
    field, kinds = Options.model_fields[name], ONLY_FOR.get(name, (*MAIN,))
    types = _alternatives(schema["properties"][name], schema)
    rule: dict[str, Any] = {
        "group": group,
        "part": "data" if group == "reading" or name in _ALSO_OF_THE_DATA else "method",
        "description": " ".join((field.description or "").split()),
        "default": "" if field.default is None else json.dumps(field.default).strip('"'),
        "kinds": kinds,
        "type": "text",
    }
    if name in LISTS:
        rule["type"] = "list"
    elif isinstance(field.default, bool):
        rule["type"] = "flag"
    elif {each.get("type") for each in types} <= {"integer", "null"}:
        rule["type"] = "count"
    choices = [value for each in types for value in each.get("enum", ())]
    if field.default is None and any(each.get("type") == "boolean" for each in types):
        choices = ["true", "false"]
    if choices:
        rule["choices"] = {kind: _suited(name, choices, kind) for kind in kinds}
    if name in NEEDS:
        rule["needs"] = dict(zip(("field", "values"), NEEDS[name], strict=True))
    return rule


def _alternatives(part: dict[str, Any], schema: dict[str, Any]) -> list[dict[str, Any]]:
    """The simple types that a value, or an item of a list, may have."""
    if "$ref" in part:
        return [schema["$defs"][part["$ref"].rpartition("/")[2]]]
    inner = part.get("anyOf") or ([part["items"]] if "items" in part else [])
    return [found for each in inner for found in _alternatives(each, schema)] or [part]


def _suited(name: str, choices: list[str], kind: str) -> list[str]:
    return [c for c in choices if not _is_refused(name, kind, validated(Options, {name: c}))]


def _is_refused(name: str, kind: str, options: Options) -> bool:
    return any(conflict.field == name for conflict in conflicts(kind, [kind, name], options))
