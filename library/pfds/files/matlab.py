"""MATLAB's .mat files of level 5 (save -v6 and -v7): real matrices, also in structures.

After a header of 128 bytes come elements, each a type, a length and that many bytes. A variable
is an element, perhaps compressed, that is made of elements: flags, shape, name and contents. They
are parsed here, since scipy's compiled reader trusts the lengths and can crash on damaged files.
"""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfds.errors import refusal
from pfds.files import choice, entries
from pfds.files.archive import damage_refused
from pfds.files.hints import Hints
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table
from pfds_solver.pairs.condensed import objects_for

MAGIC = b"MATLAB 5"
MOST_VARIABLES = 10_000
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_VARIABLE, _COMPRESSED = 14, 15
_STRUCTURE, _SPARSE, _OBJECT = 2, 5, 17
_NUMERIC_CLASSES = range(_SPARSE, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800

Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Variable:
    name: str
    flags: int
    """The low byte is its class."""
    shape: tuple[int, ...]
    contents: list[Element]

    @property
    def is_table(self) -> bool:
        real = self.flags & 0xFF in _NUMERIC_CLASSES and not self.flags & _COMPLEX
        return real and len(self.shape) == 2 and min(self.shape) > 0 and max(self.shape) > 1


def fits(data: bytes | bytearray) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read(data: bytes | bytearray, hints: Hints) -> Matrix | Table:
    order = "<" if data[126:128] == b"IM" else ">"
    with damage_refused("a MATLAB file"), np.errstate(invalid="ignore"):
        found = list(islice(_variables(memoryview(data)[128:], order, hints), MOST_VARIABLES + 1))
        if len(found) > MOST_VARIABLES:
            raise refusal("too_large.variables", most=MOST_VARIABLES)
        return _values(_chosen(found, hints), order, hints)


def _chosen(variables: list[_Variable], hints: Hints) -> _Variable:
    names = [variable.name for variable in variables]
    if (asked := choice.asked_for(names, hints, "variable")) is not None:
        if not variables[asked].is_table:
            raise refusal("no_table.variable", name=names[asked])
        return variables[asked]
    tables = [variable for variable in variables if variable.is_table]
    if not tables:
        raise refusal("no_table.matlab", names=names)
    best, *others = sorted(range(len(tables)), key=lambda k: _rank(tables[k].shape, hints))
    if others:
        choice.warn_of_others([t.name for t in tables], best, others[0], "variable")
    return tables[best]


def _rank(shape: tuple[int, ...], hints: Hints) -> int:
    """Lower for a shape that is likelier to be what is wanted."""
    if hints.features:
        return int(min(shape) == 1)
    n = objects_for(max(shape))
    return 0 if shape[0] == shape[1] else 1 if prod(shape) == max(shape) == n * (n - 1) // 2 else 2


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            # Up to four bytes share eight with their type and length.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(data)):
            raise ValueError
        yield kind, data[start : start + size]
        at = end


def _variables(data: memoryview, order: str, hints: Hints) -> Iterator[_Variable]:
    total = 0
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            size = (
                8 + struct.unpack(f"{order}II", zlib.decompressobj().decompress(body[:4096], 8))[1]
            )
            total += size
            hints.limits.check("max_binary_bytes", total, "or more bytes unpacked")
            inflater = zlib.decompressobj()
            unpacked = inflater.decompress(body, size + 8)
            if not inflater.eof:
                raise ValueError
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _VARIABLE:
            raise ValueError
        yield from _described(body, order, None)


def _described(body: memoryview, order: str, name: str | None) -> Iterator[_Variable]:
    """The variable, or the fields of a single structure, which are named as in MATLAB."""
    if not len(body):
        return
    parts = _elements(body, order)
    flags = int(_numbers(next(parts), order)[0])
    is_object = flags & 0xFF == _OBJECT
    shape = () if is_object else tuple(map(int, _numbers(next(parts), order)[:32]))
    own = _name(next(parts)[1])
    # What has no name is MATLAB's own store for objects.
    if not (name := name or own):
        return
    if flags & 0xFF == _STRUCTURE and shape == (1, 1) and name.count(".") < 4:
        width, fields = int(_numbers(next(parts), order)[0]), next(parts)[1]
        starts = range(0, len(fields), width or 1)[: MOST_VARIABLES + 1]
        for start, (_, field) in zip(starts, parts, strict=False):
            yield from _described(field, order, f"{name}.{_name(fields[start : start + width])}")
    else:
        numeric = flags & 0xFF in _NUMERIC_CLASSES
        yield _Variable(name, flags, shape, list(islice(parts, 3 if numeric else 0)))


def _name(text: memoryview) -> str:
    return bytes(text[:200]).partition(b"\0")[0].decode(errors="replace")


def _numbers(element: Element, order: str) -> NDArray[Any]:
    return np.frombuffer(element[1], order + _NUMBERS[element[0]])


def _values(variable: _Variable, order: str, hints: Hints) -> Matrix | Table:
    height, width = variable.shape
    if variable.flags & 0xFF != _SPARSE:
        # A vector may be a condensed one, which is longer than there are objects.
        vector = width == 1 and not hints.features
        entries.check_shape((1, height) if vector else (height, width), hints)
        values = _numbers(variable.contents[0], order).reshape(variable.shape, order="F")
        return Table(values.astype(np.float64, order="C"))
    entries.check_sparse_shape((height, width), hints)
    rows, starts = (_numbers(part, order) for part in variable.contents[:2])
    counts, count = np.diff(starts.astype(np.int64)), int(starts[-1])
    if (
        len(counts) != width
        or starts[0]
        or counts.min() < 0
        or count > min(len(rows), height * width)
    ):
        raise ValueError
    if variable.flags & _LOGICAL:
        entries.require_lengths(hints)
        stored = np.ones(count)
    else:
        stored = _numbers(variable.contents[2], order)[:count].astype(np.float64).reshape(count)
    places = (
        np.column_stack([rows[:count], np.repeat(np.arange(width), counts.astype(np.intp))]) + 1.0
    )
    return entries.spread((height, width), places, stored, hints)
