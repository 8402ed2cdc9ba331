"""The paper's equations in plain numpy: the yardstick for the fast path's results and speed."""

import numpy as np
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
