"""When a test of attributes may mislead, or could not be made."""

import numpy as np

from pfds.notices import remedies, warn
from pfds.reporting.testing import Tests
from pfds.schema.result import Attribute, DesignTable
from pfds_solver import policy
from pfds_solver.analysis.attributes import r_squared
from pfds_solver.analysis.group_tests import Question
from pfds_solver.analysis.permanova import Terms, why_no_permanova
from pfds_solver.analysis.shuffles import Units, complete_cases
from pfds_solver.arrays import Floats
from pfds_solver.problem import Design

LEVEL = 0.05
FEW_WAYS = 100
"""With fewer distinct permutations, no p-value can be under 0.01."""
WIDER = 1.15
"""Spreads that differ by a smaller factor are not worth a warning."""
MOST_COMPARED = 40
"""Degrees of freedom, of the attributes after which a factor's R² is taken."""


def warn_of_caveats(tests: Tests, attributes: list[Attribute], design: DesignTable | None) -> None:
    _of_what_was_left_out(tests, attributes, design)
    for k, attribute in enumerate(attributes):
        _of_dispersion(attribute)
        if attribute.p_value is not None:
            _of_few_ways(tests, k, attribute)
            _of_uneven_strata(tests, k, attribute)
    if (terms := tests.questions.terms) is not None and design is not None:
        for t, row in zip(terms.rows, design.rows, strict=True):
            if row.p_value is not None and len(term := terms.design.terms[t]) > 1:
                units = tests.questions.test(Question(term=t)).units
                _warn_of_ways(row.term, _ways(units, terms.values(term), False))
    if tests.submission.options.term_tests != "marginal":
        _of_shared_variation(tests, attributes)


def _of_what_was_left_out(
    tests: Tests, attributes: list[Attribute], design: DesignTable | None
) -> None:
    model, options = tests.model, tests.submission.options
    why = why_no_permanova(model.problem)
    if why and any(attribute.groups for attribute in attributes):
        warn("no_permanova", field="attributes", why=why)
    if not policy.permutations(model.problem, model.options):
        if options.permutations is None:
            warn("no_p_values", remedies.FEW_PERMUTATIONS, field="permutations")
        return
    if made := [tests.names[k] for k in tests.made_the_map]:
        warn("not_tested.made_the_map", field="attributes", names=made)
    lacking = [a.name for a in attributes if a.p_value is None]
    if (terms := tests.questions.terms) is not None and design is not None:
        each = zip(terms.rows, design.rows, strict=True)
        own = [row for t, row in each if {*terms.design.terms[t]}.isdisjoint(tests.made_the_map)]
        lacking += [row.term for row in own if row.p_value is None]
    lacking = [name for name in dict.fromkeys(lacking) if name not in (*made, options.strata)]
    if lacking and not tests.found.timed_out:
        warn("not_tested.strata", field="strata", names=lacking)


def _is_significant(attribute: Attribute) -> bool:
    return attribute.permanova is not None and (attribute.permanova.p_value or 1) <= LEVEL


def _of_dispersion(attribute: Attribute) -> None:
    test, groups = attribute.dispersion, attribute.groups or []
    # One or two objects lie equally far from their centroid, and would settle the test alone.
    sized = sorted((g.mean_distance or 0, g.name) for g in groups if g.count > 2)
    if test and (test.p_value or 1) <= LEVEL and sized and sized[-1][0] > WIDER * sized[0][0]:
        warn(
            "unequal_dispersion",
            field="attributes",
            name=attribute.name,
            f=test.f,
            p=test.p_value,
            widest=sized[-1][1],
            narrowest=sized[0][1],
        )


def _ways(units: Units, values: Floats, are_groups: bool) -> float:
    return units.arrangements(units.firsts(values), are_groups)


def _warn_of_ways(name: str, ways: float) -> bool:
    if ways < FEW_WAYS:
        warn("few_permutations", field="attributes", name=name, ways=int(ways), least=1 / ways)
    return ways < FEW_WAYS


def _of_few_ways(tests: Tests, k: int, attribute: Attribute) -> None:
    objects = complete_cases(tests.model.problem, [k])
    values, names = tests.rows[k, objects], tests.groups[k]
    if _warn_of_ways(attribute.name, _ways(tests.units(k, objects), values, bool(names))):
        return
    for row in (attribute.pairwise or []) * _is_significant(attribute):
        two = np.isin(values, [names.index(name) for name in row.groups])
        if _ways(tests.units(k, objects[two]), values[two], True) < 1 / LEVEL:
            warn("few_permutations.pairwise", field="attributes", name=attribute.name)
            return


def _of_uneven_strata(tests: Tests, k: int, attribute: Attribute) -> None:
    """Centroids can only change places if they would be alike without any effect."""
    units = tests.units(k, objects := complete_cases(tests.model.problem, [k]))
    if units.are_strata:
        values, sizes = units.firsts(tests.rows[k, objects]), units.sizes[:, None].astype(float)
        share = r_squared(sizes, values[None], len(tests.groups[k]))[0]
        if share > 0.25 and (_is_significant(attribute) or (attribute.p_value or 1) <= LEVEL):
            warn("uneven_strata", field="strata", name=attribute.name)


def _of_shared_variation(tests: Tests, attributes: list[Attribute]) -> None:
    """Any model takes some of a factor's R² by chance, so only a small one is compared with."""
    n, doubts = tests.model.n, tests.submission.notices
    suggested = (way.set.get("strata") for doubt in doubts for way in doubt.remedies)
    strata = {tests.submission.options.strata, *suggested}
    usable = [
        (len(a.groups) - 1 if a.groups else 1, k)
        for k, a in enumerate(attributes)
        if a.p_value is not None and a.name not in strata and a.count >= 0.9 * n
    ]
    room, chosen = min(n // 3, MOST_COMPARED), []
    for freedom, k in sorted(usable):
        if (room := room - freedom) >= 0:
            chosen.append(k)
    factors = [k for k in chosen if _is_significant(attributes[k])]
    terms = Terms.of(tests.model.problem, Design([[k] for k in sorted(chosen)], marginal=True))
    if len(chosen) < 2 or not factors or 2 * len(terms.objects) < n:
        return
    names, squares = [tests.names[k] for k in sorted(chosen)], tests.questions.squares(terms)
    rows = terms.table(squares)[0]
    way = all(df for df, _ in rows) and remedies.marginal(names)
    for k, (_, own) in zip(sorted(chosen), rows, strict=True):
        test, after = attributes[k].permanova, max(own / (squares.total or 1.0), 0)
        if k in factors and test and after < min(test.r_squared / 2, test.r_squared - 0.05):
            warn(
                "shared_variation",
                way,
                field="attributes",
                name=tests.names[k],
                alone=test.r_squared,
                after=after,
                others=[name for name in names if name != tests.names[k]],
            )
