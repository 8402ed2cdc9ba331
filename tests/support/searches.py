"""The stress that a long search reaches, stored so that no run of the tests repeats the search.

`make searches` runs them all again and writes the file. Do that when a test's input changes, or
when the solver has become better. A stress that has risen is a fault, not a new reference.
"""

import json

import numpy as np
import pytest
from scipy.sparse import issparse

import pfds
from tests.support.released import STORED

FILE = STORED / "searches.json"


def _outline(fields):
    """The options, and of each table a sum that depends on its values and their order."""
    tables = {k: v for k, v in fields.items() if isinstance(v, np.ndarray) or issparse(v)}
    numbers = {k: np.r_[v.row, v.col, v.data] if issparse(v) else v for k, v in tables.items()}
    return fields | {k: np.linspace(1, 2, v.size) @ np.abs(v.ravel()) for k, v in numbers.items()}


def search_and_store(test, fields):
    found = {"fields": _outline(fields), "stress": pfds.solve(**fields).stress}
    stored = json.loads(FILE.read_text()) | {test: found}
    FILE.write_text(json.dumps(stored, indent=1, sort_keys=True) + "\n")


def stored_stress(test, fields):
    stored = json.loads(FILE.read_text()).get(test, {})
    assert stored.get("fields") == pytest.approx(_outline(fields)), "make searches"
    return stored["stress"]
