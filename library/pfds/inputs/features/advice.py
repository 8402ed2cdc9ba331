"""Signs that a map of these features would be of the wrong thing, each with its remedy."""

import re
from collections.abc import Iterator

import numpy as np

from pfds.errors import InputError, refusal
from pfds.inputs.features import totals
from pfds.inputs.features.choosing import Features
from pfds.inputs.features.wild import wild_cells, wild_columns
from pfds.notices import Notice, notice, remedies
from pfds.notices.sentences import Offer
from pfds.options import Options
from pfds.tables.table import Table
from pfds_solver.arrays import Floats, Integers

SWAMPS = 0.9
"""A column with this share of all the differences makes the map alone."""
MOST_ROWS_DOUBTED = 20_000
"""In a longer table, totals are not looked for among the rows."""
_VARIABLES = re.compile(
    r"(?i)#?\s*(z?otus?|asvs?|features?|genes?|probes?|taxon|taxa|scientific)"
    r"([ _.-]?(id|name|symbol))?|clade_name"
)
_VARIABLE = re.compile(
    r"(?i)(z?otu|asv|denovo|gene)[ _.-]?\d+|ens[a-z]*[gt]\d{6,}.*|[0-9a-f]{32}|[acgt]{40,}|[dk]__.*"
)
_SAMPLE = re.compile(
    r"(?i)(.*[ _.-])?(sample|site|plot|station|patient|subject|quadrat|transect|trap|relev[eé]|gsm"
    r"|[sed]r[rs])[ _.-]?\d+(\w?|[ _.-].*)"
)
_SPECIES = re.compile(r"[A-Z][a-z]{2,}[ _.]+([a-z]{3,}|spp?\b|cf\b).*")
_TAXA = re.compile(r"(?i)(species|spp?|genus|family|latin|common)([ _.]?(name|code))?")
_PLACES = re.compile(r"(?i)#?(site|plot|station|sample|local|quadrat|transect)")
_SHARES = ("braycurtis", "jensenshannon", "ruzicka", "horn")
_SCALING = ("seuclidean", "mahalanobis", "gower")
_NEED_VALUES = (*_SHARES, "dice", "sokalsneath", "cosine")


def about_the_table(
    table: Table, features: Features, labels: list[str], options: Options
) -> Iterator[Notice]:
    """Before any cell is changed or refused."""
    x = features.values
    square = x.shape[0] == x.shape[1] > 2 and not options.columns
    if square and (
        set(labels) == set(features.names) != {*map(str, range(1, len(x) + 1))} or _is_a_matrix(x)
    ):
        yield notice("looks_like_a_matrix", remedies.AS_MATRIX)
    corner = "" if options.layout else table.corner or (table.columns or [""])[0]
    by_corner: object = _VARIABLES.fullmatch(corner)
    if options.is_for_amounts and labels[0] != "1" and options.layout is None:
        # Among measurements, species may well be the objects.
        species = _mostly(_SPECIES, labels, 0.6) and not _mostly(_SPECIES, features.names, 0.3)
        by_corner = by_corner or _TAXA.fullmatch(corner) or (species and not _PLACES.match(corner))
    by_names = _mostly(_VARIABLE, labels) or _mostly(_SAMPLE, features.names)
    by_taxonomy = any(name.lower() in ("taxonomy", "consensuslineage") for name in features.aside)
    if (by_corner or by_names or by_taxonomy) and not options.transpose and not square:
        yield notice("looks_transposed", remedies.TRANSPOSE, columns=features.names, rows=labels)
    elif options.columns is None and len(x) <= MOST_ROWS_DOUBTED:
        rows = {*totals.sums_anywhere(x.T), *totals.called_totals(x.T, labels)}
        if names := [labels[k] for k in sorted(rows)]:
            way = without_objects(names, len(labels), options)
            yield notice("looks_like_a_total.rows", way, labels=names)


def _mostly(pattern: re.Pattern[str], names: list[str], share: float = 0.8) -> bool:
    some = names[:50]
    return len(some) > 2 and sum(bool(pattern.fullmatch(n)) for n in some) > share * len(some)


def _is_a_matrix(x: Floats) -> bool:
    """Symmetric or a triangle, with one value down its diagonal."""
    corner = np.nan_to_num(x[:200, :200])
    lower, upper = np.tril(corner, -1), np.triu(corner, 1).T
    mirrored = np.allclose(lower, upper, 1e-3, 0) and lower.any()
    hollow_triangle = lower.any() != upper.any() and not corner.diagonal().any()
    return bool(np.ptp(corner.diagonal()) <= 1e-6 * corner.max() and (mirrored or hollow_triangle))


