"""From bytes to an array or to text: gzip, binary formats and character encodings."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from pfds.errors import refusal
from pfds.files import archive, dialects, foreign, matlab, npy, qiime, workbook
from pfds.files.choice import refuse_sheet
from pfds.files.hints import Hints
from pfds.files.workbook import compound, ods, xls, xlsx
from pfds.files.workbook.cells import Book
from pfds.notices import warn
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "big5", "euc_kr"]


def unpack(data: bytes | bytearray, hints: Hints) -> Matrix | Table | str:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, hints)
    foreign.refuse(data)
    hints.limits.check(limit_for(data), len(data), "bytes")
    if data.startswith(npy.MAGIC):
        refuse_sheet(hints)
        return npy.read(data, hints.limits)
    if matlab.fits(data):
        return matlab.read(data, hints)
    with opened_book(data, hints) as book:
        if book is not None:
            return workbook.sheet_text(book, hints)
    if data.startswith(archive.MAGIC):
        with archive.damage_refused("a zip archive"):
            return _unzip(data, hints)
    text = _text(data, hints)
    if not dialects.has_sheets(text, hints):
        refuse_sheet(hints)
    return text


@contextmanager
def opened_book(data: bytes | bytearray, hints: Hints) -> Iterator[Book | None]:
    """None if this is no workbook. Damage that shows while it is read is refused too."""
    if data.startswith(compound.MAGIC[:4]):
        with archive.damage_refused("an old Excel (.xls) or other Office file"):
            yield xls.book(data, hints)
    elif data.startswith(archive.MAGIC):
        with archive.damage_refused("a zip archive"):
            zipped = zipfile.ZipFile(io.BytesIO(data))
            if not (marks := {"xl/workbook.xml", "content.xml"} & set(zipped.namelist())):
                yield None
                return
            size = sum(member.file_size for member in zipped.infolist())
            hints.limits.check("max_text_bytes", size, "bytes unpacked")
            yield (
                ods.book(zipped, hints)
                if "content.xml" in marks
                else xlsx.book(data, zipped, hints)
            )
    else:
        yield None


def _unzip(data: bytes | bytearray, hints: Hints) -> str:
    zipped = zipfile.ZipFile(io.BytesIO(data))
    names = zipped.namelist()
    if (table := qiime.distances(names)) is not None:
        refuse_sheet(hints)
        return _text(archive.member(zipped, table, hints), hints)
    raise foreign.unknown_archive(names)


def _text(data: bytes | bytearray, hints: Hints) -> str:
    hints.limits.check("max_text_bytes", len(data), "bytes")
    text = _decode(data, hints.encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise refusal("unsupported_format.binary")
    # Some systems write é as two characters; it must still match the é of another line.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def limit_for(start: bytes | bytearray) -> str:
    """The name of the limit on a file that begins with these bytes."""
    binary = start.startswith((npy.MAGIC, b"\x1f\x8b", archive.MAGIC, matlab.MAGIC))
    return "max_binary_bytes" if binary else "max_text_bytes"


def _gunzip(data: bytes | bytearray, hints: Hints) -> bytearray:
    unpacked = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while block := file.read(1 << 20):
                if not unpacked:
                    foreign.refuse(block)
                unpacked += block
                hints.limits.check(limit_for(unpacked), len(unpacked), "or more bytes unpacked")
    except (OSError, EOFError, zlib.error):
        raise refusal("damaged_file.gzip") from None
    return unpacked


def _decode(data: bytes | bytearray, encoding: str | None) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    start = data[:2000]
    if encoding is None and start.count(0) > len(start) / 5:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding is not None:
            raise refusal("wrong_encoding", encoding=encoding) from None
    mixed = data.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", mixed[:1_000_000])) > 3 * mixed.count("\ufffd"):
        line = mixed.count("\n", 0, mixed.index("\ufffd")) + 1
        raise refusal("wrong_encoding.stray_byte", line=line)
    guess = _code_page(data)
    warn("encoding_guessed", encoding=guess)
    try:
        return data.decode(guess)
    except UnicodeError:
        raise refusal("wrong_encoding.unknown") from None


def _code_page(data: bytes | bytearray) -> str:
    """Western European if the words look it, since a few labels are little to detect from."""
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[:1_000_000])
    sample = b" ".join(word for word in dict.fromkeys(map(bytes, words)) if not word.isascii())
    if (
        re.fullmatch(rb"(?:[\xc0-\xdf][\xe0-\xff]++ ?|[\xe0-\xff]++ ?)++", sample)
        and len(sample) > 3
    ):
        return "cp1251"
    for name in ("cp1252", "cp1250"):
        text = sample.decode(name, "replace")
        odd = re.search(r"[^\w ’–—°€£«»“”]|[¹²³¼½¾ªº]\w|[^\0-\x7f]{4}", text)
        if not odd:
            return name
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding
