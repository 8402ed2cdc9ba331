"""The base of the documents that users see."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict


class Lasting(BaseModel):
    """A model whose pickles from earlier releases get the defaults of the fields that they lack."""

    def __setstate__(self, state: dict[Any, Any]) -> None:
        fields = type(self).model_fields
        defaults = {
            name: field.get_default(call_default_factory=True)
            for name, field in fields.items()
            if not field.is_required()
        }
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})


class Record(Lasting):
    """Frozen, and readable both as `record.name` and, like its JSON, as `record["name"]`."""

    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        validate_by_name=True,
        serialize_by_alias=True,
        json_schema_serialization_defaults_required=True,
    )

    def __getitem__(self, name: str) -> Any:
        field = "lambda_" if name == "lambda" else name
        if field not in type(self).model_fields:
            raise KeyError(name)
        return getattr(self, field)


class Line(Record):
    """One of a list that is a table. pandas makes a frame of mappings, so it counts as one."""

    def keys(self) -> list[str]:
        return [field.alias or name for name, field in type(self).model_fields.items()]


Mapping.register(Line)
