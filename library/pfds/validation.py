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

from pfds.errors import Fault, InputError, fault
from pfds.notices import notice
from pfds.notices.base import Lasting


class Strict(Lasting):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any, info: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        # Inside a validator that wraps this one, pydantic 2.12 does not name the field.
        field = cls.model_fields.get(info.field_name)
        if isinstance(value, bool) and not (field and "bool" in str(field.annotation)):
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
        raise InputError.of([_fault(names, found) for found in error.errors()[:10]]) from None


def _fault(names: list[str], found: Mapping[str, Any]) -> Fault:
    path = [str(part)[:60] for part in found["loc"]]
    pointer = "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in path)
    if found["type"] == "extra_forbidden":
        close = get_close_matches(path[0], names, 1) if len(path) == 1 else []
        return fault(notice("unknown_field", name=".".join(path), close=close or None), pointer)
    reason = found["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    reason = reason.partition(", unable to parse")[0]
    if path[-1:] == ["[key]"]:
        return fault(notice("invalid_value.key", name=path[0], reason=reason), f"/{path[0]}")
    name, *within = path or ["The request"]
    boxed = (
        isinstance(given := found["input"], list)
        and len(given) == 1
        and "list" not in found["type"]
        and found["type"] != "value_error"
    )
    cause = notice(
        "invalid_value",
        name=name,
        within="".join(f".{part}" for part in within),
        reason=reason,
        boxed=boxed,
    )
    return fault(cause, pointer)
