"""Generated tables and graphs, and scikit-learn's, as the fields of a request."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.preprocessing import scale

from tests.support.networks import as_sparse, graph

Fields = dict[str, Any]


def communities(n: int, random: np.random.Generator) -> np.ndarray:
    """Bray–Curtis dissimilarities of counts of species along four gradients."""
    sites, optima = random.standard_normal((n, 1, 4)), random.standard_normal((40, 4))
    counts = random.poisson(0.05 + 8 * np.exp(-((sites - optima) ** 2).sum(axis=2) / 4))
    return pdist(counts, "braycurtis")


def _table(points: np.ndarray, metric: str = "euclidean") -> Fields:
    return {"dissimilarities": pdist(points, metric)}


def clusters(n: int, count: int, width: int, apart: float, seed: int) -> Fields:
    random = np.random.default_rng(seed)
    members = apart * random.standard_normal((count, width))[random.integers(count, size=n)]
    return _table(members + random.standard_normal(members.shape))


def tails(n: int, freedom: float, width: int, seed: int) -> Fields:
    """Student's t in each column."""
    return _table(np.random.default_rng(seed).standard_t(freedom, (n, width)))


def paths(name: str, n: int, seed: int, power: int = -2) -> Fields:
    links = as_sparse(graph(name, n, seed)).tocsr()
    delta = squareform(shortest_path(links, directed=False), checks=False)
    return {"dissimilarities": delta, "weights": delta**power if power else None}


def _counts(n: int, seed: int) -> Fields:
    return {"dissimilarities": communities(n, np.random.default_rng(seed))}


def _digits() -> np.ndarray:
    return datasets.load_digits().data


TUNING: dict[str, Callable[[], Fields]] = {
    "Digits, 250, standardized": lambda: _table(scale(_digits()[:250])),
    "Digits, 500": lambda: _table(_digits()[:500]),
    "Digits, 900, standardized": lambda: _table(scale(_digits()[:900])),
    "Diabetes, 442": lambda: _table(scale(datasets.load_diabetes().data)),
    "Breast cancer, 569": lambda: _table(scale(datasets.load_breast_cancer().data)),
    "Bray–Curtis, 300": lambda: _counts(300, 1),
    "8 clusters, 700": lambda: clusters(700, 8, 20, 2, 1),
    "30 clusters, 500": lambda: clusters(500, 30, 20, 3, 2),
    "10 faint clusters, 1,000": lambda: clusters(1000, 10, 50, 1, 3),
    "Tails of t₂, 400": lambda: tails(400, 2, 6, 4),
    "Tails of t₄, 1,200": lambda: tails(1200, 4, 10, 5),
    "Gaussian, 600": lambda: tails(600, 1000, 10, 6),
    "Random tree, 500": lambda: paths("Random tree", 500, 5),
    "Small world, 800": lambda: paths("Small world", 800, 5),
    "Hubs, 350, unweighted": lambda: paths("Preferential attachment", 350, 5, 0),
    "Triangle mesh, 1,000": lambda: paths("Triangle mesh", 1000, 5),
}
"""The search's constants were chosen with these in view."""

HELD_OUT: dict[str, Callable[[], Fields]] = {
    "Digits, last 400, cosine": lambda: _table(_digits()[-400:], "cosine"),
    "Digits, last 1,100, city block": lambda: _table(_digits()[-1100:], "cityblock"),
    "Digits, 700, Jaccard": lambda: _table(_digits()[600:1300] > 8, "jaccard"),
    "Breast cancer, logarithms, 569": lambda: _table(
        np.log(datasets.load_breast_cancer().data + 1e-3)
    ),
    "Swiss roll, 800": lambda: _table(datasets.make_swiss_roll(800, noise=1, random_state=7)[0]),
    "Classes, 600": lambda: _table(
        datasets.make_classification(600, n_informative=8, n_classes=4, random_state=7)[0]
    ),
    "Low rank, 900": lambda: _table(datasets.make_low_rank_matrix(900, 40, random_state=7)),
    "Bray–Curtis, 220": lambda: _counts(220, 71),
    "Bray–Curtis, 1,200": lambda: _counts(1200, 72),
    "5 clusters, 350": lambda: clusters(350, 5, 12, 2.5, 73),
    "16 clusters, 1,000": lambda: clusters(1000, 16, 30, 1.5, 74),
    "Tails of t₃, 750": lambda: tails(750, 3, 8, 75),
    "Random tree, 300": lambda: paths("Random tree", 300, 76),
    "Hubs, 600": lambda: paths("Preferential attachment", 600, 77),
    "Cube, 1,000": lambda: paths("Cube", 1000, 78),
    "Small world, 450, unweighted": lambda: paths("Small world", 450, 79, 0),
}
"""These played no part in that."""

LARGER: dict[str, Callable[[], Fields]] = {
    "Digits, 1,797": lambda: _table(_digits()),
    "Digits, 1,797, standardized": lambda: _table(scale(_digits())),
    "10 clusters, 2,000": lambda: clusters(2000, 10, 20, 2, 81),
    "Tails of t₅, 2,200": lambda: tails(2200, 5, 12, 82),
    "Bray–Curtis, 2,000": lambda: _counts(2000, 83),
}
