"""The parts of a multipart/form-data body, each held to its size limit as it grows."""

from collections.abc import Iterable

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from pfds.errors import InputError, about, refusal
from pfds.files.containers import limit_for
from pfds.inputs.sources import MOST_SOURCES
from pfds.limits import Limits

MOST_PARTS = 100 + MOST_SOURCES


class _Parts:
    def __init__(self, limits: Limits, most: int) -> None:
        self.limits, self.most = limits, most
        self.filenames: dict[str, str] = {}
        self.found: dict[str, bytearray] = {}
        self.name, self.headers, self.complete = "", bytearray(), False
        self.count = 0
        self.content = bytearray()
        self.filename: bytes | None = None

    def start(self) -> None:
        self.name, self.filename, self.content = "", None, bytearray()
        self.count += 1

    def header_text(self, data: bytes, start: int, end: int) -> None:
        self.headers += data[start:end]
        if len(self.headers) > 10_000:
            raise refusal("invalid_body.headers")

    def header_end(self) -> None:
        field = b"content-disposition"
        if self.headers.lower().startswith(field):
            options = parse_options_header(bytes(self.headers[len(field) :]))[1]
            self.name = options.get(b"name", b"").decode(errors="replace")[:80]
            self.filename = options.get(b"filename")
        self.headers.clear()

    def begin(self) -> None:
        if not self.name or self.count > self.most:
            raise refusal("invalid_body.parts")

    def data(self, data: bytes, start: int, end: int) -> None:
        self.content += data[start:end]
        with about(self.name):
            self.limits.check(limit_for(self.content), len(self.content), "or more bytes")

    def end(self) -> None:
        if self.filename == b"" and not self.content:
            return  # a browser's file input in which nothing was chosen
        file = (self.filename or b"").decode(errors="replace").rpartition("/")[2]
        if self.name.rpartition("/")[2] == "sources":
            self.name = f"{self.name}/{self.count}/{file}"
        elif file and file != self.name.rpartition("/")[2]:
            self.filenames[self.name] = file[:255]
        if self.name in self.found:
            raise refusal("repeated_field", name=self.name)
        self.found[self.name] = self.content


def parts_of(
    blocks: Iterable[bytes], content_type: str, limits: Limits, most: int = MOST_PARTS
) -> tuple[dict[str, bytearray], dict[str, str]]:
    """Each part's content, and the names of those that are files."""
    parts = _Parts(limits, most)
    try:
        parser = MultipartParser(
            parse_options_header(content_type)[1][b"boundary"],
            {
                "on_part_begin": parts.start,
                "on_header_field": parts.header_text,
                "on_header_value": parts.header_text,
                "on_header_end": parts.header_end,
                "on_headers_finished": parts.begin,
                "on_part_data": parts.data,
                "on_part_end": parts.end,
                "on_end": lambda: setattr(parts, "complete", True),
            },
        )
        for block in blocks:
            parser.write(block)
    except InputError:
        raise
    except (FormParserError, KeyError, ValueError):
        raise refusal("invalid_body.form") from None
    if not parts.complete:
        raise refusal("invalid_body.boundary")
    return parts.found, parts.filenames
