"""A request's data as the files of a data set, and back."""

import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import orjson


@dataclass(frozen=True)
class KeptFile:
    field: str
    name: str | None
    """The file's own, if it had one; of several sources, the source's."""
    form: Literal["file", "json", "array"]
    """Whether it was sent as a file, or as JSON that became lists or an array."""
    data: bytes | bytearray
    is_source: bool = False

    @classmethod
    def of(cls, field: str, name: str | None, value: Any, is_source: bool = False) -> "KeptFile":
        if isinstance(value, bytes | bytearray):
            return cls(field, name, "file", value, is_source)
        if isinstance(value, np.ndarray):
            np.save(file := io.BytesIO(), value, allow_pickle=False)
            return cls(field, name, "array", file.getvalue(), is_source)
        return cls(field, name, "json", orjson.dumps(value), is_source)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def value(self) -> Any:
        if self.form == "array":
            return np.load(io.BytesIO(self.data), allow_pickle=False)
        return orjson.loads(self.data) if self.form == "json" else self.data

    def described(self) -> dict[str, Any]:
        known = {name: getattr(self, name) for name in ("field", "name", "form", "is_source")}
        return known | {"bytes": len(self.data), "digest": self.digest}


def files_of(data: Mapping[str, Any], names: Mapping[str, str]) -> Iterator[KeptFile]:
    for field, value in data.items():
        each = value if field == "sources" and isinstance(value, Mapping) else {}
        if any(isinstance(item, bytes | bytearray | np.ndarray) for item in each.values()):
            yield from (KeptFile.of(field, name, item, True) for name, item in each.items())
        else:
            yield KeptFile.of(field, names.get(field), value)


def fields_of(files: Iterable[KeptFile]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for file in files:
        if file.is_source:
            fields.setdefault(file.field, {})[file.name] = file.value
        else:
            fields[file.field] = file.value
    return fields


def least_size(value: Any) -> int:
    """In bytes, as far as can be told without writing it."""
    if isinstance(value, Mapping):
        return sum(map(least_size, value.values()))
    return len(value) if isinstance(value, bytes | bytearray) else getattr(value, "nbytes", 0)
