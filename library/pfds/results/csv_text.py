"""Tables as CSV that a spreadsheet opens correctly."""

import csv
import io
from collections.abc import Iterable, Sequence

from pfds.schema.result import rows_of
from pfds_solver.arrays import Floats


def configuration_csv(labels: list[str], configuration: list[list[float]]) -> bytes:
    header = ["label", *(f"dimension_{k + 1}" for k in range(len(configuration[0])))]
    rows = ([_inert(label), *row] for label, row in zip(labels, configuration, strict=True))
    return _csv(header, rows)


def table_csv(table: Floats) -> bytes:
    header = ["lambda", "stress", "penalty", "iterations"]
    return _csv(header, (list(row.values()) for row in rows_of(table)))


def cell_of(value: str | int | None) -> str:
    """Text is always quoted, as in the other tables."""
    return '"' + _inert(value).replace('"', '""') + '"' if isinstance(value, str) else str(value)


def _inert(label: str) -> str:
    """An apostrophe keeps a spreadsheet from running a label as a formula."""
    risky = label.lstrip().startswith(("=", "+", "-", "@")) or label.startswith(("\t", "\r"))
    return f"'{label}" if risky else label


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(header)
    # Quoting every label keeps a semicolon in one from starting a new cell in some locales.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    # Excel takes a file for UTF-8 only if it has the mark, and plain ASCII is better without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
