"""The options as keyword arguments, from their one definition in `options`.

`with_options` puts them where help() and a notebook look. Editors read source instead, so
`make generated` writes them into `arguments.py`.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pfds.options import DATA, LISTS, Envelope, LambdaRange, Options
from pfds.options.data import Reference

Function = TypeVar("Function", bound=Callable[..., Any])


class _Source(str):
    """An annotation that prints as it would be written."""

    def __repr__(self) -> str:
        return str(self)


def _written(kind: Any) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _written(parts[0])
    if origin in (Union, UnionType):
        return " | ".join(dict.fromkeys(map(_written, parts)))
    if origin is Literal or (isinstance(kind, type) and issubclass(kind, Enum)):
        return f"Literal[{', '.join(repr(str(value)) for value in parts or kind)}]"
    if origin in (list, dict):
        return f"{'Iterable' if origin is list else 'Mapping'}[{', '.join(map(_written, parts))}]"
    return {NoneType: "None", LambdaRange: "Mapping[str, Any]"}.get(kind) or kind.__name__


def _arguments() -> Iterator[tuple[str, str, Any, str]]:
    """The name, type, default and meaning of each."""
    for name, meaning in DATA.items():
        if name != "dissimilarities":
            yield name, "Any", None, meaning
    for name, field in Reference.model_fields.items():
        yield name, "Any", None, f"On a service only. {field.description}"
    for name, field in (Options.model_fields | Envelope.model_fields).items():
        kind = _written(field.annotation)
        # Other spellings of a metric are taken too, and a list may be one text.
        kind = f"{kind} | str" if name == "metric" else f"str | {kind}" if name in LISTS else kind
        default = field.default.value if isinstance(field.default, Enum) else field.default
        yield name, kind, None if default == {} else default, field.description or ""


def with_options(function: Function) -> Function:
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    lines = [inspect.cleandoc(function.__doc__ or ""), "", "Parameters", "----------"]
    lines += ["dissimilarities", *textwrap.wrap(DATA["dissimilarities"], 88, **_INDENT)]
    for name, kind, default, meaning in _arguments():
        own.append(
            inspect.Parameter(name, rest.KEYWORD_ONLY, default=default, annotation=_Source(kind))
        )
        lines += [f"{name} : default {default!r}", *textwrap.wrap(meaning, 88, **_INDENT)]
    whole = signature.replace(parameters=[*own, rest.replace(annotation=rest.empty)])
    function.__signature__ = whole  # type: ignore[attr-defined]
    function.__doc__ = "\n".join(lines)
    return function


_INDENT: dict[str, Any] = {"initial_indent": "    ", "subsequent_indent": "    "}


def source() -> str:
    lines = [
        '"""The keyword arguments of `solve` and `submit`. `make generated` writes this file."""',
        "\nfrom collections.abc import Iterable, Mapping",
        "from typing import Any, Literal, TypedDict",
        "\n\nclass Arguments(TypedDict, total=False):",
        '    """A matrix is an array, a list, a data frame or the path of a file."""\n',
    ]
    for name, kind, _, meaning in _arguments():
        lines += [f"    {name}: {kind}", *textwrap.wrap(f'"""{meaning}"""', 100, **_INDENT)]
    return "\n".join(lines) + "\n"
