"""What a release offered stays. `tests/stored/public_surface.txt` has a line for each thing.

`python -m tests.unit.test_public_surface` adds what is new. No line may be taken out or changed.
"""

import inspect
import json

from typer.main import get_command

import pfds
from pfds.options.arguments import Arguments
from pfds_cli import app
from pfds_jobs.settings import Settings
from tests.support.processes import ROOT
from tests.support.released import STORED

PINNED = STORED / "public_surface.txt"
OPENAPI = ROOT / "openapi/openapi.json"


def parameters(name, function):
    yield f"python {name}"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        positional = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        yield f"python {name}({parameter.name}){positional}"
        if parameter.default is not parameter.empty:
            yield f"python {name}({parameter.name}={parameter.default!r})"


def python():
    yield from (f"python argument {name}" for name in Arguments.__annotations__)
    for name in pfds.__all__:
        if not isinstance(thing := getattr(pfds, name), type):
            yield from parameters(name, thing)
            continue
        own = [kind for kind in thing.__mro__ if kind.__module__.startswith("pfds")]
        for kind in thing.__mro__:
            if kind.__name__ in pfds.__all__ or kind.__module__ == "builtins":
                yield f"python {name} is a {kind.__name__}"
        fields = getattr(thing, "model_fields", None) or getattr(thing, "__annotations__", {})
        yield from (f"python {name}.{field}" for field in fields if field[0] != "_")
        for member, value in (item for kind in own for item in vars(kind).items()):
            if member.startswith(("_", "model_")) and member not in (
                "__init__",
                "__enter__",
                "__getitem__",
            ):
                continue
            if inspect.isfunction(value):
                yield from parameters(f"{name}.{member}", value)
            elif isinstance(value, property):
                yield f"python {name}.{member}"


def command(name, found):
    for parameter in found.params:
        yield from (f"flag {name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
        if parameter.envvar:
            yield f"flag {name} ${parameter.envvar}"
    for word, part in getattr(found, "commands", {}).items():
        yield from command(f"{name} {word}", part)


def http():
    document = json.loads(OPENAPI.read_text())
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"route {method.upper()} {path}"
            yield f"{route} is {operation['operationId']}"
            yield from (f"{route} takes {p['name']}" for p in operation.get("parameters", ()))
            yield from (f"{route} answers {status}" for status in operation["responses"])
    for name, schema in document["components"]["schemas"].items():
        yield from (f"value {name} {value}" for value in schema.get("enum", ()))
        for field, about in schema.get("properties", {}).items():
            yield f"field {name}.{field}"
            yield from (f"value {name}.{field} {value}" for value in about.get("enum", ()))
            if name == "JobRequest" and "x-default" in about:
                yield f"field {name}.{field} = {json.dumps(about['x-default'])}"


def surface():
    settings = (f"setting PFDS_{name.upper()}" for name in Settings.model_fields)
    return {*python(), *command("pfds", get_command(app)), *settings, *http()}


def test_nothing_that_was_offered_has_gone_and_all_that_is_offered_is_pinned():
    pinned, present = set(PINNED.read_text().splitlines()), surface()
    assert sorted(pinned - present) == []
    assert sorted(present - pinned) == [], "python -m tests.unit.test_public_surface"


if __name__ == "__main__":
    before = PINNED.read_text().splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*before, *surface()})))
