"""Arguments that are the paths of files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pfds.errors import InputError, about, refusal
from pfds.files.containers import limit_for
from pfds.inputs.forms import fields_of, source_files
from pfds.inputs.sources import named
from pfds.limits import Limits
from pfds.options import DATA
from pfds.options.data import EARLIER, job_id_in
from pfds.schema.job import Job


def with_files_read(fields: Mapping[str, Any], limits: Limits | None) -> dict[str, Any]:
    """Each path replaced by the file's bytes; with `limits`, bytes by what a form makes of them."""
    read = dict(fields)
    if fields.get("sources") is not None:
        with about("sources"):
            read["sources"] = {
                name: read_file(Path(item), limits) if isinstance(item, str | os.PathLike) else item
                for name, item in named(fields["sources"]).items()
            }
        if limits is not None:
            read["sources"] = source_files(read["sources"], limits)
    for name in (name for name in DATA if name != "sources"):
        if name in EARLIER and isinstance(fields.get(name), Job):
            read[name] = fields[name].id.encode()
        elif name in EARLIER and _names_a_job(fields.get(name)):
            read[name] = os.fsencode(fields[name])
        elif isinstance(path := fields.get(name), os.PathLike) or (
            isinstance(path, str) and name != "labels"
        ):
            with about(name):
                read[name] = read_file(Path(path), limits)
        if limits is not None and isinstance(read.get(name), bytes | bytearray):
            read |= fields_of({name: read[name]}, limits)
    return read


def _names_a_job(value: Any) -> bool:
    is_text = isinstance(value, str | os.PathLike)
    return is_text and job_id_in(os.fspath(value)) is not None and not Path(value).exists()


def read_file(path: Path, limits: Limits | None) -> bytes:
    try:
        with path.open("rb") as file:
            if limits is not None:
                limits.check(limit_for(file.peek(8)), path.stat().st_size, "bytes")
            return file.read()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or "it is not a path"
        raise refusal("file_not_read", path=str(path), reason=reason) from None
