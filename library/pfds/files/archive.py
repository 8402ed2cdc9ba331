"""Members of zip archives within the size limit, and the refusal of damaged binary files."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from pfds.errors import PfdsError, refusal
from pfds.files.hints import Hints

MAGIC = b"PK\x03\x04"


def member(archive: zipfile.ZipFile, name: str, hints: Hints) -> bytes:
    about = archive.getinfo(name)
    hints.limits.check("max_text_bytes", about.file_size, "bytes unpacked")
    if about.flag_bits & 1:
        raise refusal("protected_file.archive")
    # Only these are unpacked no further than is asked, whatever size the archive declares.
    if about.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal("unsupported_format.zip_method")
    with archive.open(about) as file:
        return file.read(about.file_size + 1)


@contextmanager
def damage_refused(kind: str) -> Iterator[None]:
    try:
        yield
    except (PfdsError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise refusal("damaged_file", kind=kind) from None
