"""The paper's equations in plain numpy: the yardstick for the fast path's results and speed."""

import numpy as np
from scipy.optimize import isotonic_regression, nnls
from scipy.spatial.distance import pdist, squareform


def laplacian(matrix):
    return np.diag(matrix.sum(axis=1)) - matrix


def plain_trajectory(delta, weights, p, lambdas, cutoff=1e-6, tolerance=1e-10, most=10_000):
    """Rows of λ, stress, penalty and iterations, from square matrices."""
    n = len(delta)
    delta = delta / np.sqrt(np.sum(weights * delta**2) / 4)
    v = laplacian(weights)
    v_plus = np.linalg.inv(v + 1 / n) - 1 / n
    z, rows = np.eye(n) - 1 / n, []

    def losses(z, d):
        return np.sum(weights * (delta - d) ** 2) / 4, np.trace(z[:, p:].T @ v @ z[:, p:]) / 4

    for lam in lambdas:
        d = squareform(pdist(z))
        scale = np.sum(weights * delta * d) / np.sum(weights * d**2)
        z, d = scale * z, scale * d
        stress, penalty = losses(z, d)
        for iteration in range(1, most + 1):  # noqa: B007
            before = stress + lam * penalty
            b = laplacian(np.divide(weights * delta, d, out=np.zeros_like(d), where=d > 0))
            z = v_plus @ b @ z
            z[:, p:] /= 1 + lam
            d = squareform(pdist(z))
            stress, penalty = losses(z, d)
            if before - (stress + lam * penalty) < tolerance:
                break
        rows.append((lam, stress, penalty, iteration))
        z = z @ np.linalg.svd(z).Vh.T
        if penalty < cutoff:
            break
    return np.array(rows)


def disparities(delta, d, w, level, ties):
    if level == "interval":
        design = np.column_stack([np.ones_like(delta), delta - delta.min()])
        return design @ nnls(design * np.sqrt(w)[:, None], d * np.sqrt(w))[0]
    if ties == "secondary":
        group = np.unique(delta, return_inverse=True)[1]
        totals = np.bincount(group, w)
        return isotonic_regression(np.bincount(group, w * d) / totals, weights=totals).x[group]
    order, fitted = np.lexsort([d, delta]), np.empty_like(d)
    fitted[order] = isotonic_regression(d[order], weights=w[order]).x
    return fitted


def distances(x, metric):
    """scipy's pdist, with the metrics that it lacks as vegan's manual defines them."""

    def horn(a, b):
        simpson = a @ a / a.sum() ** 2 + b @ b / b.sum() ** 2
        return 1 - 2 * (a @ b) / (simpson * a.sum() * b.sum())

    own = {
        "horn": horn,
        "ruzicka": lambda a, b: 1 - np.minimum(a, b).sum() / np.maximum(a, b).sum(),
    }
    return pdist(x, own.get(metric, metric))
