"""The fields of a job, from the command's flags and files."""

import inspect
import json
import os
import re
import sys
from collections.abc import Callable
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic.fields import FieldInfo
from typer import Argument, Option

from pfds.errors import about, refusal
from pfds.inputs import forms, json_text
from pfds.inputs.paths import read_file
from pfds.limits import Limits
from pfds.options import LISTS, MATRICES, Envelope, Options
from pfds.options.data import EARLIER, job_id_in
from pfds.options.reading import ReadingOptions
from pfds_cli.wording import FlagWording

Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Tables in any format, or JSON requests; - is stdin."),
]
Features = Annotated[
    bool, Option("--features", help="FILE has a row of measurements for each object.")
]
Sources = Annotated[
    bool, Option("--sources", help="The FILEs, or one workbook's sheets, are sources of one map.")
]
Preferences = Annotated[
    bool, Option("--preferences", help="FILE has a row for each judge and a column for each item.")
]
Fixed = Annotated[Path | None, Option(help="A file of points that stay, as a map is written.")]
Weights = Annotated[Path | None, Option(help="A file of weights.")]
Initial = Annotated[Path | None, Option(help="A file with a start.")]
Follow = Annotated[Path | None, Option(help="An earlier map to stay close to, or a job's id.")]
Attributes = Annotated[Path | None, Option(help="A table of groups and variables, by label.")]
Labels = Annotated[str | None, Option(help="A JSON list, or a file with one a line.")]
Url = Annotated[
    str | None, Option(envvar="PFDS_URL", help="Use this service instead of this process.")
]
ApiKey = Annotated[str | None, Option(envvar="PFDS_API_KEY", help="The service's key.")]

_METAVARS = {"lambdas": "auto|JSON|A,B,...", "metric": "NAME", "encoding": "NAME"}
_METAVARS |= {"effort": "quick|standard|thorough|NUMBER", "name": "TEXT", "webhook": "URL"}
_METAVARS |= {
    "sheet": "NAME",
    "attributes_sheet": "NAME",
    "label_column": "NAME",
    "strata": "NAME",
    **dict.fromkeys(LISTS, "A,B,..."),
}


DATASET_OPTIONS = ReadingOptions.model_fields | {"name": Envelope.model_fields["name"]}
Command = Callable[..., None]


def with_options_of(fields: dict[str, FieldInfo]) -> Callable[[Command], Command]:
    """Give a command a flag for each of these fields. Their model checks the values."""
    return partial(_with_flags, fields)


def with_job_options(command: Command) -> Command:
    return _with_flags(Options.model_fields | Envelope.model_fields, command)


def _with_flags(fields: dict[str, FieldInfo], command: Command) -> Command:
    signature = inspect.signature(command)
    parameters = list(signature.parameters.values())[:-1]
    for name, field in fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        flag, text = f"--{name.replace('_', '-')}", field.description or ""
        if field.default not in (None, {}) and field.default is not False:
            text += f"  [default: {str(field.default).lower()}]"
        if name == "metadata":
            option = Option(flag, help=f"{text} May be repeated.", metavar="KEY=VALUE|JSON")
            annotation: Any = Annotated[list[str] | None, option]
        elif bool in kinds:
            annotation = Annotated[bool | None, Option(f"{flag}/--no-{flag[2:]}", help=text)]
        else:
            option = Option(flag, help=text, metavar=_METAVARS.get(name) or _choices(kinds))
            annotation = Annotated[str | None, option]
        parameters.append(
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )
        )
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _choices(kinds: tuple[Any, ...]) -> str:
    for kind in kinds:
        values = list(kind) if isinstance(kind, type) and issubclass(kind, Enum) else get_args(kind)
        if values and all(isinstance(value, str) for value in values):
            return "|".join(map(str, values))
    return "NUMBER"


def with_boolean_values(arguments: list[str]) -> list[str]:
    """Let `--symmetrize true` and `--normalize=false` mean what they mean in a form."""
    flags = {f"--{name}" for name, f in Options.model_fields.items() if "bool" in str(f.annotation)}
    rewritten: list[str] = []
    for argument in arguments:
        flag, equals, value = argument.partition("=")
        if equals and flag in flags:
            rewritten.append(flag)
            argument = value
        if argument.lower() in ("true", "false") and rewritten and rewritten[-1] in flags:
            if argument.lower() == "false":
                rewritten[-1] = f"--no-{rewritten[-1][2:]}"
        else:
            rewritten.append(argument)
    return rewritten


def common_fields(
    options: dict[str, Any], labels: str | None, limits: Limits, **files: Path | None
) -> dict[str, Any]:
    texts = {name: str(value) for name, value in options.items() if value is not None}
    if options.get("metadata"):
        texts["metadata"] = _metadata(options["metadata"])
    else:
        texts.pop("metadata", None)
    if texts.get("lambdas", "auto") != "auto" and not texts["lambdas"].lstrip().startswith(
        ("[", "{")
    ):
        texts["lambdas"] = f"[{texts['lambdas']}]"
    parts = {name: os.fsencode(text) for name, text in texts.items()}
    if labels is not None:
        is_list = labels.lstrip().startswith("[")
        parts["labels"] = os.fsencode(labels) if is_list else read_file(Path(labels), limits)
    return forms.fields_of(parts, limits) | {name: path for name, path in files.items() if path}


def _metadata(items: list[str]) -> str:
    if len(items) == 1 and items[0].lstrip().startswith("{"):
        return items[0]
    if not all("=" in item for item in items):
        raise refusal("invalid_value.metadata")
    return json.dumps(dict(item.split("=", 1) for item in items))


def main_field(files: list[Path], **flags: bool) -> tuple[str, list[Path]]:
    """What the files hold, and a file for each job. Sources make one job, named after the first."""
    if len(chosen := [name for name, given in flags.items() if given]) > 1:
        raise refusal("no_data.both", first=chosen[0], second=chosen[1])
    return (chosen or ["dissimilarities"])[0], files[: 1 if flags["sources"] else None]


def job_fields(
    file: Path, field: str, files: list[Path], flags: dict[str, Any], limits: Limits
) -> tuple[dict[str, Any], FlagWording]:
    """Those of the file and the flags, and the words for notices on them."""
    if field == "sources" and len(files) > 1:
        return {field: files} | flags, FlagWording(flags)
    data = sys.stdin.buffer.read() if str(file) == "-" else read_file(file, limits)
    # Past any byte-order mark, so that a request in UTF-16 is told what is wrong with it.
    is_object = data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    if not is_object or not re.search(
        rb'"(dissimilarities|features|sources|preferences)"|\0', data
    ):
        return forms.fields_of({field: data}, limits) | flags, FlagWording(flags)
    fields = json_text.request(data, limits)
    # To Python's `solve` a text is a path, but a request file may not name other files.
    for name in MATRICES:
        if isinstance(fields.get(name), str) and not (name in EARLIER and job_id_in(fields[name])):
            with about(name):
                raise refusal("wrong_shape", shape=None)
    return fields | flags, FlagWording(flags, set(fields))
