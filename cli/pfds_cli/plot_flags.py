"""The parameters of a plot, as flags of `pfds solve`."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, Any

from typer import Option

from pfds.errors import amended, refusal
from pfds.notices import Notice
from pfds.notices.wording import worded
from pfds.options import validated
from pfds.plots.parameters import Parameters

FLAGS = {name: f"--{name}" for name in Parameters.model_fields}
# --labels and --features say what the input is.
FLAGS |= {"labels": "--plot-labels", "features": "--plot-features"}
_METAVARS = {
    "axes": "A,B", "color": "NAME", "shape": "NAME", "ellipses": "sd|se|hull",
    "vectors": "true|A,B,...",
    "features": "true|COUNT|A,B,...", "labels": "true|false", "title": "TEXT", "width": "INCHES",
    "groups": "A,B,...", "xlim": "LOW,HIGH", "ylim": "LOW,HIGH", "view": "AZIMUTH,ELEVATION",
}  # fmt: skip


def with_plot_flags(command: Callable[..., None]) -> Callable[..., None]:
    signature = inspect.signature(command)
    parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    for name, field in Parameters.model_fields.items():
        option = Option(FLAGS[name], help=field.description, metavar=_METAVARS.get(name, "NUMBER"))
        annotation: Any = Annotated[str | None, option]
        command.__annotations__[f"plot_{name}"] = annotation
        parameters.append(
            inspect.Parameter(
                f"plot_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )
        )
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return command


def taken_from(options: dict[str, Any]) -> dict[str, str]:
    """Remove the plot's flags from a command's options, and return those that were given."""
    return {name: text for name in FLAGS if (text := options.pop(f"plot_{name}")) is not None}


def check(parameters: dict[str, str], any_plot: bool) -> None:
    with in_their_terms():
        validated(Parameters, parameters)
    # --axes alone has always been accepted.
    if not any_plot and (idle := [name for name in parameters if name != "axes"]):
        raise refusal("cannot_write.no_plot", flag=FLAGS[idle[0]])


def in_their_terms() -> AbstractContextManager[None]:
    """Have a refusal name the flags of `labels` and `features` that are the plot's."""

    def renamed(name: str) -> str:
        return FLAGS.get(name, name).removeprefix("--")

    def change(cause: Notice) -> Notice:
        parts = [
            part.model_copy(update={"text": renamed(part.text)}) if part.kind == "field" else part
            for part in cause.parts
        ]
        ways = [
            way.model_copy(update={"set": {renamed(name): v for name, v in way.set.items()}})
            for way in cause.remedies
        ]
        return worded(cause, parts=parts, remedies=ways)

    return amended(change)
