"""The tests of a result's attributes and of its design, with the users' names put back."""

from functools import cached_property
from itertools import combinations
from math import isfinite
from typing import Any

import numpy as np

from pfds.analysis.finished import finite
from pfds.inputs.submission import Submission
from pfds.schema.result import (
    Attribute,
    DesignTable,
    Dispersion,
    Group,
    PairwiseRow,
    Permanova,
    Residual,
    TermRow,
)
from pfds_solver.analysis.attributes import r_squared, vectors
from pfds_solver.analysis.group_tests import Question, Questions
from pfds_solver.analysis.shuffles import Units, complete_cases
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
from pfds_solver.stage import Findings, GroupSums

Tally = tuple[int, int]


class Tests:
    def __init__(self, submission: Submission, model: Model, found: Findings, x: Floats) -> None:
        named, rows = submission.attributes, model.problem.study.attributes
        assert named is not None
        self.submission, self.model, self.found, self.x = submission, model, found, x
        self.names, self.groups, self.rows = named.names, named.groups, rows
        self.questions = model.derived(Questions)
        tallies = [] if found.group_tests is None else found.group_tests.tolist()
        self._tallies = dict(zip(self.questions.asked, tallies, strict=False))

    @cached_property
    def made_the_map(self) -> list[int]:
        """The attributes that are features too: by their name, or by their numbers."""
        table, notes = self.submission.features, self.submission.notes
        if table is None or notes is None:
            return []
        names = {name for name in notes.columns if not name.isdigit()}
        return [k for k, name in enumerate(self.names) if name in names or self._is_a_copy(k)]

    @np.errstate(all="ignore")
    def _is_a_copy(self, k: int) -> bool:
        table = self.submission.features
        assert table is not None
        values = self.rows[k] if table.objects is None else self.rows[k, table.objects]
        known = ~np.isnan(values)
        # Columns with very few values can agree by chance.
        if self.groups[k] or len(np.unique(values[known])) < 5:
            return False
        y, x = (a[known] - a[known].mean(axis=0) for a in (values, table.values))
        return bool(((y @ x) ** 2 > (1 - 1e-9) * (y @ y) * np.einsum("ij,ij->j", x, x)).any())

    def _chance(self, tally: Tally, about: list[int]) -> dict[str, Any]:
        shuffles, as_extreme = tally if {*about}.isdisjoint(self.made_the_map) else (0, 0)
        p_value = (1 + as_extreme) / (1 + shuffles) if shuffles else None
        return {"p_value": p_value, "permutations": shuffles}

    def _asked(self, question: Question) -> Tally:
        shuffles, as_extreme = self._tallies.get(question, (0, 0))
        return shuffles, as_extreme

    def units(self, k: int, objects: Integers) -> Units:
        return Units.of(self.model.problem, objects, self.rows[k, objects])

    def attribute(self, k: int) -> Attribute:
        assert self.found.map_tests is not None
        objects, groups = complete_cases(self.model.problem, [k]), self.groups[k]
        points, values = self.x[objects], self.rows[k, objects]
        of_map, of_dispersion = self.found.map_tests[k].tolist()
        fields: dict[str, Any] = {
            "name": self.names[k],
            "kind": "categorical" if groups else "numeric",
            "count": len(objects),
            "r_squared": r_squared(points / np.abs(self.x).max(), values[None], len(groups))[0],
            "shuffled": self.units(k, objects).shuffled,
            **self._chance(of_map, [k]),
        }
        if not groups:
            return Attribute(**fields, direction=direction(vectors(points, values[None])[1][0]))
        codes, means = values.astype(np.intp), np.full(len(groups), np.nan)
        if sums := self.found.group_sums[k]:
            sizes = np.bincount(codes, minlength=len(groups))
            means = np.bincount(codes, sums.to_centroid, len(groups)) / np.where(
                sizes, sizes, np.nan
            )
            present = int(np.count_nonzero(sizes))
            freedom = present - 1, len(codes) - present
            spread = np.sum(np.square(sums.to_centroid - means[codes])) / (sums.total or 1.0)
            among = np.sum(np.square(means[codes] - sums.to_centroid.mean())) / (sums.total or 1.0)
            f = _f(among, spread, *freedom)
            chance = self._chance((0, 0) if f is None else of_dispersion, [k])
            fields["dispersion"] = Dispersion(f=f, **chance)
            chance = self._chance(self._asked(Question(attribute=k)), [k])
            fields["permanova"] = Permanova(**_one_way(sums.total, sums.within, sizes), **chance)
            fields["pairwise"] = self._pairwise(k, sums, objects, sizes)
        each = enumerate(zip(groups, means * self.model.pairs.unit, strict=True))
        fields["groups"] = [
            _group(name, self.x[self.rows[k] == g], mean) for g, (name, mean) in each
        ]
        return Attribute(**fields)

    def _pairwise(
        self, k: int, sums: GroupSums, objects: Integers, sizes: Integers
    ) -> list[PairwiseRow] | None:
        if sums.between is None:
            return None
        rows = []
        for a, b in combinations(np.flatnonzero(sizes).tolist(), 2):
            two = [a, b]
            total = sums.between[np.ix_(two, two)].sum() / (2 * sizes[two].sum())
            question = Question(None, k, (a, b) if len(sizes) > 2 else None)
            rows.append(
                {
                    "groups": [self.groups[k][a], self.groups[k][b]],
                    "count": int(sizes[two].sum()),
                    **_one_way(total, sums.within[two], sizes[two]),
                    **self._chance(self._asked(question), [k]),
                    "shuffled": self.units(
                        k, objects[np.isin(self.rows[k, objects], two)]
                    ).shuffled,
                }
            )
        adjusted = holm([row["p_value"] for row in rows])
        return [PairwiseRow(**row, p_adjusted=p) for row, p in zip(rows, adjusted, strict=True)]

    def design(self) -> DesignTable | None:
        if (terms := self.questions.terms) is None:
            return None
        squares, rows = self.questions.squares(terms), []
        table, (freedom, residual) = terms.table(squares)
        total = squares.total or np.inf
        for t, (df, own) in zip(terms.rows, table, strict=True):
            term, question = terms.design.terms[t], Question(term=t)
            rows.append(
                TermRow(
                    term=":".join(self.names[k] for k in term),
                    **self._line(df, own, total),
                    f=_f(own / total, residual / total, df, freedom),
                    **self._chance(self._asked(question), term),
                    shuffled=self.questions.test(question).units.shuffled,
                )
            )
        left = Residual(**self._line(freedom, residual, total))
        return DesignTable(rows=rows, residual=left, count=len(terms.objects))

    def _line(self, df: int, squares: float, total: float) -> dict[str, Any]:
        given = squares * self.model.pairs.unit * self.model.pairs.unit
        return {
            "df": df,
            "sum_of_squares": given if isfinite(given) else None,
            "r_squared": squares / total,
        }


