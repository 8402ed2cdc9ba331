"""The other models' reference cases, and their measures written out plainly."""

import json

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.stats import spearmanr

from tests.support.data import shared


def cases(kind):
    return json.loads(shared("reference/values.json").read_text())[kind]


def source_files(name):
    return sorted(shared(f"reference/data/{name}").iterdir())


def table_file(name):
    return shared(f"reference/data/{name}.csv")


def numbers(path):
    return pd.read_csv(path, index_col=0).to_numpy(float)


def cosine(delta, d, level):
    """Between the distances and their projection; ties are primary."""
    if level == "ordinal":
        d = d[np.lexsort((d, delta))]
        delta = isotonic_regression(d).x
    return delta @ d / np.linalg.norm(delta) / np.linalg.norm(d)


def three_way_value(files, result):
    maps = (result.configuration @ np.array(source.transform) for source in result.sources)
    deltas = (squareform(numbers(file), checks=False) for file in files)
    each = zip(deltas, maps, strict=True)
    c = np.array([cosine(delta, pdist(x), result.options.level) for delta, x in each])
    return np.sqrt(1 - (c.mean() ** 2 if result.options.model == "identity" else np.mean(c**2)))


def row_distances(result):
    return cdist(*np.split(result.configuration, [result.row_count]))


def unfolding_value(table, result):
    return np.sqrt(1 - cosine(table.ravel(), row_distances(result).ravel(), "ratio") ** 2)


def by_row(table, result):
    """The rows' mean Spearman correlation, and distinctness."""
    d, (a, b) = row_distances(result), np.triu_indices(table.shape[1], 1)
    spearman = np.mean([spearmanr(*row)[0] for row in zip(d, table, strict=True)])
    return spearman, np.mean(np.abs(d[:, a] - d[:, b]) > 0.1 * (d[:, a] + d[:, b]))
