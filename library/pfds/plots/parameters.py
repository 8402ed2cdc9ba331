"""What may be asked of a plot: one model for the query, the command and Python."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import orjson
from pydantic import Field, ValidationInfo, field_validator, model_validator

from pfds.options import Strict

USUAL_FEATURES = 30
MOST_FEATURES = 200
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_PAIRS = {
    "axes": "two dimensions, such as 1,3",
    "xlim": "two numbers, low,high",
    "ylim": "two numbers, low,high",
    "view": "two angles in degrees, azimuth,elevation",
}


class Parameters(Strict):
    """Each may also be given as text, as a query or a flag has it."""

    axes: tuple[int, int] | None = None
    """The two dimensions to show, such as 1,3."""
    color: str | None = None
    """Colour the objects by this attribute, or by point_stress."""
    shape: str | None = None
    """Give the objects a shape for each group of this attribute, a second factor."""
    ellipses: Literal["sd", "se", "hull"] | None = None
    """Outline each group: its spread (sd), its centre's 95% confidence region (se), or its hull."""
    vectors: bool | list[str] = False
    """Arrows for numeric attributes: true for all, or their names."""
    features: bool | int | list[str] = False
    """Show features: true for the 30 with the highest R², another count, or their names."""
    labels: bool | None = None
    """Whether to label the objects: true or false. Default: by their number."""
    mark: list[str] | None = None
    """The labels of objects to ring and to name in any case."""
    title: str | None = Field(None, max_length=300)
    """The figure's title; empty for none."""
    width: float = Field(7.0, ge=2.5, le=20)
    """The figure's width in inches, from 2.5 to 20. Default: 7."""
    dpi: int | None = Field(None, ge=50, le=1200)
    """Dots an inch, from 50 to 1200. Default: 200, and 300 for dense points in a PDF."""
    rival: int | None = Field(None, ge=1)
    """Draw this rival, counted from 1, instead of the best map."""
    groups: list[str] | None = None
    """Show only these groups of color. An empty name means the objects without a value."""
    xlim: tuple[float, float] | None = None
    """The range across, as low,high."""
    ylim: tuple[float, float] | None = None
    """The range upwards, as low,high."""
    view: tuple[float, float] | None = None
    """Look at the first three dimensions from azimuth,elevation, in degrees."""

    def of_the_frame(self) -> "Parameters":
        """For a plot whose colours and marks have a meaning of their own."""
        own = {"axes", "view", "xlim", "ylim", "labels", "title", "width"}
        return Parameters.model_construct(**{name: getattr(self, name) for name in own})

    @field_validator(*_PAIRS, mode="before")
    @classmethod
    def _pair(cls, value: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        try:
            first, second = (float(item) for item in _items(value))
            if not math.isfinite(second - first):
                raise ValueError
        except (ValueError, TypeError, OverflowError):
            raise ValueError(f"it must be {_PAIRS[name]}") from None
        if name.endswith("lim") and first >= second:
            raise ValueError("its first number must be below its second")
        if name == "view" and abs(second) > 90:
            raise ValueError("its elevation must be from -90 to 90 degrees")
        return first, second

    @field_validator("labels", mode="before")
    @classmethod
    def _true_or_false(cls, value: Any) -> bool:
        if (truth := _truth(value)) is None:
            raise ValueError("it must be true or false")
        return truth

    @field_validator("vectors", "features", mode="before")
    @classmethod
    def _all_or_some(cls, value: Any, info: ValidationInfo) -> bool | int | list[str]:
        if info.field_name == "features" and str(value).strip().lstrip("-").isdecimal():
            if not 0 <= int(value) <= MOST_FEATURES:
                raise ValueError(f"a count must be from 0 to {MOST_FEATURES}")
            return int(value)
        if (truth := _truth(value)) is not None:
            return truth
        if len(names := _names(value)) > MOST_FEATURES:
            raise ValueError(f"it may have at most {MOST_FEATURES} names")
        return names

    @field_validator("groups", mode="before")
    @classmethod
    def _some(cls, value: Any) -> list[str]:
        if not (names := _names(value)):
            raise ValueError("it must name at least one group")
        return names

    @field_validator("mark", mode="before")
    @classmethod
    def _a_few(cls, value: Any) -> list[str]:
        if len(names := _names(value)) > MOST_FEATURES:
            raise ValueError(f"it may have at most {MOST_FEATURES} labels")
        return names

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, fields: Mapping[str, Any]) -> dict[str, Any]:
        """A form's empty field is one that was not given, but an empty title is no title."""
        return {
            name: value
            for name, value in fields.items()
            if name == "title" or not isinstance(value, str) or value
        }


def _truth(value: Any) -> bool | None:
    scalar = isinstance(value, str | int | np.generic)
    return _TRUTHS.get(str(value).strip().lower()) if scalar else None


def _items(value: Any) -> list[Any]:
    """One item, a list, or text that is a JSON list or has commas between the items."""
    if not isinstance(value, str):
        return list(value) if isinstance(value, Iterable) else [value]
    if not value.lstrip().startswith("["):
        return [part.strip() for part in value.split(",")]
    try:
        return list(orjson.loads(value))
    except ValueError:
        raise ValueError("it begins with [ but is not a JSON list") from None


def _names(value: Any) -> list[str]:
    items = ["" if item is None else item for item in _items(value)]
    if isinstance(value, Mapping) or not all(isinstance(i, str | int | np.integer) for i in items):
        raise ValueError("it must be a list of names")
    return list(dict.fromkeys(map(str, items)))
