"""Strict models, and the one place where pydantic's errors become ours."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    field_validator,
)

from pfds.errors import InputError, quoted


class Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any, info: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        wanted = str(cls.model_fields[info.field_name].annotation)
        if isinstance(value, bool) and "bool" not in wanted:
            raise ValueError("it cannot be true or false")
        return value


Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], fields: Mapping[str, Any], others: Iterable[str] = ()) -> Model:
    """A field that is None is left out. `others` are further fields that a typo could mean."""
    try:
        known = model.model_fields
        return model.model_validate(
            {
                name: value
                for name, value in fields.items()
                if value is not None or name not in known
            }
        )
    except ValidationError as error:
        names = [*model.model_fields, *others]
        raise InputError.of([_fault(names, fault) for fault in error.errors()[:10]]) from None


def _fault(names: list[str], fault: Mapping[str, Any]) -> dict[str, str]:
    path = [str(part)[:60] for part in fault["loc"]]
    pointer = "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in path)
    if fault["type"] == "extra_forbidden":
        close = get_close_matches(path[-1], names, 1)
        hint = f" Did you mean {quoted(close[0])}?" if close and len(path) == 1 else ""
        return {"pointer": pointer, "detail": f"{quoted('.'.join(path))} is not a field.{hint}"}
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if isinstance(given := fault["input"], list) and len(given) == 1 and "list" not in reason:
        reason += ", not a list of one (in R, pass auto_unbox = TRUE)"
    if path[-1:] == ["[key]"]:
        return {"pointer": f"/{path[0]}", "detail": f"A key of {path[0]} is not valid: {reason}."}
    return {"pointer": pointer, "detail": f"{'.'.join(path)} is not valid: {reason}."}
