"""Choices that the size of a problem cannot make: they need a configuration, or a look at δ."""

import numpy as np

from pfds_solver.arrays import Floats, Integers


def single_precision_suffices(z: Floats, stress: float, degrees: Floats, fitted: bool) -> bool:
    """Whether this stress stands well above single precision's error. That grows with the ratio of
    the points' distances from the centre to those between heavily weighted pairs; and bins blur a
    nearly perfect fit."""
    return stress > 1e-5 * float((z * z).sum(axis=0) @ degrees) and not (fitted and stress < 1e-3)


def dwarfing(x: Floats) -> Integers:
    """The few rows, farthest first, that are over 20 times as far out as nine in ten and make over
    90 % of the squared distances."""
    squares = np.square((x - np.median(x, axis=0)) / (np.abs(x).max() or 1.0)).sum(axis=1)
    usual = np.quantile(squares, 0.9, method="lower")
    far = np.flatnonzero(squares > 20**2 * usual)
    dwarfs = len(x) >= 10 and usual > 1e-24 and squares[far].sum() > 0.9 * squares.sum()
    return far[np.argsort(-squares[far], kind="stable")] if dwarfs else far[:0]


def misfit_is_local(misfit: Floats, degrees: Floats, share: float = 0.03) -> bool:
    """Whether the map is not perfect, and this share of its stress is what a few objects have
    beyond anything that noise gives the others."""
    beyond = np.maximum(misfit - 4 * np.median(misfit / degrees) * degrees, 0)
    return bool(beyond.sum() > share * misfit.sum() > 1e-14)
