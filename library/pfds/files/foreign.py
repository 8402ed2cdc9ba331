"""Formats that are known but not read. Each is refused by its name, with a way to export it."""

import bz2
import lzma
import re
from contextlib import suppress

from pfds.errors import InputError, refusal

_HDF5 = rb"\x89HDF\r\n"
_XZ = b"\xfd7zXZ"
_BZIP2 = rb"BZh[1-9]1AY&SY"
_KNOWN = {
    "rdata": rb"RD[XAB][23]\r?\n",
    "rds": rb"X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
    "spss": rb"\$FL[23]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "sas": rb"\0{12}\xc2\xea\x81[\x60\x63]|HEADER RECORD\*{7}LIB",
    "matlab_7_3": rb"MATLAB 7\.3 MAT-file",
    "matlab_4": rb"(?:[\0-\x02\x0a\x14\x1e\x28\x32-\x34]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0"
    rb"|\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0[\x02-\x40])[A-Za-z]\w*\0",
    "biom_2": _HDF5 + rb".*biom-format",
    "hdf5": _HDF5,
    "biom_1": rb'\s*+\{\s*+".*(?:Biological Observation Matrix|"matrix_element_type")',
    "parquet": rb"PAR1[\0-\x08\x15]",
    "feather": rb"ARROW1\0|FEA1\0",
    "pickle": rb"\x80[\x02-\x05]",
    "pdf": rb"%PDF",
    "picture": rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|II\*\0|MM\0\*",
    "sqlite": rb"SQLite format 3\0",
    "ordination": rb"(?:\xef\xbb\xbf)?Eigvals\t\d+\s",
    "xz": _XZ,
    "bzip2": _BZIP2,
    "zstd": rb"\x28\xb5\x2f\xfd",
    "gzip_twice": rb"\x1f\x8b",
}
"""How each begins, by the name of its sentence under `unsupported_format` in the catalogue."""
_XML = r"(?:<\?xml[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>|\s)*+"
_TEXTS = {
    "graphml": _XML + r"<(?:\w+:)?graphml\b",
    "gexf": _XML + r"<gexf\b",
    "html": _XML + r"(?i:<(?:html|head|body|table)\b)",
    "xml": r"\s*<\?xml\b",
    "pajek": r"(?i:(?:\s*+(?:%|\*network)[^\n]*\n)*+\s*+\*vertices\s+\d)",
    "gml": r"(?:\s*+(?:Creator|Version|#)[^\n]*\n)*+\s*+graph\s*+\[",
    "dot": r"(?:\s*+(?://|#)[^\n]*\n)*+\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{",
    "newick": r"\s*+(?:\[&\w\]\s*)?\((?:\(\s*\(|[^\n]*\)[^\s,]*;\s*$)",
    "sequences": r"\s*+[>@][^\n]*\n[A-Za-z*-]{8,}\r?\n",
    "vcf": r"##fileformat=VCF",
}
"""Likewise for text. Some of it can pass for a list of edges under a title, and is then read."""
_START = 1 << 16


def refuse(data: bytes | bytearray) -> None:
    """Raise if the file is in one of these formats."""
    for start in (_inside(data), bytes(data[:_START])):
        for name, mark in _KNOWN.items():
            if re.match(mark, start, re.DOTALL):
                raise refusal(f"unsupported_format.{name}")


def refuse_text(text: str) -> None:
    for name, mark in _TEXTS.items():
        if re.match(mark, text[:5000], re.DOTALL):
            raise refusal(f"unsupported_format.{name}") from None


def _inside(data: bytes | bytearray) -> bytes:
    """The first bytes of what xz or bzip2 packed, as R does with its files."""
    with suppress(lzma.LZMAError, OSError):
        if data.startswith(_XZ):
            return lzma.LZMADecompressor(memlimit=1 << 27).decompress(data[:_START], 100)
        if re.match(_BZIP2, data):
            return bz2.BZ2Decompressor().decompress(data[: 1 << 20], 100)
    return b""


def unknown_archive(members: list[str]) -> InputError:
    if members and all(name.endswith(".npy") for name in members):
        return refusal("unsupported_format.npz")
    if any(name.startswith(("word/", "ppt/")) for name in members):
        return refusal("unsupported_format.office")
    if "xl/workbook.bin" in members:
        return refusal("unsupported_format.xlsb")
    return refusal("unsupported_format.zip", members=members)
