"""Request bodies in gzip, the one content coding that is read (RFC 9110, 8.4)."""

import gzip
import zlib
from collections.abc import Iterator
from typing import IO

from starlette.datastructures import Headers

from pfds.errors import MediaTypeError, refusal
from pfds.limits import Limits
from pfds.notices import notice

BLOCK = 1 << 18
_GZIP = b"\x1f\x8b"


class ContentEncodingError(MediaTypeError):
    """Its answer has `Accept-Encoding`, which no other 415 may (RFC 9110, 12.5.3)."""


def declares_gzip(headers: Headers) -> bool:
    """Whether `Content-Encoding` says gzip. Any other coding is refused."""
    header = ", ".join(headers.getlist("content-encoding"))
    codings = [name.strip() for name in header.lower().split(",")]
    codings = [name for name in codings if name not in ("", "identity")]
    if codings not in ([], ["gzip"], ["x-gzip"]):
        raise ContentEncodingError(notice("wrong_media_type.encoding", header=header))
    return bool(codings)


def unpacked(body: IO[bytes], declared: bool, limits: Limits, limit: str) -> Iterator[bytes]:
    """The body's blocks. Gzip, declared or not, is unpacked no further than the named limit."""
    packed = body.read(len(_GZIP)) == _GZIP
    body.seek(0)
    if not packed:
        if declared:
            raise refusal("invalid_body.not_gzip")
        while block := body.read(BLOCK):
            yield block
        return
    size = 0
    try:
        with gzip.GzipFile(fileobj=body, mode="rb") as file:
            while block := file.read(BLOCK):
                limits.check(limit, size := size + len(block), "or more bytes in the unpacked body")
                yield block
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise refusal("invalid_body.gzip") from None


def whole(blocks: Iterator[bytes]) -> bytearray:
    """Unlike `join`, this never holds the body twice."""
    body = bytearray()
    for block in blocks:
        body += block
    return body
