"""Columns that hold numbers but measure nothing: ids, counters and bookkeeping."""

import re

import numpy as np

from pfds_solver.arrays import Floats

_ID = re.compile(
    r"(?i)|#?(row.?names?|index|labels?|names?|unnamed: 0|sample|site|plot|station|subject"
    r"|participant|patient|(\w+[ _.-])?id|\w*[a-z](?-i:(?<=[a-z])I[Dd]))"
)
_FIRST_ID = re.compile(r"#?\w+ID")
"""In capitals, and anywhere but in front, this could as well be LIPID or SQUID."""
_NUMBERING = re.compile(
    r"(?i)#|n[or]\.?|num(ber)?|row|obs|sites|plots|samples|releve"
    r"|(id|site|plot|sample|station|subject|row|case)[ _.-]?(#|n[or]\.?|num(ber)?|code)"
)
_BOOKKEEPING = (
    {"Chr", "Start", "End", "Strand", "Length"},  # featureCounts
    {"PAT", "MAT", "SEX", "PHENOTYPE"},  # PLINK's .raw
    {"label", "numOtus"},  # mothur
    {"label", "numASVs"},
)
_ANNOTATION = re.compile(r"(?i)((gene|effective|transcript)[ _.]?)?length|start|end|confidence|gc")


def bookkeeping(names: list[str], transposed: bool) -> list[int]:
    """Columns that a known tool puts beside its data; or, among samples, ones about the rows."""
    known = {name for tool in _BOOKKEEPING if tool <= set(names) for name in tool}
    return [
        k
        for k, name in enumerate(names)
        if name in known or (transposed and _ANNOTATION.fullmatch(name))
    ]


def names_labels(name: str, first: bool) -> bool:
    return bool(_ID.fullmatch(name) or (first and _FIRST_ID.fullmatch(name)))


def _whole(column: Floats) -> bool:
    return all(bool((part == np.floor(part)).all()) for part in (column[:100], column))


def _distinct(column: Floats) -> bool:
    return len(np.unique(column)) == len(column)


def is_id(name: str | None, values: Floats, k: int, first: bool) -> bool:
    """Whether column k numbers the objects. `first` says that no numbers stand left of it."""
    column, n = values[:, k], len(values)
    if name is not None and names_labels(name, first):
        return first or _whole(column)
    if not _whole(column):
        return False
    if name is not None and _NUMBERING.fullmatch(name) and _distinct(column):
        # In a table of chemicals, NO is a gas.
        return first or bool((np.diff(column) == 1).all())
    if values.shape[1] < 3 or n < (5 if name is not None else 8):
        return False
    steps = np.diff(column)
    if (steps == 1).all() and column[0] in (0, 1):
        return first or name is not None
    if not first or name is None or n < 8 or column.min() not in range(4):
        return False
    # Numbers with a few gone, or shuffled; but in a table of ranks every column is so.
    alone = not (_whole(other := values[:, -1 if k == 0 else k - 1]) and _distinct(other))
    return alone and _distinct(column) and column.max() < 1.5 * n


def may_be_id(values: Floats) -> bool:
    """Whether the first column rises, dwarfs the values beside it, or alone has no decimals."""
    column, beside = values[:, 0], values[:, 1:4]
    if len(values) < 4 or not beside.size or not (_whole(column) and _distinct(column)):
        return False
    rising = len(column) > 4 and (np.diff(column) > 0).all()
    dwarfs = 0 < 10 * np.nanmax(np.abs(beside), initial=0) < np.ptp(column)
    return bool(column.min() >= 0 and (rising or dwarfs or (beside % 1 > 0).any(axis=1).all()))
