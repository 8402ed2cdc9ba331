"""What a figure says of its tests: what was tested, and how it was shuffled."""

from pfds.options import Options
from pfds.plots.labels import printable
from pfds.plots.scene import Scene
from pfds.reporting.interpretation import shuffling
from pfds.schema.result import Attribute, DesignTable, Permanova, ResultDocument, TermRow

MOST_QUOTED = 8


def of_groups(scene: Scene, result: ResultDocument, options: Options, all_shown: bool) -> list[str]:
    """A design's table stands for the factors that are among its terms."""
    shown = {g.attribute.name: g.attribute for g in (scene.grouping, scene.shapes) if g}
    notes, design, n = [], result.design, len(scene.names)
    terms = [f":{row.term}:" for row in design.rows] if design else []
    together = {name for name in shown if any(f":{name}:" in term for term in terms)}
    if design and together:
        notes.append(_of_design(design, options, n))
    for name, attribute in shown.items():
        if (test := attribute.permanova) and name not in together:
            what = f"{printable(name)}{' (all groups)' * (not all_shown)}"
            how = f"; objects {_how(attribute, options)}" if test.p_value else ""
            notes.append(f"PERMANOVA of {what}: {_figures(test, attribute.count, n)}{how}.")
    return notes


def _of_design(design: DesignTable, options: Options, n: int) -> str:
    rows = [
        f"{printable(row.term)}, {_figures(row, n, n)}"
        + (f", {_how(row, options)}" if row.p_value and options.strata else "")
        for row in design.rows[:MOST_QUOTED]
    ]
    rows += ["and further terms"] * (len(design.rows) > MOST_QUOTED)
    facts = [f"{options.term_tests} tests", *[f"n\xa0=\xa0{design.count:,}"] * (design.count < n)]
    if counts := [row.permutations for row in design.rows if row.p_value]:
        facts += [
            f"{min(counts):,} permutations",
            *["objects shuffled freely"] * (not options.strata),
        ]
    return f"PERMANOVA ({', '.join(facts)}): {'; '.join(rows)}."


def of_vectors(scene: Scene, options: Options) -> list[str]:
    if not (vectors := scene.vectors):
        return []
    if len(vectors) > MOST_QUOTED:
        return ["Arrows are fitted vectors, scaled by √R²."]
    ways = {_how(a, options) for a in vectors if a.p_value}
    fits = [
        f"{printable(a.name)} ({_figures(a, a.count, len(scene.names))}"
        + (f", {_how(a, options)})" if a.p_value and len(ways) > 1 else ")")
        for a in vectors
    ]
    how = f"; objects {ways.pop()}" if len(ways) == 1 else ""
    return [f"Arrows are fitted vectors, scaled by √R²: {', '.join(fits)}{how}."]


def _how(test: Attribute | TermRow, options: Options) -> str:
    return shuffling(test.shuffled, options.strata and printable(options.strata))


def _figures(test: Attribute | Permanova | TermRow, count: int, objects: int) -> str:
    """With spaces at which a line does not break."""
    figures = [] if isinstance(test, Attribute) or test.f is None else [f"F = {test.f:,.2f}"]
    figures += [f"R² = {test.r_squared:.2f}"]
    figures += [f"p = {test.p_value:.2g}"] if test.p_value else []
    figures += [f"n = {count:,}"] if count < objects else []
    return ", ".join(figure.replace(" ", "\xa0") for figure in figures)
