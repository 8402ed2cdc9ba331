"""One small request of each kind of problem. It needs only numpy, so any release can run it."""

import numpy as np

_X = np.random.default_rng(0).integers(0, 50, (9, 3)).astype(float)
_D = np.abs(_X[:, None] - _X).sum(axis=2)
_RING = [[f"n{k}", f"n{(k + step) % 420}", step] for k in range(420) for step in (1, 2)]

KINDS = {
    "initial": {"dissimilarities": _D, "initial": _X[:, :2]},
    "fixed": {"dissimilarities": _D, "fixed": {str(k + 1): _X[k, :2].tolist() for k in range(3)}},
    "listed": {"dissimilarities": _RING, "search_rounds": 0},
    "sources": {"sources": [_D, np.abs(_X[:, None] - _X).max(axis=2)]},
    "preferences": {"preferences": _D[:5, 5:]},
    "attributes": {"dissimilarities": _D, "attributes": {"kind": list("aaabbbccc")}},
}