def about_the_values(
    features: Features, raw: Features, labels: list[str], options: Options
) -> Iterator[Notice]:
    """Once `raw` is standardized. Raises where the metric would be undefined."""
    x, metric = features.values, options.metric
    x = np.nan_to_num(x) if np.isnan(x).any() else x
    if metric in _SHARES and (x < 0).any():
        i, j = np.argwhere(x < 0)[0]
        cell = {"value": x[i, j], "name": features.names[j], "label": labels[i]}
        doubt = notice("negative_amounts.metric", remedies.EUCLIDEAN, metric=metric, **cell)
        if metric != "braycurtis":
            raise InputError(doubt)
        yield doubt
        return
    if metric == "jaccard" and ((x != 0) & (x != x.max())).any():
        ways = remedies.RUZICKA if x.min() >= 0 else None, remedies.presence(options.standardize)
        yield notice("amounts_as_presence", *ways)
    by_rows = {"relative", "hellinger", "wisconsin"}.intersection(options.standardize or ())
    if (metric in (*_NEED_VALUES, "jaccard") or by_rows) and len(
        empty := np.flatnonzero(~x.any(axis=1))
    ):
        names = [labels[k] for k in empty]
        way = without_objects(names, len(labels), options)
        if metric in _NEED_VALUES and (len(names) > 1 or metric in ("cosine", "jensenshannon")):
            raise refusal("empty_rows.undefined", way, labels=names, metric=metric)
        yield notice("empty_rows", way, labels=names)
    scaled = {"zscore", "range"}.intersection((options.standardize or ())[-1:])
    if scaled or metric in _SCALING:
        yield from _flattened(features, raw, labels, options)
    yield from _swamping(features, raw, labels, options)


def _flattened(
    features: Features, raw: Features, labels: list[str], options: Options
) -> Iterator[Notice]:
    wild = wild_columns(features.values)
    # Among many columns, one that is lost does not matter.
    if wild and 50 * len(wild) >= features.values.shape[1]:
        yield _about_wild("wild_cells.scaled", wild, raw, labels, options)


def _about_wild(
    key: str, wild: dict[int, Integers], raw: Features, labels: list[str], options: Options
) -> Notice:
    """The first column is described and the others named. The remedy is for all."""
    first, *others = wild
    values = raw.values[wild[first], first]
    objects = dict.fromkeys(labels[i] for rows in wild.values() for i in rows)
    return notice(
        key,
        without_objects([*objects], len(labels), options),
        name=raw.names[first],
        value=f"{values[0]:g}" if (values == values[0]).all() else f"values like {values[0]:g}",
        labels=[labels[i] for i in wild[first]],
        others=[raw.names[k] for k in others] or None,
    )


def without_objects(names: list[str], count: int, options: Options) -> Offer:
    """The remedy of leaving some of `count` objects out, if enough remain to be mapped."""
    enough = count - len(names) > options.dimensions
    return enough and remedies.without_objects(names)


def _swamping(
    features: Features, raw: Features, labels: list[str], options: Options
) -> Iterator[Notice]:
    x, metric = features.values[:: max(1, len(features.values) // 1000)], options.metric
    if x.shape[1] < 2 or len(x) < 4:
        return
    x = x / np.nanmax(np.abs(x))
    deviations = np.nan_to_num(x - np.nansum(x, axis=0) / np.count_nonzero(x == x, axis=0))
    if metric in ("euclidean", "sqeuclidean", "minkowski", "chebyshev"):
        parts, step = (deviations**2).sum(axis=0), "zscore"
    elif metric == "cityblock":
        parts, step = np.abs(deviations).sum(axis=0), "range"
    elif metric in (*_SHARES, "cosine"):
        parts, step = np.nansum(np.abs(x), axis=0), "wisconsin" if metric in _SHARES else "zscore"
    else:
        return
    k = int(parts.argmax())
    # Of two coordinates, one may well be the longer side of the map.
    if (share := parts[k] / parts.sum()) > (SWAMPS if len(parts) > 2 else 0.999):
        name = features.names[k]
        # Scaling would only hide such cells.
        if step != "wisconsin" and len(rows := wild_cells(features.values[:, k])):
            yield _about_wild("wild_cells.swamping", {k: rows}, raw, labels, options)
            return
        what = "amounts" if metric in (*_SHARES, "cosine") else "differences"
        yield notice(
            "column_swamps",
            remedies.without_columns([name]),
            step not in (options.standardize or ())
            and remedies.standardize(step, options.standardize),
            name=name,
            percent=np.floor(1000 * share) / 10,
            what=what,
        )
