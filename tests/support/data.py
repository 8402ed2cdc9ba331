"""Seeded problems, the reference data where it is present, and measures written out plainly."""

import csv
import json
import os

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tests.support.processes import ROOT

SHARED = ROOT.parent / "shared"


def require(present, reason):
    """Skip for want of something, except in CI, which must have it."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def shared(name):
    require(SHARED.is_dir(), "the reference data folder ../shared is absent")
    return SHARED / name


def reference(name):
    """The labels and the square matrix of a reference data set."""
    with shared(f"data/{name}.csv").open() as file:
        header, *rows = csv.reader(file)
    return header[1:], np.array([row[1:] for row in rows], float)


def paper():
    return json.loads(shared("paper/tables.json").read_text())


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text(encoding="utf-8"))


def cloud(n, dimensions=6, seed=0):
    """Distances between Gaussian points."""
    return pdist(np.random.default_rng(seed).standard_normal((n, dimensions)))


def noise(n, seed=0):
    """Dissimilarities without structure, which have many local minima."""
    return np.random.default_rng(seed).uniform(0.05, 1, n * (n - 1) // 2)


def holes(n, share=0.3, seed=0):
    """Uneven weights, some of them 0, that keep the objects connected."""
    random = np.random.default_rng(seed)
    weights = squareform(random.uniform(0.2, 3, n * (n - 1) // 2))
    lost = np.triu(random.random((n, n)) < share, 2)
    return squareform(np.where(lost | lost.T, 0, weights))


def stress_of(delta, configuration, weights=1.0):
    d = pdist(np.asarray(configuration))
    return np.sum(weights * (delta - d) ** 2) / np.sum(weights * delta**2)


def assert_paper_table(rows, printed):
    """Every printed row, to its six decimals and its count of iterations."""
    by_lambda = {round(row["lambda"], 6): row for row in rows}
    for expected in printed:
        row = by_lambda[round(expected["lambda"], 6)]
        found = {name: round(row[name], 6) for name in expected}
        assert found == expected
    assert round(rows[-1]["lambda"], 6) == printed[-1]["lambda"]


QUICK = {"dissimilarities": [3, 4, 5, 5, 4, 3]}
ENDLESS = {"dissimilarities": noise(60).tolist(), "search_rounds": 1_000_000}
"""About an hour's work."""
