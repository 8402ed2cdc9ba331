"""JSON requests, whose matrices are measured before they are parsed and never become lists.

One scan finds the brackets and strings. That shows the nesting and where each top-level array
lies, and counting commas gives its size, so anything past a limit is refused before it is
allocated. Matrices are then parsed a row at a time straight into arrays.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson

from pfds.errors import InputError, LimitError, about, refusal
from pfds.limits import Limits
from pfds.notices import notice
from pfds.options import DATA, LISTS, MATRICES
from pfds.tables.table import as_row
from pfds_solver.arrays import Floats
from pfds_solver.pairs.condensed import objects_for

DEEPEST = 3
"""The request, a matrix, a row. Sources have a level more."""
_TOKEN = re.compile(rb'["\[\]{}]')
_OUTER = re.compile(rb'["\[\]{},]')
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"', re.DOTALL)
_COLON = re.compile(rb"\s*+:")
_MATRIX_FILE = re.compile(
    rb'(\xef\xbb\xbf)?\s*+(\[\s*+(\[\s*+["tf]|(\[\s*+)?(-?\d|null|\]|"[<>]))|\{\s*+"[^"]*+"\s*+:\s*+\[)'
)
_BOUND = re.compile(rb'"\s*(?:[<>]|\xe2\x89|\\u)')
_RECTANGLES = ("features", "attributes", "preferences")
_PART = 1 << 20
MOST_MIXED_CELLS = 2_000_000
"""A table with text or named columns is parsed whole, into lists."""

Text = bytes | bytearray


@dataclass
class _Array:
    name: str
    start: int
    stop: int = 0
    rows: list[tuple[int, int]] = field(default_factory=list)
    strings: int = 0
    by_column: bool = False
    """An object of columns, whose `rows` are those."""


def request(text: Text, limits: Limits) -> dict[str, Any]:
    limits.check("max_text_bytes", len(text), "bytes")
    _check_start(text)
    text = text.removeprefix(b"\xef\xbb\xbf") if text.startswith(b"\xef") else text
    arrays = _scan(text, limits)
    for array in arrays:
        with about(array.name[:60]):
            _measure(text, array, limits)
    matrices = [array for array in arrays if array.name in MATRICES]
    edges = [0, *(edge for array in matrices for edge in (array.start, array.stop)), len(text)]
    rest = b"null".join(text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True))
    fields = _loads(rest)
    if not isinstance(fields, dict):
        raise refusal("invalid_json.not_an_object")
    for array in matrices:
        with about(array.name):
            fields[array.name] = _matrix(text, array)
    # To Python's `solve` a text is a path, but JSON may not name files.
    given = fields.get("sources")
    items = (
        given.values() if isinstance(given, dict) else given if isinstance(given, list) else [given]
    )
    if given is not None and not all(isinstance(item, list | dict) for item in items):
        with about("sources"):
            raise refusal("wrong_shape.sources")
    return fields


def members(text: Text) -> Iterator[tuple[str | None, Text]]:
    """The name, if it has one, and the text of each member of an object or a list, unparsed."""
    _check_start(text)
    text = text.removeprefix(b"\xef\xbb\xbf").strip()
    is_object, depth, start, position = text[:1] == b"{", 0, 1, 0
    while token := (_OUTER if depth < 2 else _TOKEN).search(text, position):
        sign, position = token[0], token.end()
        if sign == b'"':
            if not (string := _STRING.match(text, token.start())):
                break
            position = string.end()
        elif sign in b"[{":
            depth += 1
        elif (depth := depth - (sign != b",")) == (sign == b","):
            member = text[start : token.start()].strip()
            if member or sign == b"," or start > 1:
                yield _named(member) if is_object else (None, member)
            if not depth and position == len(text) and sign == (b"}" if is_object else b"]"):
                return
            start = position
        if depth < 1:
            break
    raise refusal("invalid_json.open")


def _named(member: Text) -> tuple[str, Text]:
    name = _STRING.match(member)
    if not name or not (colon := _COLON.match(member, name.end())):
        raise refusal("invalid_json.open")
    return _loads(name[0]), member[colon.end() :].strip()


def value(name: str, text: Text, limits: Limits) -> Any:
    """One field that was sent as JSON text, in a form or on the command line."""
    body = b'{"%s":%s}' % (name.encode(), text.removeprefix(b"\xef\xbb\xbf"))
    try:
        fields = request(body, limits)
    except InputError as error:
        if error.errors[0]["pointer"]:
            raise
        with about(name):
            raise
    if list(fields) != [name]:
        with about(name):
            raise refusal("invalid_json.several")
    return fields[name]


def matrix_or_file(name: str, data: Text, limits: Limits) -> Any:
    """A matrix sent as JSON text is parsed; any other bytes are a file for the reader."""
    is_json = _MATRIX_FILE.match(data) and data[-100:].rstrip().endswith((b"]", b"}"))
    return value(name, data, limits) if is_json else data


def _check_start(text: Text) -> None:
    """Name another encoding, or binary data, before its bytes are taken for bad brackets."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if text[:8].decode(encoding, "replace").startswith(tuple("\ufeff{[ \t\r\n")):
            raise refusal("invalid_json.encoding", encoding=encoding[:6].upper())
    _check_utf8(text[:1000])


def _check_utf8(text: Text) -> None:
    """The text may end in the middle of a character."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(text)
    except UnicodeDecodeError as error:
        near = error.object[max(0, error.start - 10) : error.start + 10].decode(errors="replace")
        raise refusal("invalid_json.not_utf8", near=near) from None


def _loads(text: Text) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        _check_utf8(text)
        near = error.doc[max(0, error.pos - 10) : error.pos + 10]
        nan = re.search("NaN|Infinity", near)
        raise refusal("invalid_json", near=near, reason=error.msg, nan=nan) from None


def _scan(text: Text, limits: Limits) -> list[_Array]:
    arrays: list[_Array] = []
    keys: list[str] = []
    inside, depth, row_start, position, others = None, 0, 0, 0, 0.0
    long = limits.for_features()
    most_parts, most_objects = 8 * limits.max_objects + 1000, long.most_objects
    most_rows, tables = 20 * limits.max_objects, {*DATA, *LISTS}
    while token := _TOKEN.search(text, position):
        start, position, sign = token.start(), token.end(), token[0]
        in_table = inside is not None and inside.name in tables
        others += most_parts / MOST_MIXED_CELLS / 2 if in_table else 1
        if others > most_parts or len(keys) > 200:
            raise LimitError(notice("too_large.json"))
        if sign == b'"':
            if not (string := _STRING.match(text, start)):
                break
            position = string.end()
            if inside is not None:
                inside.strings += 1
                if inside.strings > most_objects and inside.name == "labels":
                    with about("labels"):
                        long.check_objects(inside.strings, "or more objects")
            elif depth == 1 and _COLON.match(text, position):
                if (key := _loads(string[0])) in keys:
                    raise refusal("repeated_field", name=key)
                keys.append(key)
        elif sign in b"[{":
            if (depth := depth + 1) > (deepest := DEEPEST + (keys[-1:] == ["sources"])):
                raise LimitError(notice("too_large.json_depth", most=deepest))
            if depth == 2 and keys and (sign == b"[" or keys[-1] in MATRICES):
                arrays.append(inside := _Array(keys[-1], start, by_column=sign == b"{"))
            row_start = start
        else:
            if inside is not None and depth == 3:
                inside.rows.append((row_start, position))
                # Rows may be pairs, or features to transpose; but that many cannot be a square.
                if len(inside.rows) > most_rows and inside.name in MATRICES:
                    if inside.name not in _RECTANGLES:
                        with about(inside.name):
                            raise LimitError(notice("over_limit.json_rows", most=most_rows))
                    if len(inside.rows) > most_objects:
                        with about(inside.name):
                            long.check_objects(len(inside.rows), "or more objects")
            elif inside is not None and depth == 2:
                inside.stop, inside = position, None
            depth -= 1
    if inside is not None or depth:
        raise refusal("invalid_json.open")
    edges = [0, *(edge for array in arrays for edge in (array.start, array.stop)), len(text)]
    if sum(text.count(b",", a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)) > 10_000:
        raise refusal("invalid_json.not_an_object")
    return arrays


def _measure(text: Text, array: _Array, limits: Limits) -> None:
    size = text.count(b",", array.start, array.stop) + 1
    if array.name == "lambdas":
        limits.check("max_lambdas", size, "values")
    elif array.name == "labels":
        limits.for_features().check_objects(array.strings if size < 50 * array.strings else size)
    elif array.name in LISTS:
        if size > 10 * limits.max_objects:
            raise LimitError(notice("too_large.names", count=size))
    elif array.name not in MATRICES:
        if size > 100:
            raise refusal("invalid_value.list")
    elif _is_mixed(text, array):
        if size > MOST_MIXED_CELLS:
            raise LimitError(notice("too_large.json_cells", most=MOST_MIXED_CELLS))
    elif not array.rows:
        limits.check_objects(objects_for(size))
    elif array.name not in _RECTANGLES:
        limits.check_objects(max(text.count(b",", a, b) + 1 for a, b in array.rows))


def _is_mixed(text: Text, array: _Array) -> bool:
    """No number has a t or an f in it, nor does null."""
    booleans = any(text.find(word, array.start, array.stop) >= 0 for word in (b"t", b"f"))
    has_bounds = array.strings and _BOUND.search(text, array.start, array.stop)
    return (
        array.by_column
        or array.name == "sources"
        or (array.name == "dissimilarities" and bool(has_bounds))
        or (bool(array.rows) and (bool(array.strings) or booleans))
    )


def _matrix(text: Text, array: _Array) -> Any:
    if _is_mixed(text, array):
        return _loads(text[array.start : array.stop])
    if not array.rows:
        return _vector(text, array.start, array.stop, None)
    edges = [array.start + 1, *(edge for row in array.rows for edge in row), array.stop - 1]
    for k, (a, b) in enumerate(zip(edges[::2], edges[1::2], strict=True)):
        if text[a:b].strip() != (b"," if 0 < k < len(array.rows) else b""):
            raise refusal("wrong_shape.row", at=f"/{k}", row=k + 1)
    lengths = [text.count(b",", a, b) + 1 for a, b in array.rows]
    usual = int(np.median(lengths[: len(lengths) - 1 + len(lengths) % 2]))
    for k, length in enumerate(lengths):
        if length != usual:
            found = len(_vector(text, *array.rows[k], k))
            raise refusal("uneven_rows.row", at=f"/{k}", row=k + 1, found=found, expected=usual)
    values = np.empty((len(lengths), usual))
    for k, (a, b) in enumerate(array.rows):
        if not len(row := _vector(text, a, b, k)):
            raise refusal("wrong_shape.empty_row", at=f"/{k}", row=k + 1)
        values[k] = row
    return values


def _vector(text: Text, start: int, stop: int, row: int | None) -> Floats:
    if text[start : start + 1] != b"[" or text[stop - 1 : stop] != b"]":
        raise refusal("wrong_shape.numbers", at="" if row is None else f"/{row}")
    values, filled = np.empty(text.count(b",", start, stop) + 1), 0
    for part in _parts(text, start + 1, stop - 1):
        numbers = as_row(_loads(b"[%s]" % part), row, filled)
        values[filled : filled + len(numbers)] = numbers
        filled += len(numbers)
    if filled != len(values) and len(values) > 1:
        raise refusal("invalid_json.comma")
    return values[:filled]


def _parts(text: Text, start: int, stop: int) -> Iterator[Text]:
    while (comma := text.find(b",", start + _PART, stop)) >= 0:
        yield text[start:comma]
        start = comma + 1
    yield text[start:stop]
