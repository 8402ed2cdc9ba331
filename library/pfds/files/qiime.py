"""A QIIME 2 artifact (.qza): a zip archive of one folder, named by a UUID, with `data` in it."""

import re

from pfds.errors import refusal

_DATA = re.compile(r"[^/]+/data/(.+)")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/")


def distances(members: list[str]) -> str | None:
    """The member that holds the distance matrix. None if the archive is no artifact."""
    files = {found[1]: name for name in members if (found := _DATA.fullmatch(name))}
    if "distance-matrix.tsv" in files:
        return files["distance-matrix.tsv"]
    if "feature-table.biom" in files:
        raise refusal("unsupported_format.qiime_table")
    if any(map(_UUID.match, files.values())):
        raise refusal("unsupported_format.qiime", members=files)
    return None
