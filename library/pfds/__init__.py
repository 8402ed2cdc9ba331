"""Multidimensional scaling that looks for the global minimum.

result = pfds.solve(matrix)                           # in this process
result = pfds.Client("http://127.0.0.1:8000").solve(matrix)   # on a service
"""

from importlib import import_module
from importlib.util import find_spec
from threading import RLock
from typing import TYPE_CHECKING, Any

from pfds.errors import InputError, JobError, PfdsError, PfdsWarning, ServiceError
from pfds.loading.collecting import without_collecting
from pfds.loading.moved import keep_old_paths
from pfds.notices import Notice, Remedy

if TYPE_CHECKING:
    from pfds.client import Client
    from pfds.estimator import MDS
    from pfds.inspection import inspect
    from pfds.local import solve
    from pfds.results import Job, Placements, Result, load
    from pfds.schema.collections import Batch, Dataset
    from pfds.schema.inspection import Inspection

_MODULES = {
    "Client": "client",
    "inspect": "inspection",
    "solve": "local",
    "Inspection": "schema.inspection",
    **dict.fromkeys(("Batch", "Dataset"), "schema.collections"),
    **dict.fromkeys(("Job", "Placements", "Result", "load"), "results"),
}
"""Each is loaded when it is first used, so that a worker needs no HTTP client, and the launcher no
solver."""
_LOADING = RLock()
"""numpy and scipy may not be imported by two threads at once."""

__all__ = [
    "MDS",
    "Batch",
    "Client",
    "Dataset",
    "InputError",
    "Inspection",
    "Job",
    "JobError",
    "Notice",
    "PfdsError",
    "PfdsWarning",
    "Placements",
    "Remedy",
    "Result",
    "ServiceError",
    "inspect",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    with _LOADING, without_collecting():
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


keep_old_paths()
