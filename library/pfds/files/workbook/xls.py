"""An Excel 5 to 2003 workbook (.xls): a stream of records, each a type, a length and a body.

calamine allocates whatever a damaged file declares, which ends the process, and returns an error
as an empty cell. So it is given a new file for each sheet, of only the records that were checked.
"""

import io
import struct
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from pfds.errors import refusal
from pfds.files.hints import Hints
from pfds.files.workbook import cells as common
from pfds.files.workbook import compound
from pfds.files.workbook.cells import Book, Cells

_BEGIN, _END, _CONTINUE, _PASSWORD, _SHEET, _STRINGS = 0x809, 0x0A, 0x3C, 0x2F, 0x85, 0xFC
_FORMULA, _FORMULA_TEXT, _BOOLEAN_OR_ERROR, _RUN, _MERGED = 0x06, 0x207, 0x205, 0xBD, 0xE5
_SHARED_TEXT, _ROW_INDEX = 0xFD, 0x20B
_SETTINGS = (_BEGIN, 0x42, 0x22, 0x41E, 0xE0, _STRINGS)
"""Also the code page, the year that dates count from, number formats and cell formats."""
_CELLS = (_FORMULA, _BOOLEAN_OR_ERROR, _RUN, 0x203, 0x27E, 0x204, 0xD6, _SHARED_TEXT)
"""Also two kinds of number, and three of text."""
_NOT_AVAILABLE = 0x2A

Record = tuple[int, bytes]


def book(data: bytes | bytearray, hints: Hints) -> Book:
    found = compound.streams(bytes(data), ("workbook", "book", "encryptedpackage"))
    if "encryptedpackage" in found:
        raise refusal("protected_file.workbook")
    if not (stream := found.get("workbook") or found.get("book")):
        raise refusal("unsupported_format.office")
    settings, sheets, last = [], [], 0
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise refusal("protected_file.workbook")
        if kind == _STRINGS and struct.unpack_from("<I", body, 4)[0] > len(stream) // 3:
            raise ValueError
        last = last if kind == _CONTINUE else kind
        if last in _SETTINGS:
            settings.append((kind, body))
        elif kind == _SHEET and body[5] == 0:
            sheets.append(body)
    is_unicode = settings[0][1][:2] == b"\0\6"

    def opened(k: int, records: list[Record]) -> Any:
        """Sheet k with only these records, as calamine reads it."""
        from python_calamine import CalamineWorkbook

        start = len(_packed([*settings, (_SHEET, sheets[k]), (_END, b"")]))
        entry = (_SHEET, struct.pack("<I", start) + sheets[k][4:])
        alone = _packed([*settings, entry, (_END, b""), settings[0], *records, (_END, b"")])
        file = io.BytesIO(compound.holding("Workbook", alone))
        return CalamineWorkbook.from_filelike(file).get_sheet_by_index(0)

    def cells(k: int) -> Cells:
        every = list(_records(stream, struct.unpack_from("<I", sheets[k])[0]))
        records, faults = _checked(every, len(stream), hints)
        # calamine copies a shared text for each use, so first it is asked for each one once.
        if uses := Counter(body[6:10] for kind, body in records if kind == _SHARED_TEXT):
            once = [
                (_SHARED_TEXT, struct.pack("<HHH", *divmod(place, 256), 0) + number)
                for place, number in enumerate(uses)
            ]
            texts = chain.from_iterable(opened(k, once).to_python(skip_empty_area=False))
            length = sum(len(text) * n for text, n in zip(texts, uses.values(), strict=False))
            common.check_text(length, len(stream), hints)
        return common.from_calamine(opened(k, records), faults + _placeholders(every), len(stream))

    names = [_name(sheet[6:], is_unicode) for sheet in sheets]
    return Book(names, [not sheet[4] & 3 for sheet in sheets], cells)


def _name(text: bytes, is_unicode: bool) -> str:
    if not is_unicode:
        return text[1 : 1 + text[0]].decode("cp1252", "replace")
    return text[2:].decode("utf-16-le" if text[1] & 1 else "latin-1", "replace")[: text[0]]


def _records(stream: bytes, at: int) -> Iterator[Record]:
    """Of the part that begins here, without the charts that are nested in it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        body, at = stream[at + 4 : at + 4 + size], at + 4 + size
        depth += (kind == _BEGIN) - (kind == _END)
        if len(body) < size or (depth < 1 and kind != _END):
            raise ValueError
        if depth < 1:
            return
        if depth == 1 and kind != _END:
            yield kind, body


def _packed(records: list[Record]) -> bytes:
    return b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in records)


def _checked(
    records: list[Record], stored: int, hints: Hints
) -> tuple[list[Record], common.Faults]:
    """A sheet's cells and merged ranges, and its faults."""
    kept, height, width = [], 0, 0
    faults: common.Faults = []
    for kind, body in records:
        if kind in (_FORMULA_TEXT, _MERGED):
            kept.append((kind, body))
        if kind not in _CELLS:
            continue
        row, column = struct.unpack_from("<HH", body)
        last = struct.unpack("<H", body[-2:])[0] if kind == _RUN else column
        if not column <= last < 256:
            raise ValueError
        height, width = max(height, row + 1), max(width, last + 1)
        if _error(kind, body) not in (None, _NOT_AVAILABLE) and len(faults) < common.MOST_FAULTS:
            faults.append((common.ERROR, common.address(row, column)))
        # Of a formula only the saved value is kept, and its expression is the number 0.
        kept.append((kind, body[:20] + b"\3\0\x1e\0\0" if kind == _FORMULA else body))
    common.check_extent(height, width, stored, hints)
    return kept, faults


def _placeholders(records: list[Record]) -> common.Faults:
    """A program that cannot compute formulas saves empty text as the value of every one. Unlike
    Excel, where that may be what they give, it writes no index of the rows."""
    formulas = [body for kind, body in records if kind == _FORMULA]
    if any(kind == _ROW_INDEX for kind, _ in records) or any(
        body[6] != 3 or body[12:14] != b"\xff\xff" for body in formulas
    ):
        return []
    places = (struct.unpack_from("<HH", body) for body in formulas[: common.MOST_FAULTS])
    return [(common.UNSAVED, common.address(*place)) for place in places]


def _error(kind: int, body: bytes) -> int | None:
    if kind == _BOOLEAN_OR_ERROR and body[7]:
        return body[6]
    if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        return body[8]
    return None
