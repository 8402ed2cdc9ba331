"""Python's arguments as a form for the service. Arrays travel as .npy, never as text."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

from pfds.arguments import with_files_read
from pfds_jobs.errors import InputError, about
from pfds_jobs.matrix import (
    Matrix,
    as_labels,
    check_labels,
    check_renaming,
    from_value,
    positions_in,
)
from pfds_jobs.options import DATA, MATRICES, Options, validated
from pfds_jobs.pairs import triangles
from pfds_solver.problem import objects_for

HALVED_FROM = 1000
"""A symmetric matrix of more objects than this is sent as its condensed vector."""


def form_of(fields: Mapping[str, Any]) -> dict[str, bytes]:
    options = validated(Options, {name: v for name, v in fields.items() if name not in DATA})
    given = {name: v for name, v in with_files_read(fields, None).items() if v is not None}
    form = {
        name: value.encode() if isinstance(value, str) else orjson.dumps(value)
        for name, value in options.model_dump(mode="json", exclude_unset=True).items()
    }
    form |= {name: bytes(given[name]) for name in DATA if isinstance(given.get(name), bytes)}
    labels = None
    if "labels" in given and "labels" not in form:
        with about("labels"):
            check_labels(labels := as_labels(given["labels"]))
    # A data frame's labels cannot travel in .npy, so matching by them is done here.
    own, n = None, 0
    for name in MATRICES:
        if name not in given or name in form:
            continue
        with about(name):
            matrix = from_value(given[name], square=name in ("dissimilarities", "weights"))
            if name in ("dissimilarities", "features"):
                if matrix.labels is not None and labels is None:
                    check_labels(matrix.labels)
                own, n = matrix.labels, len(matrix.values)
                n = objects_for(n) if matrix.values.ndim == 1 else n
            elif matrix.labels and any(isinstance(given.get(k), bytes) for k in MATRICES[:2]):
                raise InputError(
                    "Beside a file, send this as a file too, so that labels can match."
                )
            elif len(matrix.values) == n and (positions := positions_in(matrix, own, labels)):
                rows = matrix.values[positions]
                square = name == "weights" and rows.shape == (len(rows), len(rows))
                matrix = Matrix(rows[:, positions] if square else rows)
            form[name] = _npy(matrix.values, halve=name != "features" and not options.conversion)
    if labels:
        with about("labels"):
            check_renaming(own, labels)
    if names := labels or own:
        form["labels"] = orjson.dumps(names)
    return form


def _npy(values: np.ndarray, halve: bool) -> bytes:
    if not values.size:
        return orjson.dumps(values.tolist())
    large = values.ndim == 2 and values.shape[0] == values.shape[1] > HALVED_FROM
    if halve and large and not values.diagonal().any() and len(sides := triangles(values)) == 1:
        values = sides[0]
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    return file.getvalue()