def _f(share: float, residual_share: float, df: int, residual_df: int) -> float | None:
    """Null where nothing is left within the groups but rounding."""
    is_defined = abs(residual_share) > 1e-13 and residual_df
    return float(share / df / (residual_share / residual_df)) if is_defined else None


def _one_way(total: float, within: Floats, sizes: Integers) -> dict[str, Any]:
    groups, left = int(np.count_nonzero(sizes)), within.sum() / total if total else 1.0
    return {"f": _f(1 - left, left, groups - 1, int(sizes.sum()) - groups), "r_squared": 1 - left}


def holm(p_values: list[float | None]) -> list[float | None]:
    """Holm's (1979) adjustment. A test without a p-value still counts among the tests."""
    p = np.array([1.0 if each is None else each for each in p_values])
    order = p.argsort(kind="stable")
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return [None if old is None else new for old, new in zip(p_values, p.tolist(), strict=True)]


def direction(vector: Floats) -> list[float] | None:
    return vector.tolist() if vector.any() else None


@np.errstate(over="ignore", invalid="ignore")
def _group(name: str, points: Floats, mean_distance: Any) -> Group:
    covariance = np.atleast_2d(np.cov(points.T)) if len(points) > 1 else None
    return Group(
        name=name,
        count=len(points),
        centre=points.mean(axis=0).tolist(),
        covariance=finite(covariance),
        mean_distance=finite(mean_distance),
    )
