"""The first sheet of an .xlsx file that has anything in it, as tab-separated text."""

import csv
import io
import re
import zipfile
from typing import Any

from pfds_jobs.errors import InputError, LimitError, PfdsError, quoted
from pfds_jobs.reading.hints import Hints

_UNUSABLE = re.compile(rb"<v>#(?!N/A)|</f>(?:<v ?/>|<v></v>)?</c>")


def sheet_text(data: bytes | bytearray, hints: Hints, warnings: list[str]) -> str:
    from python_calamine import CalamineWorkbook

    try:
        _inspect(zipfile.ZipFile(io.BytesIO(data)), hints)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = (book.get_sheet_by_name(name) for name in book.sheet_names)
        sheet = next((sheet for sheet in sheets if sheet.start is not None), None)
        rows = [] if sheet is None else _filled_down(sheet)
    except (PfdsError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise InputError("The file is a zip archive, but not a readable .xlsx workbook.") from None
    if sheet is None or sheet.start is None:
        raise InputError("The workbook is empty.")
    if len(book.sheet_names) > 1:
        warnings.append(f"Of the workbook's sheets, only {quoted(sheet.name)} was read.")
    text = io.StringIO()
    text.write("sep=\t\n" + "\n" * sheet.start[0])
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [_text(cell) for cell in row] for row in rows
    )
    return text.getvalue()


def _filled_down(sheet: Any) -> list[list[Any]]:
    """The rows, with a cell that is merged down its column repeated in each, as it is seen."""
    rows: list[list[Any]] = sheet.to_python()
    top, left = sheet.start
    done: dict[int, int] = {}
    for (first, column), (last, other) in sorted(sheet.merged_cell_ranges or ()):
        start, k = max(first - top, done.get(column, 0)), column - left
        if column == other and first >= top and 0 <= k < len(rows[0]):
            done[column] = max(start, last - top)
            for row in rows[start + 1 : last - top + 1]:
                row[k] = rows[start][k]
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    text = str(cell)
    return text.removesuffix(".0") if isinstance(cell, float) else text


def _inspect(archive: zipfile.ZipFile, hints: Hints) -> None:
    """Refuse what the reader would allocate without bound, or would return as an empty cell."""
    limits = hints.limits
    limits.check("max_text_bytes", sum(m.file_size for m in archive.infolist()), "bytes unpacked")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("The file is a zip archive, but not an .xlsx workbook.")
    for member in archive.infolist():
        xml = archive.read(member)
        if b"sheetData" not in xml:
            continue
        references = re.finditer(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""", xml)
        height, width = 1, 1
        for letters, digits in (match.groups() for match in references):
            height = max(height, int(digits[:9]))
            if letters:
                width = max(width, 26 ** (len(letters[:5]) - 1) * ((letters[0] & 31) + 1))
        if height * width > limits.max_text_bytes // 4:
            raise LimitError(f"A sheet reaches to row {height:,} and is too large to read.")
        if bad := _UNUSABLE.search(xml):
            cell = re.search(rb'r="(\w+)"', xml[max(0, xml.rfind(b"<c ", 0, bad.start())) :][:80])
            raise InputError(
                f"Cell {cell[1].decode() if cell else 'of a sheet'} holds an error, or a formula "
                "whose value was not saved."
            )
