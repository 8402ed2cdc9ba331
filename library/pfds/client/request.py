"""Python's arguments as a form for the service, which alone interprets them."""

import os
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import orjson

from pfds.errors import about
from pfds.files import npy
from pfds.inputs import earlier
from pfds.inputs.applicability import MAIN
from pfds.inputs.attributes import named
from pfds.inputs.fixed import as_table
from pfds.inputs.forms import SOURCE
from pfds.inputs.objects import labels_table
from pfds.inputs.paths import with_files_read
from pfds.inputs.preferences import with_gaps
from pfds.options import DATA, MATRICES, Options, options_in, validated
from pfds.options.data import EARLIER, Reference
from pfds.schema.collections import Dataset
from pfds.tables.matrix import as_labels, check_labels
from pfds.tables.table import Table

FormPart = tuple[str, str, bytes]
_AS_TABLE = {"fixed": as_table, "preferences": with_gaps, "attributes": named}
_AS_TABLE |= dict.fromkeys(EARLIER, earlier.as_table)
_REMOVABLE = {*Options.model_fields, *DATA} - {*MAIN}


def form_of(fields: Mapping[str, Any], overrides: bool = False) -> dict[str, bytes]:
    """If it `overrides` a batch's defaults, or names a data set, None and [] remove a field."""
    if isinstance(fields.get("dissimilarities"), Dataset):
        fields = {**fields, "dissimilarities": None, "dataset": fields["dissimilarities"]}
    dataset = fields.get("dataset")
    reference = {"dataset": dataset.id if isinstance(dataset, Dataset) else dataset}
    reference["send_as"] = fields.get("send_as")
    form = {
        name: value.encode() if isinstance(value, str) else orjson.dumps(value)
        for model in (*options_in(fields), validated(Reference, reference))
        for name, value in model.model_dump(mode="json", exclude_unset=True).items()
        if value is not None
    }
    for name, value in with_files_read(fields, None).items():
        if name in DATA and value is not None:
            with about(name):
                if name != "sources":
                    form[name] = _part(name, value)
                    continue
                if not value:
                    form[name] = b"[]"
                for k, (source, matrix) in enumerate(value.items()):
                    form[f"{SOURCE}{k}/{quote(source, safe='')}.npy"] = _part(name, matrix)
    if overrides or dataset is not None:
        return {name: b"null" for name in fields if name in _REMOVABLE} | form
    return form


def parts_of(fields: Mapping[str, Any], overrides: bool = False) -> list[FormPart]:
    """Each part's name, file name and content. An empty seed counts as not given, and keeps the
    form from being empty, which the service would not take for a form."""
    paths = {
        k: Path(v).name
        for k, v in fields.items()
        if k in MATRICES and isinstance(v, str | PurePath)
    }
    return [
        (name.partition("/")[0], paths.get(name) or name.rpartition("/")[2], data)
        for name, data in ({"seed": b""} | form_of(fields, overrides)).items()
    ]


def as_files(parts: Iterable[FormPart]) -> list[tuple[str, tuple[str, BytesIO]]]:
    """Files go out in blocks; of plain bytes, httpx copies all that is left after every send."""
    return [
        (name, (os.fsencode(file).decode(errors="replace"), BytesIO(data)))
        for name, file, data in parts
    ]


def _part(name: str, value: Any) -> bytes:
    """Arrays travel as .npy with their labels, never as text."""
    if isinstance(value, bytes | bytearray):
        return bytes(value)
    if name == "labels" and (series := labels_table(value)) is not None:
        check_labels(series.cells(0))
        return npy.write(series)
    if name == "labels":
        check_labels(labels := as_labels(value))
        return orjson.dumps(labels)
    value = _AS_TABLE[name](value) if name in _AS_TABLE else value
    array = Table.of(value, pairs=name in ("dissimilarities", "weights", "sources"))
    return npy.write(array) if array.values.size else orjson.dumps(array.values.tolist())
