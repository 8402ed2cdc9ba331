"""A study's design: the terms to test together, and the strata that every test respects."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from pfds.errors import InputError, about, refusal
from pfds.inputs import attributes
from pfds.inputs.attributes import AttributeNames
from pfds.inputs.features.aside import Column
from pfds.notices import remedies, warn
from pfds.notices.text import closest
from pfds.options import Options
from pfds.tables.table import as_text
from pfds_solver.analysis.permanova import Terms, why_no_permanova
from pfds_solver.analysis.shuffles import coded
from pfds_solver.arrays import Floats, Integers
from pfds_solver.problem import NO_STUDY, Design, Problem, Study

MOST_TERMS, MOST_COLUMNS = 50, 500
_UNIT = re.compile(
    r"(?i)(host[ _.-]?)?(subj(ect)?|patient|participant|individual|person|donor|animal|mouse|cage"
    r"|litter|family|plot|block|site|station|transect|tank)s?[ _.-]?(id|#|n[or]\.?|number|code)?"
    r"|(\w+[ _.-])?id"
)


def with_attributes(
    problem: Problem,
    columns: dict[str, Column],
    asked: set[str],
    features: Collection[str],
    labels: list[str],
    options: Options,
) -> tuple[Problem, AttributeNames | None]:
    """The problem with the columns that can be tested, and with any design."""
    names, strata = _Names(columns, features, options), None
    if (name := options.strata) is None:
        _suggest_strata(columns)
    else:
        cells = _as_groups(name, columns[names.known("strata", name)])
        columns, asked = columns | {name: cells}, asked - {name}
        strata = _strata(name, cells, labels)
    with about("attributes"):
        found = attributes.coded(columns, asked, None if strata is None else strata >= 0)
    named, rows, counts = found or (None, NO_STUDY.attributes, NO_STUDY.group_counts)
    design = None if strata is None else Design(strata=strata)
    problem = replace(problem, study=Study(rows, counts, design))
    if options.terms is None:
        return problem, named
    terms, tested = names.terms(), named.names if named else []
    if unfit := [name for term in terms for name in term if name not in tested]:
        raise refusal(
            "invalid_design.unfit", at="/terms", name=unfit[0], most=attributes.MOST_GROUPS
        )
    numbers = [[tested.index(name) for name in term] for term in terms]
    design = Design(numbers, options.term_tests == "marginal", strata)
    problem = replace(problem, study=Study(rows, counts, design))
    _check(Terms.of(problem, design), [":".join(term) for term in terms], labels)
    return problem, named


class _Names:
    """Reads the names in `terms` and `strata`. One that is an attribute's is never taken apart."""

    def __init__(
        self, columns: Collection[str], features: Collection[str], options: Options
    ) -> None:
        self.columns, self.features, self.options = columns, features, options

    def known(self, field: str, name: str) -> str:
        if name not in self.columns:
            raise self._unknown(field, name)
        return name

    def _unknown(self, field: str, name: str) -> InputError:
        if name in self.features:
            way = remedies.set_aside(name, self.options.exclude_columns, self.options.columns)
            return refusal(
                "no_such_attribute.feature", way, at=f"/{field}", name=field, wanted=name
            )
        if field == "terms" and re.search(r"[/()~^|]|%in%", name):
            return refusal("invalid_design.formula", at="/terms", term=name)
        close = closest(name, self.columns)
        return refusal(
            "no_such_attribute.design",
            at=f"/{field}",
            name=field,
            wanted=name,
            close=close,
            known=[*self.columns] if self.columns and close is None else None,
            none=not self.columns,
        )

    def terms(self) -> list[list[str]]:
        """As R reads a formula, in which interactions follow their parts."""
        terms: list[list[str]] = []
        for text in self.options.terms or ():
            found = [term for part in self._parts(text, "+") for term in self._crossed(part)]
            for term in sorted(found, key=len):
                if {*term} not in map(set, terms):
                    terms.append(term)
            self._limit(len(terms))
        return terms

    def _crossed(self, text: str) -> Iterator[list[str]]:
        factors = [self._parts(factor, ":") for factor in self._parts(text, "*")]
        self._limit(2 ** len(factors) - 1)
        for size in range(1, len(factors) + 1):
            for some in combinations(factors, size):
                yield [*dict.fromkeys(self.known("terms", name) for each in some for name in each)]

    def _parts(self, text: str, sign: str) -> list[str]:
        """The text between the signs that are not part of an attribute's name."""
        hidden = text
        for name in sorted((name for name in self.columns if sign in name), key=len, reverse=True):
            hidden = hidden.replace(name, "\0" * len(name))
        cuts = [k for k, character in enumerate(hidden) if character == sign]
        parts = (text[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(text)], strict=True))
        return [part if part in self.columns else part.strip() for part in parts]

    def _limit(self, count: int) -> None:
        if count > MOST_TERMS:
            raise refusal("too_large", at="/terms", count=count, what="terms", most=MOST_TERMS)


