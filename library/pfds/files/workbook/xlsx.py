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
    from_calamine,
)

_ERROR = re.compile(rb"""<(?:\w+:)?c\s[^>]*\bt=["']e["'](?!(?:(?!c>).){0,9000}#N/A</)""", re.DOTALL)
_UNSAVED = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)(?:<v ?/>|<v></v>)?</(?P<prefix>\w+:)?c>"
)


def book(data: bytes | bytearray, archive: zipfile.ZipFile, hints: Hints) -> Book:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    opened, members = CalamineWorkbook.from_filelike(io.BytesIO(data)), _members(archive, hints)
    sheets = [about for about in opened.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]

    def cells(k: int) -> Cells:
        xml = member(archive, members[sheets[k].name], hints)
        check_extent(*_extent(xml), hints)
        return from_calamine(opened.get_sheet_by_name(sheets[k].name), _faults(xml))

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


def _address(tag: bytes) -> str:
    found = re.search(rb"""\br=["'](\w+)""", tag)
    return found[1].decode() if found else "of a sheet"
