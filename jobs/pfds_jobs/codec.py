"""Records as bytes: a JSON description, then the raw bytes of the arrays. Never pickle.

    "PFDS"  description length (4 bytes, little-endian)  description  arrays, each 64-aligned

A record is stored under its tag, never its class's name, and only tagged ones can be read back.
A field marked lazy is an array that comes last and begins a chunk, so that it can be read in parts.
"""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np
import orjson

from pfds.inputs.attributes import AttributeNames
from pfds.inputs.feature_table import FeatureTable
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.features.standardizing import FittedStep
from pfds.inputs.notes import Notes
from pfds.inputs.submission import Submission
from pfds.notices import Notice
from pfds.options import Layout, Options
from pfds.options.job import EARLY_OPTIONS
from pfds.reporting.pairs import KnownPairs
from pfds.reporting.report import Details, Everyone
from pfds_jobs import migrations
from pfds_jobs.migrations import CHECKPOINT_FORMAT, FORMAT
from pfds_solver.analysis import whole_run  # noqa: F401  (loads every stage, so that all are tagged)
from pfds_solver.arrays import TAGGED, Floats
from pfds_solver.engine import Run
from pfds_solver.problem import Problem, Rows
from pfds_solver.stage import Task
from pfds_solver.trajectory import Trajectory

CHUNK = 4 << 20

Bytes = bytes | bytearray | memoryview
_KINDS: dict[str, Any] = TAGGED | {
    "Submission": Submission,
    "Layout": Layout,
    "Details": Details,
    "Notes": Notes,
    "AttributeNames": AttributeNames,
    "FeatureTable": FeatureTable,
    "Everyone": Everyone,
    "Recipe": Recipe,
    "FittedStep": FittedStep,
}
_TAGS = {kind: tag for tag, kind in _KINDS.items()}


class FormatError(Exception):
    """The bytes were written in another format."""


def encode(value: Any, version: int = FORMAT, brief: bool = False) -> list[Bytes]:
    """Chunks that join to the record. Large arrays are not copied.

    `brief` leaves out the fields that format 1 did not have, where they are at their default.
    """
    parts: list[Bytes] = []
    lazy: list[np.ndarray] = []
    size = 0

    def kept(tag: str, name: str, changed: bool) -> bool:
        return not brief or changed or name in migrations.FIRST_FIELDS.get(tag, name).split()

    def describe_lazily(rows: np.ndarray) -> Any:
        lazy.append(rows)
        return {"lazy": [rows.dtype.str, rows.shape]}

    def describe(item: Any) -> Any:
        nonlocal size
        if isinstance(item, np.ndarray):
            raw = np.ascontiguousarray(item).reshape(-1).view(np.uint8).data
            start, size = size, size + len(raw) + -len(raw) % 64
            parts.extend([raw, bytes(-len(raw) % 64)])
            return {"array": item.dtype.str, "shape": item.shape, "at": start}
        if isinstance(item, Options):
            changed, dumped = item.model_dump(exclude_defaults=True), item.model_dump(mode="json")
            names = dict.fromkeys([*EARLY_OPTIONS, *sorted(dumped)])
            return {"options": {k: dumped[k] for k in names if kept("options", k, k in changed)}}
        if isinstance(item, Notice):
            return {"notice": item.model_dump(mode="json")}
        if isinstance(item, Enum):
            return {"enum": _TAGS[type(item)], "value": item.value}
        if isinstance(item, Problem) and brief:
            flat = migrations.flattened(item).items()
            wanted = {k: describe(v) for k, v in flat if kept("Problem", k, v is not None)}
            return {"record": "Problem", "fields": wanted}
        if is_dataclass(item):
            tag, values = _TAGS[type(item)], ((f, getattr(item, f.name)) for f in fields(item))
            described = {
                f.name: describe_lazily(v) if f.metadata.get("lazy") else describe(v)
                for f, v in values
                if kept(tag, f.name, v is not f.default)
            }
            if brief:
                described = {migrations.FIRST_NAMES.get(k, k): v for k, v in described.items()}
            return {"record": tag, "fields": described}
        if isinstance(item, list) and item and isinstance(item[0], str):
            return item
        if isinstance(item, list | tuple):
            return [describe(member) for member in item]
        return item.item() if isinstance(item, np.generic) else item

    top = {"format": version, "value": describe(value)}
    if lazy:
        top["lazy_at"] = describe(*lazy)["at"]
    head = json.dumps(top).encode()
    head += b" " * (-(len(head) + 8) % 64)
    parts.insert(0, b"PFDS" + len(head).to_bytes(4, "little") + head)
    if size <= CHUNK and not lazy:
        return [b"".join(parts)]
    return [part[k : k + CHUNK] for part in parts for k in range(0, len(part), CHUNK)]


def fingerprint(submission: Submission, sentences: Any = ()) -> str:
    """The same for the same request, in every release.

    Formats 1 and 2 also counted the `sentences` of the request's warnings.
    """
    digest = hashlib.sha256()
    bare = replace(submission, notices=list(sentences), notes=None, features=None, recipe=None)
    for chunk in encode(bare, 1, brief=True):
        digest.update(chunk)
    return digest.hexdigest()


def eager_size(start: bytes | bytearray) -> int | None:
    """Given a record's whole description: where its lazy array begins, if it has one."""
    end = 8 + int.from_bytes(start[4:8], "little")
    found = re.search(rb'"lazy_at": (\d+)} *$', start[max(8, end - 200) : end])
    return end + int(found[1]) if found and len(start) >= end else None


Fetch = Callable[[int], bytes]
"""Gives a chunk of a lazy array by its number."""