def _as_groups(name: str, column: Column) -> list[str]:
    if isinstance(column, list):
        return column
    if (np.abs(column) >= 2**53).any():
        raise refusal("invalid_design.digits", at="/strata", name=name)
    return list(map(as_text, column.tolist()))


def _codes(column: Column) -> Integers:
    """−1 where a cell is empty."""
    cells = np.array(column)
    known = cells != "" if isinstance(column, list) else ~np.isnan(cells)
    codes = np.full(len(cells), -1, np.int64)
    codes[known] = coded(cells[known])
    return codes


def _strata(name: str, cells: list[str], labels: list[str]) -> Integers:
    strata = _codes(cells)
    sizes = np.bincount(strata[strata >= 0])
    if len(sizes) < 2 or sizes.max() < 2:
        way = remedies.without("strata")
        raise refusal(
            "invalid_design.strata",
            way,
            at="/strata",
            name=name,
            alike=len(sizes) < 2,
            distinct=len(sizes) > 1,
        )
    if lacking := [labels[k] for k in np.flatnonzero(strata < 0)]:
        warn("incomplete_cases.strata", field="strata", labels=lacking, name=name)
    return strata


def _check(terms: Terms, names: list[str], labels: list[str]) -> None:
    problem, count = terms.problem, len(terms.objects)
    if why_no_permanova(problem) is not None:
        raise refusal("invalid_design.pairs", remedies.without("terms"), at="/terms")
    if count < 3:
        raise refusal("invalid_design.cases", at="/terms", count=count)
    if (cells := sum(terms.cells(term).max() + 1 for term in terms.design.terms)) > MOST_COLUMNS:
        raise refusal("too_large", at="/terms", count=cells, what="groups", most=MOST_COLUMNS)
    bases = {t: terms.bases(t, terms.columns) for t in terms.rows}
    if sum(map(len, bases[terms.rows[0]])) >= count - 1:
        raise refusal("invalid_design.saturated", at="/terms", count=count)
    for t, (own, _) in bases.items():
        if not len(own):
            others = [names[u] for u in terms.adjusted_for(t)]
            # Groups that each lie within one of the term's are its subjects or plots.
            units = [names[u] for u in terms.adjusted_for(t) if _is_nested(terms, u, t)]
            ways = [remedies.as_strata(name, names) for name in units[:1] if problem.strata is None]
            ways.append(remedies.without_term(names[t], names))
            raise refusal(
                "invalid_design.aliased", *ways, at="/terms", name=names[t], others=others or None
            )
    if hidden := [name for t, name in enumerate(names) if t not in terms.rows]:
        warn("not_tested.contained", remedies.SEQUENTIAL, field="term_tests", names=hidden)
    stratified = (
        np.arange(len(labels)) if problem.strata is None else np.flatnonzero(problem.strata >= 0)
    )
    if lacking := [labels[k] for k in np.setdiff1d(stratified, terms.objects)]:
        warn("incomplete_cases", field="terms", labels=lacking, count=count)


def _is_nested(terms: Terms, inner: int, outer: int) -> bool:
    term, values = terms.design.terms[inner], terms.values(terms.design.terms[outer])
    cells = terms.cells(term)
    both = coded(np.column_stack([cells, values]))
    return len(term) == 1 and bool(coded(values).max() < cells.max() == both.max())


def _suggest_strata(columns: dict[str, Column]) -> None:
    """Of a column that has a subject's name or a subject's shape, when there is more to test."""
    if len(columns) < 2:
        return
    named = [name for name in columns if _UNIT.fullmatch(name)]
    groups = {name: _codes(column) for name, column in columns.items() if _repeats(column)}
    for name in sorted(groups, key=lambda name: name not in named):
        codes, column = groups[name], columns[name]
        sizes = np.bincount(codes[codes >= 0])
        # Numbers without such a name must count the subjects off.
        if not (isinstance(column, list) or name in named or _counts_off(column[codes >= 0])):
            continue
        if len(sizes) < 3 or 2 * np.count_nonzero(sizes > 1) < len(sizes):
            continue
        others = (other for key, other in groups.items() if key != name)
        are_many = len(sizes) >= max(6, sizes.mean())
        if name in named or (are_many and any(_is_laid_out(other, codes) for other in others)):
            way = remedies.strata(name)
            warn("strata_not_set", way, field="strata", name=name, count=len(sizes))
            return


def _counts_off(numbers: Floats) -> bool:
    return not (numbers % 1).any() and bool(np.ptp(numbers) < len(np.unique(numbers)))


def _repeats(column: Column) -> bool:
    """Whether it could name groups: it has text, or numbers of which the first ones recur."""
    if isinstance(column, list):
        return True
    first = column[~np.isnan(column)][:5000]
    return len(np.unique(first)) < 0.75 * len(first)


def _is_laid_out(factor: Integers, units: Integers) -> bool:
    """Whether a factor is given to whole units, like a treatment, or once to each, like a visit."""
    known = (factor >= 0) & (units >= 0)
    cells = len(np.unique(factor[known] * len(units) + units[known]))
    count, levels = len(np.unique(units[known])), len(np.unique(factor[known]))
    return 1 < levels < count and cells in (count, np.count_nonzero(known))
