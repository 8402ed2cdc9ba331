"""Columns and rows that are made of others: sums, means, counts and the higher ranks of taxa."""

import re

import numpy as np

from pfds_solver.arrays import Floats

_TOTAL = re.compile(r"(?i)((grand|row|col(umn)?)[ _.]?)?(totals?|sums?|totale?s?|gesamt|summe):?")
_MEAN = re.compile(r"(?i)((row|col(umn)?)[ _.]?)?(means?|average|avg):?")
FARTHEST = 3
"""So many other summaries may stand between a total and its parts."""
EVIDENCE = 9
"""A sum is believed if chance would give it in under one of e to this power of such tables."""


def names_a_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name.strip()))


def names_a_mean(name: str) -> bool:
    return bool(_MEAN.fullmatch(name.strip()))


def sums_up(total: Floats, parts: Floats) -> bool:
    """Whether `total` is the row sums of `parts`, but for the rounding of printed figures."""
    parts = np.nan_to_num(parts)
    if len(total) < 3 or parts.shape[1] < 2 or not np.isfinite(total).all():
        return False
    # Measured against all but the largest part, so that a mere copy of that is no total.
    rest = np.abs(parts).sum(axis=1) - np.abs(parts).max(axis=1)
    close = np.abs(parts.sum(axis=1) - total) <= 2e-3 * rest + 1e-9 * np.abs(total)
    return bool(close.all() and np.count_nonzero(rest) > 2)


def _tops(values: Floats, k: int) -> bool:
    """Whether a column could be a sum of the two on one side of it, and perhaps of others."""
    sides = (
        np.nansum(side, axis=1)
        for side in (values[:, max(k - 2, 0) : k], values[:, k + 1 : k + 3])
        if side.shape[1] == 2
    )
    return any(np.mean(values[:, k] < side - 0.02 * np.abs(side)) < 0.1 for side in sides)


def totals(values: Floats, names: list[str] | None) -> list[int]:
    """The columns that are called totals, or are the sum or the mean of those beside them."""
    m = values.shape[1]
    found = [k for k, name in enumerate(names or ()) if names_a_total(name) and _tops(values, k)]
    means = [k for k, name in enumerate(names or ()) if names_a_mean(name)]
    rest = [k for k in range(m) if k not in found and k not in means]
    found += [k for k in means if sums_up(values[:, k] * len(rest), values[:, rest])]
    if len(rest) < 4:
        return found
    sample = values[:: max(1, len(values) // 20)]
    # A year or a depth may stand before the counts.
    runs = [(rest[-1], rest[k:-1]) for k in range(min(len(rest) - 3, 6))]
    runs += [(rest[k], rest[k + 1 :]) for k in range(min(len(rest) - 3, 3))]
    for k, parts in runs:
        if sums_up(sample[:, k], sample[:, parts]) and sums_up(values[:, k], values[:, parts]):
            return [*found, k]
    return found


def _may_top(values: Floats) -> bool:
    """A quick look, before the whole of a long table is copied and summed."""
    return len(values) < 1000 or not (np.abs(values[-1]) < np.abs(values[:100]).mean(axis=0)).any()


def total_rows(values: Floats, labels: list[str] | None, by_content: bool) -> list[int]:
    """Rows that are called totals and top the others, or a last row that is their sum."""
    named = [k for k, label in enumerate(labels or ()) if names_a_total(label)]
    means = [k for k, label in enumerate(labels or ()) if names_a_mean(label)]
    if not (named or means):
        last = (
            by_content
            and len(values) > 3
            and _may_top(values)
            and sums_up(values[-1], values[:-1].T)
        )
        return [len(values) - 1] * last
    others = np.nan_to_num(np.delete(values, named + means, axis=0))
    if len(others) < 2:
        return []
    tops = [k for k in named if not (values[k] < others.max(axis=0)).any()]
    spread = 0.06 * np.ptp(others, axis=0)
    return tops + [k for k in means if (np.abs(values[k] - others.mean(axis=0)) <= spread).all()]


def sums_anywhere(values: Floats) -> list[int]:
    """Columns that add up three or more others next to them, or count those that are not 0.

    Subtotals are found first, and then the totals of what is left."""
    x, found = np.nan_to_num(values[:: len(values) // 500 + 1]).astype(np.float64), list[int]()
    usable = np.flatnonzero((x >= 0).all(axis=0) & np.isfinite(x).all(axis=0))
    for _ in range(3):
        rest = np.setdiff1d(usable, found)
        more = {int(rest[k]) for k in _after_their_parts(x[:, rest])}
        more |= {int(rest[::-1][k]) for k in _after_their_parts(x[:, rest[::-1]])}
        if not more:
            break
        found += more
    return sorted(found)


def _after_their_parts(x: Floats) -> list[int]:
    """Running sums along the rows show where a run of parts would have to begin."""
    if len(x) < 4 or x.shape[1] < 4 or not x.any():
        return []
    width, sizes, found = x.shape[1], x.sum(axis=0), set()
    surprise = np.log1p(np.minimum(x / x[x > 0].min(), 100)).sum(axis=0)
    varied = (np.diff(np.sort(x, axis=0), axis=0) > 0).sum(axis=0) > 1
    candidates = np.flatnonzero(varied & (surprise > EVIDENCE + np.log(width)))
    for parts in (x, (x > 0).astype(np.float64)):
        running = np.pad(parts.cumsum(axis=1), ((0, 0), (1, 0)))
        whole = running.sum(axis=0)
        for gap in range(FARTHEST + 1):
            ends = (candidates - gap).clip(0)
            wanted = whole[ends] - sizes[candidates]
            after = whole.searchsorted(wanted).clip(1, width)
            starts = after - (wanted - whole[after - 1] < whole[after] - wanted)
            sums = running[:, ends] - running[:, starts]
            close = np.isclose(sums, x[:, candidates], 2e-3, 0).all(axis=0)
            each = zip(candidates[close], starts[close], ends[close], strict=True)
            found |= {
                int(k)
                for k, a, b in each
                if parts[:, a:b].any(axis=0).sum() > 2 and sums_up(x[:, k], parts[:, a:b])
            }
    return sorted(found)


def higher_ranks(values: Floats, names: list[str]) -> list[int]:
    """Columns such as a|b that include others, such as a|b|c, as in MetaPhlAn and HUMAnN."""
    place, inside = {name: k for k, name in enumerate(names)}, dict[int, list[int]]()
    for k, name in enumerate(names):
        parents = (name[: mark.start()] for mark in re.finditer("[|;]", name))
        if known := [place[parent] for parent in parents if parent in place]:
            inside.setdefault(known[-1], []).append(k)
    x = np.nan_to_num(values[:200])
    return sorted(
        k for k, some in inside.items() if (1.01 * x[:, k] >= x[:, some].max(axis=1)).all()
    )


def called_totals(values: Floats, names: list[str]) -> list[int]:
    """Columns with "total" among the words of their name, which no other column ever exceeds."""
    named = [k for k, name in enumerate(names) if re.search(r"(?i)(^|[\W_])(sub)?total", name)]
    if not named or len(named) > len(names) - 3 or not len(values):
        return []
    others = np.nan_to_num(np.delete(values, named, axis=1))
    tops = others.max(axis=1) if others.min() >= 0 else np.inf
    return [k for k in named if (values[:, k] >= tops).all() and (values[:, k] > tops).any()]
