"""numpy's .npy format, with an appendix for what a data frame holds beside its numbers.

    the array  "\\nPFDS"  a JSON object with a `Table`'s other fields, and perhaps `diagonal`

numpy ignores the appendix, and an array without names has none. With `diagonal`, the array is the
condensed vector of a symmetric square, which halves what a large one sends.
"""

import io
import json
from math import prod

import numpy as np
from pydantic import BaseModel, ConfigDict
from scipy.spatial.distance import squareform

from pfds.errors import refusal
from pfds.limits import Limits
from pfds.tables.matrix import triangles
from pfds.tables.table import Table, as_floats
from pfds_solver.pairs.condensed import objects_for

MAGIC = b"\x93NUMPY"
APPENDIX = b"\nPFDS"
HALVED_FROM = 1000
"""A symmetric square of more objects than this is written as its condensed vector."""


class _Appendix(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rows: list[str] | None = None
    columns: list[str] | None = None
    indexed: bool = False
    texts: dict[int, list[str]] = {}
    categorical: list[int] = []
    corner: str = ""
    diagonal: list[float] | None = None
    size: int = 0
    width: int = 0
    orders: dict[int, list[str]] = {}
    series: list[int] = []


def write(array: Table) -> bytes:
    values, named = array.values, _Appendix.model_fields
    appendix = {name: value for name, value in vars(array).items() if name in named and value}
    large = values.ndim == 2 and values.shape[0] == values.shape[1] > HALVED_FROM
    if large and len(sides := triangles(values)) == 1:
        values, appendix["diagonal"] = sides[0], values.diagonal().tolist()
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    if appendix:
        file.write(APPENDIX + json.dumps(appendix).encode())
    return file.getvalue()


def read(data: bytes | bytearray, limits: Limits) -> Table:
    head = io.BytesIO(data[:20_000])
    try:
        old = np.lib.format.read_magic(head) == (1, 0)
        parse = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = parse(head)
    except Exception:  # numpy parses the header as Python, which can fail in any way
        raise refusal("damaged_file.npy_header") from None
    if dtype.kind not in "fiub":
        raise refusal("unsupported_format.npy_type")
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise refusal("wrong_shape.npy", shape=shape)
    # Which axis has the objects is not known yet; the file's own size bounds the other.
    limits.check_objects(min(shape) if len(shape) == 2 else objects_for(shape[0]))
    end = head.tell() + prod(shape) * dtype.itemsize
    if end != len(data) and not data.startswith(APPENDIX, end):
        raise refusal("damaged_file.npy_length")
    array = np.frombuffer(data, dtype, prod(shape), head.tell())
    values = array.reshape(shape, order="F" if fortran else "C")
    values = as_floats(values)
    if end == len(data):
        return Table(values)
    limits.check("max_text_bytes", len(data) - end, "bytes of labels")
    try:
        found = _Appendix.model_validate(json.loads(data[end + len(APPENDIX) :]))
        if found.diagonal is not None:
            values = squareform(values.reshape(-1))
            values[np.diag_indices(len(values))] = found.diagonal
        for axis, names in enumerate((found.rows, found.columns)):
            if names is not None and values.shape[axis : axis + 1] != (len(names),):
                raise ValueError
        width = values.shape[1] if values.ndim == 2 else 0
        if not all(
            0 <= k < width for k in (*found.texts, *found.categorical, *found.orders, *found.series)
        ):
            raise ValueError
        if any(len(cells) != len(values) for cells in found.texts.values()):
            raise ValueError
        if (found.size and width != 3) or min(found.size, found.width) < 0:
            raise ValueError
    except (ValueError, RecursionError):
        raise refusal("damaged_file.npy_labels") from None
    return Table(
        values,
        found.rows,
        found.columns,
        found.indexed,
        found.texts,
        tuple(found.categorical),
        found.corner,
        size=found.size,
        width=found.width,
        orders=found.orders,
        series=tuple(found.series),
    )
