"""Multidimensional scaling that looks for the global minimum.

result = pfds.solve(matrix)                           # in this process
result = pfds.Client("http://127.0.0.1:8000").solve(matrix)   # on a service
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from pfds.errors import InputError, JobError, PfdsError, ServiceError
from pfds.importing import without_collecting

if TYPE_CHECKING:
    from pfds.client import Client
    from pfds.estimator import MDS
    from pfds.inspection import inspect
    from pfds.local import solve
    from pfds.records import Inspection
    from pfds.results import Job, Placements, Result, load

_MODULES = {
    "Client": "client",
    "inspect": "inspection",
    "solve": "local",
    "Inspection": "records",
    **dict.fromkeys(("Job", "Placements", "Result", "load"), "results"),
}

__all__ = [
    "MDS",
    "Client",
    "InputError",
    "Inspection",
    "Job",
    "JobError",
    "PfdsError",
    "Placements",
    "Result",
    "ServiceError",
    "inspect",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    with without_collecting():
        if name == "MDS":
            return _estimator()
        if name in _MODULES:
            globals()[name] = getattr(import_module(f"pfds.{_MODULES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and not name.startswith("_") and find_spec(f"pfds.{name}"):
            return import_module(f"pfds.{name}")
    raise AttributeError(f"module 'pfds' has no attribute {name!r}")


def _estimator() -> Any:
    """`MDS` alone needs scikit-learn. Without that, `from pfds import *` must still work."""
    try:
        from pfds.estimator import MDS
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != "sklearn":
            raise
        return _needs_scikit_learn
    return MDS


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _needs_scikit_learn(*_: Any, **__: Any) -> None:
    raise ImportError("pfds.MDS needs scikit-learn: pip install scikit-learn. pfds.solve does not.")


# A program gets everything now, so that its first call is no slower than the next. The command's
# processes load what they use: a worker needs no HTTP client, and the launcher no solver.
if "pfds_cli" not in sys.modules:
    for _name in _MODULES:
        __getattr__(_name)
