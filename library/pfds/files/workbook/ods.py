"""An OpenDocument spreadsheet (.ods).

It is parsed here: calamine would expand the repeated cells of every sheet on opening the file, and
return an error as an empty cell or as 0.
"""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pfds.errors import refusal
from pfds.files.archive import member
from pfds.files.hints import Hints
from pfds.files.workbook import cells as common
from pfds.files.workbook.cells import Book, Cells

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[A-Z/0]+[!?]|Err:\d+|#N/A")
_MANIFEST = "META-INF/manifest.xml"


def book(archive: zipfile.ZipFile, hints: Hints) -> Book:
    if _MANIFEST in archive.namelist() and b"encryption-data" in member(archive, _MANIFEST, hints):
        raise refusal("protected_file.workbook")
    xml = member(archive, "content.xml", hints).decode()
    if "<!ENTITY" in xml:
        raise ValueError
    root = ElementTree.fromstring(xml)
    tables = root.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    if not tables:
        raise refusal("unsupported_format.opendocument")
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return Book(
        [table.get(f"{_TABLE}name", "") for table in tables],
        [table.get(f"{_TABLE}style-name", "") not in hidden for table in tables],
        lambda k: _cells(tables[k], len(xml), hints),
    )


def _cells(table: Element, stored: int, hints: Hints) -> Cells:
    rows: list[list[str]] = []
    faults: common.Faults = []
    merged, top, width = [], 0, 0
    for element in _rows(table):
        row: list[str] = []
        left, height = 0, _count(element, "rows-repeated")
        for cell in element:
            text, fault = _content(cell)
            times = _count(cell, "columns-repeated")
            if fault and len(faults) < common.MOST_FAULTS:
                faults += [(fault, common.address(top, left))] * min(times * height, 9)
            # Empty cells are repeated to the edge of the sheet, and cost nothing.
            if text:
                width = max(width, left + times)
                # A narrow row takes as much memory as some cells do.
                common.check_extent(top + height, max(width, 16), stored, hints)
                row += [""] * (left - len(row)) + [text] * times
                if (span := _count(cell, "rows-spanned")) > 1 == _count(cell, "columns-spanned"):
                    merged.append((top, top + span - 1, left))
            left += times
        if row:
            rows += [[]] * (top - len(rows)) + [row] * height
        top += height
    rows = [row + [""] * (width - len(row)) for row in rows]
    common.fill_down(rows, merged)
    first = next((k for k, row in enumerate(rows) if any(row)), 0)
    margin = next((k for k in range(width) if any(row[k] for row in rows)), 0)
    return Cells([row[margin:] for row in rows[first:]], first, faults, stored)


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag == f"{_TABLE}table-row":
            yield child
        elif child.tag.endswith(("}table-header-rows", "}table-row-group", "}table-rows")):
            yield from _rows(child)


def _count(element: Element, what: str) -> int:
    if (count := int(element.get(f"{_TABLE}number-{what}", 1))) < 1:
        raise ValueError
    return count


def _content(cell: Element) -> tuple[str, str | None]:
    """The cell's text, and what is wrong with it."""
    kind, is_formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join(map(_shown, paragraphs))
    if "error" in (kind, cell.get(_CALC_TYPE)) or (is_formula and _ERROR.fullmatch(shown)):
        return "", None if shown == "#N/A" else common.ERROR
    if kind in ("float", "percentage", "currency"):
        return common.as_text(float(cell.attrib[f"{_OFFICE}value"])), None
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].upper(), None
    if is_formula and kind is None and not paragraphs:
        return "", common.UNSAVED
    return cell.get(f"{_OFFICE}{kind}-value") or shown, None


def _shown(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 20)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_shown(part) + (part.tail or "") for part in element)
