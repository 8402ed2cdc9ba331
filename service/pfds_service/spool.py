"""Large bodies wait in temporary files, each locked for as long as its API lives."""

import fcntl
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from pfds.errors import UnavailableError
from pfds.notices import notice

PREFIX = "pfds-upload-"


@contextmanager
def spooled() -> Iterator[IO[bytes]]:
    try:
        with tempfile.NamedTemporaryFile(prefix=PREFIX) as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield file
    except OSError as error:
        raise UnavailableError(
            notice("unavailable.disk", reason=error.strerror or error)
        ) from error


def remove_abandoned() -> None:
    """Remove the uploads of an API that was killed: they are users' data."""
    for path in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        with suppress(OSError):
            # An empty one may be new, and not locked yet.
            if path.stat().st_size:
                with path.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    path.unlink()
