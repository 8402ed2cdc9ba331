"""Several sources, preferences and splines, against the reference values of R's smacof."""

import numpy as np

import pfds
from benchmarks.measuring import data_file, header, row, timed
from tests.support import models


def _summary(name: str, found: list[tuple[float, float, float]]) -> None:
    excess, theirs, seconds = np.transpose(found)
    within = (f"{np.sum(values < 5e-4)} of {len(found)}" for values in (excess, theirs))
    row(
        name,
        *within,
        f"{100 * excess.max():+.4f} %",
        f"{seconds.mean():.1f}",
        f"{seconds.max():.1f}",
    )


def main() -> None:
    data_file("ekman.csv")
    header("", "Within 0.05 % of the best", "smacof's default", "Worst", "Mean s", "Longest")
    found = []
    for case in models.cases("three_way"):
        files, best = models.source_files(case["sources"]), case["best"]
        result, seconds = timed(pfds.solve, sources=files, level=case["level"], model=case["model"])
        found.append(
            (
                models.three_way_value(files, result) / best - 1,
                case["smacof_default"] / best - 1,
                seconds,
            )
        )
    _summary("Several sources", found)
    found = []
    for case in models.cases("unfolding"):
        file, best = models.table_file(case["table"]), case["best"]
        result, seconds = timed(pfds.solve, preferences=file)
        value = models.unfolding_value(models.numbers(file), result)
        found.append((value / best - 1, case["smacof_default"] / best - 1, seconds))
    _summary("Unfolding", found)
    header("By row", "Spearman", "smacof", "Distinctness", "smacof", "Seconds")
    for case in models.cases("unfolding_by_row"):
        file, theirs = models.table_file(case["table"]), case["smacof_default"]
        result, seconds = timed(pfds.solve, preferences=file, conditionality="row")
        spearman, distinct = models.by_row(models.numbers(file), result)
        figures = spearman, theirs["mean_row_spearman"], distinct, theirs["distinctness"]
        row(case["table"], *(f"{figure:.3f}" for figure in figures), f"{seconds:.1f}")
    header("Spline", "Stress-1 less the best", "Seconds")
    for case in models.cases("spline"):
        result, seconds = timed(pfds.solve, data_file(f"{case['matrix']}.csv"), level="spline")
        row(case["matrix"], f"{result.stress_1 - case['best']:.0e}", f"{seconds:.1f}")