class StoredRows:
    """A table that stays in Redis. Only the chunks that were last needed are held."""

    def __init__(self, fetch: Fetch, dtype: np.dtype[Any], length: int, *row: int) -> None:
        self._fetch, self._dtype, self._length = lru_cache(2)(fetch), dtype, length
        self._row, self._width = row, prod(row)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, rows: slice, /) -> Floats:
        start, stop = (
            k * self._width * self._dtype.itemsize for k in rows.indices(self._length)[:2]
        )
        chunks = range(start // CHUNK, -(-stop // CHUNK))
        parts = (
            memoryview(self._fetch(k))[max(start - k * CHUNK, 0) : stop - k * CHUNK] for k in chunks
        )
        return np.frombuffer(b"".join(parts), self._dtype).reshape(-1, *self._row)


def _parsed(text: bytearray) -> Any:
    """orjson is far quicker on a million labels, but takes no infinities or lone surrogates."""
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return json.loads(text)


def decode(data: Bytes, formats: range = range(1, FORMAT + 1), fetch: Fetch | None = None) -> Any:
    """With `fetch`, the data may end where the lazy array begins."""
    buffer = data if isinstance(data, bytearray) else bytearray(data)
    start = 8 + int.from_bytes(buffer[4:8], "little")
    head = _parsed(buffer[8:start]) if buffer[:4] == b"PFDS" else {}
    if head.get("format") not in formats:
        raise FormatError(f"This release cannot read format {head.get('format')}.")

    def build(item: Any) -> Any:
        match item:
            case [str(), *_]:
                return item
            case {"lazy": [dtype, shape]} if fetch is not None:
                return StoredRows(fetch, np.dtype(dtype), *shape)
            case {"lazy": [dtype, shape]}:
                return build({"array": dtype, "shape": shape, "at": head["lazy_at"]})
            case list():
                return [build(member) for member in item]
            case {"array": dtype, "shape": shape, "at": at}:
                return np.frombuffer(buffer, dtype, int(np.prod(shape)), start + at).reshape(shape)
            case {"options": options}:
                return Options.model_validate(options)
            case {"notice": notice}:
                return Notice.model_validate(notice)
            case {"enum": name, "value": member}:
                return _KINDS[name](member)
            case {"record": name, "fields": described}:
                built = {key: build(part) for key, part in described.items()}
                return _KINDS[name](**migrations.migrated(name, built, head["format"]))
        return item

    return build(head["value"])


def encode_disparities(pairs: KnownPairs) -> list[Bytes]:
    fitted = pairs.disparities
    raw = memoryview(b"" if fitted is None else np.ascontiguousarray(fitted[:], "<f8").data).cast(
        "B"
    )
    return [raw[k : k + CHUNK] for k in range(0, len(raw), CHUNK)]


def _description(fetch: Fetch) -> tuple[dict[str, Any], bytearray, int]:
    """A stored submission's fields as they are described; the chunks that were read; and where the
    description ends."""
    data = bytearray(fetch(0))
    end = 8 + int.from_bytes(data[4:8], "little")
    for number in range(1, -(-end // CHUNK)):
        data += fetch(number)
    return _parsed(data[8:end])["value"]["fields"], data, end


def object_count(fetch: Fetch) -> int:
    return len(_description(fetch)[0]["labels"])


def known_pairs(fetch: Fetch, of_disparities: Fetch | None) -> KnownPairs:
    """Those of a stored submission, of which only the description is read at once."""
    described, data, end = _description(fetch)
    described = described["problem"]["fields"]
    described = described["pairs"]["fields"] if "pairs" in described else described
    arrays = [item for item in described.values() if isinstance(item, dict) and "array" in item]
    # The pairs come first in a record. Each array begins a chunk, and so does any padding.
    first, parts = -(-end // CHUNK), dict[int, Rows]()
    for item in sorted(arrays, key=lambda item: item["at"]):
        dtype, count = np.dtype(item["array"]), prod(item["shape"])
        if len(data) > end:  # a small record is one chunk
            parts[item["at"]] = np.frombuffer(data, dtype, count, end + item["at"])
        else:
            parts[item["at"]] = StoredRows(lambda k, a=first: fetch(a + k), dtype, count)  # type: ignore[misc]
        first += -(-count * dtype.itemsize // CHUNK) + bool(count * dtype.itemsize % 64)
    delta, weights, ends, senses = (
        parts[item["at"]] if (item := described.get(name)) else None
        for name in ("delta", "weights", "ends", "senses")
    )
    assert delta is not None
    fitted = of_disparities and StoredRows(of_disparities, np.dtype("<f8"), len(delta))
    return KnownPairs(delta, weights, ends, fitted, senses)


def encode_state(state: Run | Task) -> list[Bytes]:
    """A run's trajectory is left out: it is stored where clients can read it while it grows."""
    if isinstance(state, Run):
        state = replace(state, found=replace(state.found, trajectory=Trajectory()))
    return encode(state, CHECKPOINT_FORMAT)


def decode_state(data: Bytes) -> Any:
    return decode(data, range(CHECKPOINT_FORMAT, CHECKPOINT_FORMAT + 1))


def encode_frames(trajectory: Trajectory) -> bytes:
    return b"".join(
        encode(
            [trajectory.stride, np.array(trajectory.kept, np.int64), np.array(trajectory.frames)]
        )
    )


def decode_table(data: bytes | None) -> Floats:
    return np.frombuffer(data or b"", "<f8").reshape(-1, 4)


def decode_trajectory(table: bytes | None, frames: bytes | None) -> Trajectory:
    if not table or not frames:
        return Trajectory()
    stride, kept, stack = decode(frames)
    rows = [(a, b, c, int(d)) for a, b, c, d in decode_table(table).tolist()]
    return Trajectory(rows, kept.tolist(), list(stack), stride)
