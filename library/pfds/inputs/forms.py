"""Fields that arrive as text or files: the parts of a form, and the command's options."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote

from pfds.errors import LimitError, refusal
from pfds.inputs import json_text
from pfds.inputs.sources import names_of_files
from pfds.limits import Limits
from pfds.notices import notice
from pfds.options import DATA, ENVELOPE, LISTS, MATRICES, Options

SOURCE = "sources/"
"""A form may have many parts called sources. Each is known as this, its number, a slash and the
name of its file, which is percent-encoded where a form cannot carry it."""


def fields_of(parts: Mapping[str, bytes | bytearray], limits: Limits) -> dict[str, Any]:
    """An empty option counts as not given, as a browser sends it; one that is null is None."""
    fields: dict[str, Any] = {}
    files: list[tuple[str, bytes | bytearray]] = []
    for name, data in parts.items():
        is_json = data[:100].removeprefix(b"\xef\xbb\xbf").lstrip().startswith((b"[", b"{"))
        if name in DATA and data == b"null":
            fields[name] = None
        elif name == "sources" or name.startswith(SOURCE):
            files.append((name.removeprefix(SOURCE).partition("/")[2], data))
        elif name in MATRICES:
            fields[name] = json_text.matrix_or_file(name, data, limits)
        elif name in ("lambdas", "labels") and is_json:
            fields[name] = json_text.value(name, data, limits)
        elif name in ENVELOPE:
            fields[name] = _of_envelope(name, data, is_json, limits)
        elif name == "labels" and data:
            fields[name] = data
        elif len(data) > 1000 and name not in LISTS:
            raise refusal("unknown_field.long", name=name)
        else:
            if len(data) > max(1000, limits.max_text_bytes // 16):
                raise LimitError(notice("too_large.list", name=name), f"/{name}")
            text = data.decode(errors="replace").strip()
            if text or name not in Options.model_fields:
                fields[name] = None if text in ("", "null") else text
    if len(files) == 1 and files[0][1][:100].lstrip().startswith((b"[", b"{")):
        fields["sources"] = json_text.value("sources", files[0][1], limits)
    elif files:
        names = names_of_files([unquote(name) for name, _ in files])
        fields["sources"] = source_files(
            dict(zip(names, (d for _, d in files), strict=True)), limits
        )
    return fields


def source_files(sources: Mapping[str, Any], limits: Limits) -> dict[str, Any]:
    """Those that are JSON text are parsed."""
    return {
        name: json_text.matrix_or_file("dissimilarities", item, limits)
        if isinstance(item, bytes | bytearray)
        else item
        for name, item in sources.items()
    }


def _of_envelope(name: str, data: bytes | bytearray, is_json: bool, limits: Limits) -> Any:
    """A name is the user's own text, even if it reads "null"."""
    if len(data) > 400_000:
        raise refusal("invalid_value.long", at=f"/{name}", name=name)
    if name == "metadata" and is_json:
        return json_text.value(name, data, limits)
    try:
        return data.decode() or None
    except UnicodeError:
        raise refusal("invalid_value.not_utf8", at=f"/{name}", name=name) from None
