"""An .xlsx workbook. calamine reads the cells, once a sheet's XML has been looked over."""

import io
import posixpath
import re
import zipfile
from itertools import islice
from xml.etree import ElementTree

from pfds.files.archive import member
from pfds.files.hints import Hints
from pfds.files.workbook.cells import (
    ERROR,
    MOST_FAULTS,
    UNSAVED,
    Book,
    Cells,
    Faults,
    check_extent,
    check_text,
    from_calamine,
    most_text,
)

_ERROR = re.compile(rb"""<(?:\w+:)?c\s[^>]*\bt=["']e["'](?!(?:(?!c>).){0,9000}#N/A</)""", re.DOTALL)
_UNSAVED = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)(?:<v ?/>|<v></v>)?</(?P<prefix>\w+:)?c>"
)
_COMPUTE_ON_OPENING = re.compile(rb"""\bfullCalcOnLoad=["'](1|true)""")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*<(?:\w+:)?v(?: ?/>|>([^<]*))")
_SHARED = rb"""\bt\s*=\s*["']s["']"""


def book(data: bytes | bytearray, archive: zipfile.ZipFile, hints: Hints) -> Book:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    opened, members = CalamineWorkbook.from_filelike(io.BytesIO(data)), _members(archive, hints)
    sheets = [about for about in opened.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]

    lengths = _lengths_of_shared_texts(archive, hints)
    uncomputed = _COMPUTE_ON_OPENING.search(member(archive, "xl/workbook.xml", hints))

    def cells(k: int) -> Cells:
        xml = member(archive, members[sheets[k].name], hints)
        check_extent(*_extent(xml), len(xml), hints)
        check_text(
            _shared_text(xml, lengths, most_text(stored := len(xml) + sum(lengths), hints)),
            stored,
            hints,
        )
        faults = _faults(xml) + (_placeholders(xml) if uncomputed else [])
        return from_calamine(opened.get_sheet_by_name(sheets[k].name), faults, stored)

    visible = [about.visible == SheetVisibleEnum.Visible for about in sheets]
    return Book([about.name for about in sheets], visible, cells)


def _members(archive: zipfile.ZipFile, hints: Hints) -> dict[str, str]:
    """The part of the archive that holds each sheet."""
    links = ElementTree.fromstring(member(archive, "xl/_rels/workbook.xml.rels", hints))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    actual = {f"/{name}".lower(): name for name in archive.namelist()}
    listing = ElementTree.fromstring(member(archive, "xl/workbook.xml", hints))
    return {
        sheet.get("name", ""): actual.get(posixpath.normpath(targets[value]).lower(), "")
        for sheet in listing.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in targets
    }


def _lengths_of_shared_texts(archive: zipfile.ZipFile, hints: Hints) -> list[int]:
    """In bytes with their markup, which is no less than in characters."""
    names = [name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")]
    xml = b"".join(member(archive, name, hints) for name in names)
    return [len(text) for text in re.split(rb"<(?:\w+:)?si\b", xml)[1:]]


def _shared_text(xml: bytes, lengths: list[int], enough: int) -> int:
    """At least the length of the shared texts in a sheet, of which calamine copies each use."""
    longest, count = max(lengths, default=0), len(re.findall(_SHARED, xml))
    if count * longest <= enough:
        return count * longest
    used = re.findall(_SHARED + rb"[^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<", xml)
    return sum(lengths[int(k)] for k in used) + (count - len(used)) * longest


def _extent(xml: bytes) -> tuple[int, int]:
    references = re.finditer(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""", xml)
    height, width = 1, 1
    for letters, digits in (match.groups() for match in references):
        height = max(height, int(digits[:9]))
        if letters:
            width = max(width, 26 ** (len(letters[:5]) - 1) * ((letters[0] & 31) + 1))
    return height, width


def _faults(xml: bytes) -> Faults:
    """The first few cells that calamine would return as empty, though they are not."""
    faults = [
        (ERROR, _address(xml[error.start() : error.end() + 80]))
        for error in islice(_ERROR.finditer(xml), MOST_FAULTS)
    ]
    for empty in _UNSAVED.finditer(xml):
        if len(faults) >= MOST_FAULTS:
            break
        start = xml.rfind(b"<%sc " % (empty["prefix"] or b""), 0, empty.start())
        tag = xml[start : xml.find(b">", start)]
        # A formula that gives "" is saved as text without a value.
        if not re.search(rb"""\bt=["']str["']""", tag):
            faults.append((UNSAVED, _address(tag)))
    return faults


def _placeholders(xml: bytes) -> Faults:
    """A program that cannot compute formulas saves 0 as the value of every one."""
    if any(result[1] != b"0" for result in _RESULT.finditer(xml)):
        return []
    ends = (result.start() for result in islice(_RESULT.finditer(xml), MOST_FAULTS))
    starts = ((max(xml.rfind(b" r=", max(end - 9000, 0), end), 0), end) for end in ends)
    return [(UNSAVED, _address(xml[start : start + 20])) for start, end in starts]


def _address(tag: bytes) -> str:
    found = re.search(rb"""\br=["'](\w+)""", tag)
    return found[1].decode() if found else "of a sheet"
