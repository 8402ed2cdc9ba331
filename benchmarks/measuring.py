"""Clocks, tables and reference data."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
from scipy.spatial.distance import pdist, squareform

from tests.support.data import SHARED, reference

T = TypeVar("T")
RELEASE = "88354f3"


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    began = perf_counter()
    return work(*arguments, **options), perf_counter() - began


def warm_up() -> None:
    """The first solve of a process also loads the modules."""
    import_module("pfds").solve(pdist(mixture(210)))


def in_turns(works: dict[str, Callable[[], Any]], turns: int) -> dict[str, tuple[Any, float]]:
    """Each work's last value and median time. Taking turns spreads the machine's moods evenly."""
    runs = [{name: timed(work) for name, work in works.items()} for _ in range(turns)]
    return {name: (runs[-1][name][0], median(run[name][1] for run in runs)) for name in works}


@contextmanager
def released() -> Iterator[str]:
    """A PYTHONPATH under which `pfds` is that of `RELEASE`."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE])
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        yield os.pathsep.join(f"{folder}/{part}" for part in ("client", "jobs", "solver"))


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def data_file(name: str) -> Path:
    if not SHARED.is_dir():
        sys.exit(f"This benchmark needs the reference data in {SHARED}; see docs/data.md.")
    return SHARED / "data" / name


def condensed(name: str) -> np.ndarray:
    data_file(f"{name}.csv")
    return squareform(reference(name)[1], checks=False)


def stress_at_best_scale(delta: np.ndarray, x: np.ndarray, weights: Any = None) -> float:
    """A peer is not marked down for returning its map a little too large or small."""
    d, w = pdist(x), 1.0 if weights is None else weights
    return float(1 - np.sum(w * delta * d) ** 2 / np.sum(w * d * d) / np.sum(w * delta * delta))


def mixture(n: int, seed: int = 0) -> np.ndarray:
    """Ten Gaussian clusters in twenty dimensions."""
    random = np.random.default_rng(seed)
    centres = 2 * random.standard_normal((10, 20))
    return centres[random.integers(10, size=n)] + random.standard_normal((n, 20))


def peak_memory(process: int | str = "self") -> int:
    """Of a process, in bytes. A child inherits ru_maxrss from its parent, but not this."""
    return 1024 * int(Path(f"/proc/{process}/status").read_text().partition("VmHWM:")[2].split()[0])
