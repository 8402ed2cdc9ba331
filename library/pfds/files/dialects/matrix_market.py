"""Matrix Market: a banner, the size, then entries (coordinate) or columns of values (array).

It is parsed here, since scipy's compiled reader is not safe with damaged files.
"""

import re

import numpy as np

from pfds.errors import refusal
from pfds.files import entries, stream
from pfds.files.dialects.body import whole_number
from pfds.files.hints import Hints
from pfds.files.sheet import Sheet
from pfds.tables.matrix import Matrix
from pfds.tables.table import Table
from pfds_solver.arrays import Floats

_BANNER = re.compile(
    r"%+matrixmarket\s+matrix\s+(array|coordinate)\s+(real|double|(?:unsigned-)?integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)"
)
_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def fits(text: str, hints: Hints) -> bool:
    return bool(re.match(r"(?i)\s*%%?MatrixMarket\s", text[:200]))


def read(text: str, hints: Hints) -> Matrix | Table:
    lines = text.split("\n")
    first = next(line for line in lines if line.strip()).strip()
    if not (banner := _BANNER.match(first.lower())):
        raise refusal("unsupported_format.matrix_market", line=first)
    kept = [k for k, line in enumerate(lines, 1) if line.lstrip()[:1] not in ("", "%")]
    size = [whole_number(word, "The size") for k in kept[:1] for word in lines[k - 1].split()]
    if len(size) != (2 if banner[1] == "array" else 3):
        raise refusal("malformed_file.matrix_market_size")
    shape, mirror = (size[0], size[1]), _MIRROR[banner[3]]
    if mirror and shape[0] != shape[1]:
        raise refusal("malformed_file.matrix_market_shape", symmetry=banner[3])
    body = Sheet([lines[k - 1] for k in kept[1:]], kept[1:], None)
    if banner[1] == "array":
        return _array(stream.numbers_from(body), shape, mirror, hints)
    width = 2 if banner[2] == "pattern" else 3
    _check_count(len(body), size[2], "entries")
    for line, number in zip(body.lines, body.line_numbers, strict=True):
        if len(line.split()) != width:
            raise refusal(
                "malformed_file.matrix_market_line", line=number, count=width, kind=banner[2]
            )
    rows = stream.numbers_from(body).reshape(-1, width)
    if width == 2:
        entries.require_lengths(hints)
    elif len(np.unique(rows[:, :2], axis=0)) < len(rows):
        # Some programs add them up, and others keep the last.
        raise refusal("pair_repeated.matrix_market")
    places, values = rows[:, :2], rows[:, 2] if width == 3 else np.ones(len(rows))
    if mirror:
        places, values = np.vstack([places, places[:, ::-1]]), np.append(values, mirror * values)
    return entries.spread(shape, places, values, hints)


def _array(values: Floats, shape: tuple[int, int], mirror: int, hints: Hints) -> Table:
    n = shape[0]
    _check_count(len(values), n * (n + mirror) // 2 if mirror else n * shape[1], "values")
    # A single column may be a condensed vector, which is longer than there are objects.
    entries.check_shape(shape if hints.features or shape[1] > 1 else (shape[1], n), hints)
    if not mirror:
        return Table(np.ascontiguousarray(values.reshape(shape, order="F")))
    square, upper = np.zeros(shape), np.tri(n, k=min(mirror, 0), dtype=bool).T
    square[upper], square.T[upper] = mirror * values, values
    return Table(square)


def _check_count(found: int, stated: int, what: str) -> None:
    if found != stated:
        raise refusal("malformed_file.matrix_market_count", stated=stated, what=what, found=found)
