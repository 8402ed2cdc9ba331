"""Outlines of groups and of objects' uncertainty: ellipses and hulls, or intervals on a line.

An ellipse is {x: (x − m)′ S⁻¹ (x − m) = r²}. For a spread, r² is χ²(0.95), as vegan's `ordiellipse`
has it with `conf = 0.95`; with few members, that covers far less than 95% of a population. For a
centre, S is the covariance over the count, and r² is the 95% point of Hotelling's T².
"""

import numpy as np
from scipy.spatial import ConvexHull, QhullError
from scipy.special import chdtri, fdtri

from pfds.plots.scene import Scene
from pfds_solver.arrays import Floats


def meaning(kind: str, dimensions: int, independent: bool) -> str:
    shapes, region = ("Ellipses", "regions") if dimensions == 2 else ("Bars", "intervals")
    if kind == "hull":
        hulls = "Outlines are convex hulls, which" if dimensions == 2 else shapes
        return f"{hulls} cover all of a group."
    if kind == "sd":
        return f"{shapes} (SD) show each group's spread, out to {reach(dimensions)}."
    if independent:
        return f"{shapes} (SE) are 95% confidence {region} for the groups' centres."
    return f"{shapes} (SE) ignore the strata, so they are not confidence {region}."


def reach(dimensions: int) -> str:
    """How far the ellipse of a spread extends."""
    return f"{chdtri(dimensions, 0.05) ** 0.5:.2f} standard deviations"


def of_centre(points: Floats) -> Floats:
    """The outline of the 95% confidence region for the mean of independent, normal points."""
    n, q = points.shape
    t_squared = q * (n - 1) / (n - q) * fdtri(q, n - q, 0.95)
    covariance = np.atleast_2d(np.cov(points.T)) / n * t_squared / chdtri(q, 0.05)
    outline: Floats = ellipses(points.mean(axis=0)[None], covariance[None])[0]
    return outline


def ellipses(centres: Floats, covariances: Floats, corners: int = 96) -> Floats:
    """An outline for each centre. In one dimension, the two ends of an interval."""
    q = centres.shape[1]
    values, vectors = np.linalg.eigh(covariances)
    radii = np.sqrt(np.maximum(values, 0) * chdtri(q, 0.05))
    angles = np.linspace(0, 2 * np.pi, corners if q == 2 else 2, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])[:, :q]
    outlines: Floats = centres[:, None] + (circle * radii[:, None]) @ vectors.swapaxes(1, 2)
    return outlines


def of_groups(scene: Scene, kind: str) -> dict[int, Floats]:
    """By the groups' codes. A group with too few members has none."""
    assert scene.grouping is not None
    outlines, unit = {}, np.abs(scene.points).max() or 1.0
    for code in scene.grouping.shown:
        points = scene.points[scene.grouping.codes == code] / unit
        if code < 0 or len(points) < fewest(kind, points.shape[1]):
            continue
        outlines[code] = unit * {"hull": _hull, "sd": _spread, "se": of_centre}[kind](points)
    return outlines


def fewest(kind: str, dimensions: int) -> int:
    return 2 if kind == "hull" else dimensions + 1


def _spread(points: Floats) -> Floats:
    outline: Floats = ellipses(points.mean(axis=0)[None], np.atleast_2d(np.cov(points.T))[None])[0]
    return outline


def _hull(points: Floats) -> Floats:
    try:
        corners = ConvexHull(points).vertices
    except (QhullError, ValueError):  # they lie on a line
        along = points[:, np.ptp(points, axis=0).argmax()]
        corners = [along.argmin(), along.argmax()]
    return np.array(points[corners])
