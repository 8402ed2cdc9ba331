"""Columns that stand among amounts, such as the counts of species, and are none themselves."""

import re
from itertools import groupby, product

import numpy as np

from pfds_solver.arrays import Floats

_ANYWHERE = {
    "abundance", "altitude", "chao1", "conductivity", "coordinate", "days", "depth", "distance",
    "diversity", "easting", "elevation", "evenness", "humidity", "latitude", "longitude",
    "moisture", "months", "northing", "precipitation", "rainfall", "reads", "richness", "salinity",
    "shannon", "temperature", "timepoint", "total", "turbidity", "utm", "weeks", "year", "years",
}  # fmt: skip
"""Words that make a column a property of the sample, whatever else its name says."""
_ALONE = {
    "age", "alt", "area", "aspect", "block", "bmi", "canopy", "date", "day", "doy", "effort",
    "elev", "height", "hour", "julian", "lat", "lib", "library", "lng", "lon", "long", "month",
    "oxygen", "ph", "quadrat", "rep", "replicate", "round", "run", "season", "sex", "simpson",
    "slope", "sum", "temp", "time", "transect", "visit", "volume", "week", "weight", "yr",
}  # fmt: skip
"""Those that may also be part of a species' name, as in Typha lat. or long-tailed tit."""
_BESIDE = {
    "air", "annual", "avg", "c", "cm", "collection", "dd", "decimal", "deg", "dissolved", "e", "g",
    "ha", "host", "id", "in", "kg", "km", "l", "m", "max", "mean", "mg", "min", "mm", "n", "no",
    "of", "plot", "point", "sample", "sampling", "sea", "site", "size", "soil", "subject", "water",
}  # fmt: skip
_WORD = re.compile(r"chao1|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_TAXON = re.compile(r"(?i)([dkpcofgs]|d_\d)__|(z?otu|asv)[ _.-]?\d+|[0-9a-f]{32}$|.*;.*;")
_UNNAMED_TAXON = re.compile(
    r"(?i)un(assigned|classified|known|mapped|identified)|others?\b|__|no.?hit"
)
MOST = 12
"""Columns at either end of a table of shares that may be no part of the whole."""


def others(values: Floats, names: list[str], places: list[int]) -> list[int]:
    """Told by their names, their values or their `places` among the table's columns of text."""
    x = np.nan_to_num(values[:: len(values) // 500 + 1]).astype(np.float64)
    if x.shape[1] < 4:
        return []
    # Most species are absent from many samples, and most variables from none.
    filled = (x != 0).mean(axis=0) > 0.7
    whole = ((x >= 0) & (x == np.floor(x))).all(axis=0)
    odd = np.array([_names_a_variable(name) for name in names])
    if len(axes := [k for k, name in enumerate(names) if len(name) == 1]) == 2:
        odd[axes] = {names[k].lower() for k in axes} == {"x", "y"}
    signs = [
        _beside_taxa(names),
        ~whole & (x != 0).all(axis=0) & ((whole & ~filled).any() and whole.mean() > 0.5),
        _outside_the_whole(x) & filled,
        _beyond_text(places) & filled,
        whole & (np.abs(x - 2000) < 100).all(axis=0) & (np.median(x) < 1000),  # years
    ]
    for flags in signs:
        odd |= flags & (2 * flags.sum() < len(flags))
    return np.flatnonzero(odd).tolist() if (~odd).sum() > 1 and 4 * odd.sum() < 3 * len(odd) else []


def _names_a_variable(name: str) -> bool:
    if _TAXON.match(name) or len(name) > 60:
        return False
    plain = re.sub(r"[(\[].*", "", name).replace("pH", "Ph")
    words = {word.lower() for word in _WORD.findall(plain)}
    return bool(words & _ANYWHERE or (words & _ALONE and words <= _ALONE | _BESIDE))


def _beside_taxa(names: list[str]) -> np.ndarray:
    taxa = np.array([bool(_TAXON.match(name) or _UNNAMED_TAXON.match(name)) for name in names])
    return ~taxa if taxa.any() else taxa


def _outside_the_whole(x: Floats) -> np.ndarray:
    """Where the columns of a run add up to the same in every row, those outside the longest."""
    width, outside = x.shape[1], np.zeros(x.shape[1], bool)
    running = np.pad(x.cumsum(axis=1), ((0, 0), (1, 0)))
    for left, right in sorted(product(range(min(MOST, width // 2) + 1), repeat=2), key=sum):
        sums = running[:, width - right] - running[:, left]
        if len(x) > 4 and width - left - right > 2 and np.ptp(sums) < 2e-3 * sums.min():
            outside[:left] = outside[width - right :] = True
            break
    return outside


def _beyond_text(places: list[int]) -> np.ndarray:
    """Those that a column of text parts from the longest run."""
    runs = [list(run) for _, run in groupby(range(len(places)), lambda k: places[k] - k)]
    return ~np.isin(range(len(places)), max(runs, key=len))
