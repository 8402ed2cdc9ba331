"""QIIME 2's files. An artifact (.qza) is a zip archive of one folder, named by a UUID, with `data`
in it. A table of metadata may have a line below its header that gives each column's type."""

import re
from dataclasses import replace

from pfds.errors import refusal
from pfds.tables.table import Table

_DATA = re.compile(r"[^/]+/data/(.+)")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/")
_TYPES = re.compile(r'(?im)^"?#(?:q2|sk):types\b[^\r\n]*')


def distances(members: list[str]) -> str | None:
    """The member that holds the distance matrix. None if the archive is no artifact."""
    files = {found[1]: name for name in members if (found := _DATA.fullmatch(name))}
    if "distance-matrix.tsv" in files:
        return files["distance-matrix.tsv"]
    if "feature-table.biom" in files:
        raise refusal("unsupported_format.qiime_table")
    if "ordination.txt" in files:
        raise refusal("unsupported_format.ordination")
    if any(map(_UUID.match, files.values())):
        raise refusal("unsupported_format.qiime", members=files)
    return None


def has_types(table: Table) -> bool:
    """Whether a data frame was read with the line of types as its first row."""
    return any(map(_TYPES.match, (table.rows or table.texts.get(0, []))[:1]))


def with_types(table: Table, text: str) -> Table:
    """The table, in which the columns that its text calls categorical are so."""
    if not (line := _TYPES.search(text, 0, 1 << 20)):
        return table
    kinds = [kind.strip(' "').lower() for kind in re.split("[\t,;]", line[0])]
    groups = [k for k, kind in enumerate(kinds[: len(table.names)]) if kind == "categorical"]
    return replace(table, categorical=(*table.categorical, *groups))
