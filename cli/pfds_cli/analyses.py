"""The rivals, attributes, scree and stability of a result, as lines for a terminal."""

from collections.abc import Iterator

from pfds.notices.text import counted, listed
from pfds.reporting.interpretation import shuffling
from pfds.results import Result
from pfds.schema.result import Residual, TermRow
from pfds_solver.problem import Shuffled


def analyses(result: Result) -> Iterator[str]:
    if result.rivals:
        rival = result.rivals[0]
        moved = f"these lie elsewhere: {listed(rival.moved)}" if rival.moved else "little has moved"
        close = rival.stress_1 < 1.1 * result.stress_1
        what = f"; in it, {moved}" if close else ", so it fits clearly worse"
        yield f"The nearest rival has Stress-1 {rival.stress_1:.6g}{what}."
    if result.attributes:
        more = f" {'PERMANOVA F':>12} {'R²':>6} {'p':>7}" * any(
            a.permanova is not None for a in result.attributes
        )
        yield from ("", f"{'attribute':24} {'R²':>6} {'p':>7}{more}")
    for attribute in result.attributes:
        line = (
            f"{attribute.name[:24]:24} {attribute.r_squared:6.3f} {_figure(attribute.p_value):>7}"
        )
        if test := attribute.permanova:
            line += f" {_figure(test.f):>12} {test.r_squared:6.3f} {_figure(test.p_value):>7}"
        yield line + f"  (n = {attribute.count:,})" * (attribute.count < len(result.labels))
    yield from _design(result)
    if result.sources:
        yield from ("", f"{'source':24} {'Stress-1':>8}  weights")
    for source in result.sources:
        weights = " ".join(f"{weight:6.3f}" for weight in source.weights)
        yield f"{source.name[:24]:24} {source.stress_1:8.4f} {weights}"
    if result.scree:
        more = f" {'holdout error':>14}" * (result.holdout_error is not None)
        yield from ("", f"{'dimensions':>10} {'Stress-1':>10}{more}")
    for row in result.scree:
        yield f"{row.dimensions:10d} {row.stress_1:10.6f} {_figure(row.holdout_error):>14}".rstrip()
    if found := result.stability:
        names = {"stability": "stability", "cross_validity": "cross-validity", "p_value": "p"}
        figures = [
            f"{word} {getattr(found, name):.4g}"
            for name, word in names.items()
            if getattr(found, name) is not None
        ]
        count = counted(found.replicates, "replicate")
        yield from ("", f"{found.method.capitalize()}, {count}: {', '.join(figures)}")


def _design(result: Result) -> Iterator[str]:
    strata = result.options.strata
    if any(attribute.p_value for attribute in result.attributes) and strata is not None:
        for way in Shuffled.WITHIN_STRATA, Shuffled.WHOLE_STRATA:
            if names := [a.name for a in result.attributes if a.p_value and a.shuffled is way]:
                yield f"{listed(names)}: {shuffling(way, strata)}."
    if (design := result.design) is None:
        return
    kind = result.options.term_tests
    yield from ("", f"PERMANOVA of {design.count:,} objects, with {kind} tests:")
    yield f"{'term':24} {'df':>4} {'sum of squares':>15} {'R²':>6} {'F':>8} {'p':>7}"
    for row in design.rows:
        test = f"{_figure(row.f):>8} {_figure(row.p_value):>7}"
        how = f"  {shuffling(row.shuffled, strata)}" if row.p_value else ""
        yield f"{_sums(row.term, row)} {test}{how}"
    yield _sums("residual", design.residual)


def _sums(name: str, row: TermRow | Residual) -> str:
    return f"{name[:24]:24} {row.df:4d} {_figure(row.sum_of_squares):>15} {row.r_squared:6.3f}"


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:.4g}"
