"""What the command shows on a terminal."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import orjson

from pfds.notices import Notice
from pfds.notices.text import plain
from pfds.reporting.interpretation import evidence, stated
from pfds.results import Result
from pfds.schema.inspection import Input
from pfds_cli.analyses import analyses
from pfds_cli.wording import FLAGS, FlagWording

MOST_ROWS = 24
MOST_POINTS = 40


def summary(result: Result, words: FlagWording) -> str:
    n, p = result.configuration.shape
    lines = [*table(result), ""]
    if n <= MOST_POINTS:
        lines += [*_points(result), ""]
    if result.stress_standard_error is not None:
        lines.insert(0, "This table, and any search, is of the sample that was mapped first.")
    lines += [
        f"{n:,} objects in {p} dimension{'s' * (p > 1)} (read as {result.layout})",
        fit(result),
        _verdict(result),
        *filter(None, [result.interpretation]),
        *_further(result),
        *map(plain, analyses(result)),
        *what_was_read(result.input, result.notices, words),
    ]
    return "\n".join(lines)


def fit(result: Result) -> str:
    error = result.stress_standard_error
    stress = f"{result.stress:.7g}" if error is None else f"{result.stress:.4g} ± {error:.1g}"
    return f"{stated(result, 6)} (normalized stress {stress})"


def _further(result: Result) -> Iterator[str]:
    if result.bounds and result.bounds.count:
        yield f"Bounds: {result.bounds.count:,}, of which {result.bounds.violated:,} are violated."
    if moved := result.movement:
        yield (
            f"Since the earlier map: {len(moved.added):,} added, {len(moved.removed):,} removed, "
            f"{len(moved.moved):,} moved far; root-mean-square shift {moved.rms_shift:.4g}. "
            f"A free search reached Stress-1 {moved.best_stress_1:.6g}."
        )
    if result.holdout_error is not None:
        yield f"Root-mean-square error in held-out pairs: {result.holdout_error:.4g}."


def what_was_read(read: Input | None, notices: list[Notice], words: FlagWording) -> Iterator[str]:
    yield from map(plain, read.steps if read else ())
    yield from (f"Warning: {plain(words.say(notice))}" for notice in notices)


def table(result: Result) -> Iterator[str]:
    rows = result.trajectory
    stride = -(-len(rows) // MOST_ROWS) or 1
    options = result.options
    name = options.table_loss(result.row_count is not None)
    yield f"{'lambda':>12} {name:>18} {'penalty':>12} {'iterations':>11}"
    for k, row in enumerate(rows):
        if k % stride == 0 or k < 3 or k >= len(rows) - 3:
            lam = (
                "result"
                if options.lambdas == "auto" and k == len(rows) - 1
                else f"{row.lambda_:.6f}"
            )
            yield f"{lam:>12} {row.stress:18.6f} {row.penalty:12.6f} {row.iterations:11d}"
    if stride > 1:
        yield f"(a selection of {len(rows):,} rows; --table FILE writes them all)"


def _points(result: Result) -> Iterator[str]:
    points = dict(zip(result.labels, result.configuration, strict=True))
    for label in result.order or result.labels:
        yield point(label, points[label])


def point(label: str, place: Iterable[float]) -> str:
    return " ".join(f"{value:12.5g}" for value in place) + f"  {plain(label)}"


def _verdict(result: Result) -> str:
    if result.optimality.proven:
        how = "the exact order" if result.optimality.method == "exact_order" else "the lower bound"
        return f"Proven best, by {how}."
    search, advice = result.search, ""
    if not search.rounds:
        advice = " --search-rounds N looks for a better map."
    elif search.times_best_found == 1:
        advice = " More --effort may find a better map."
    return f"Not proven best; {evidence(search)}.{advice}"


def print_result(
    result: Result, file: Path | None, as_json: bool, words: FlagWording = FLAGS
) -> None:
    if as_json:
        named = {"file": plain(str(file).encode(errors="replace").decode())} if file else {}
        sys.stdout.buffer.write(orjson.dumps(named | result.model_dump(mode="json")) + b"\n")
    else:
        print(
            f"== {plain(str(file))}\n{summary(result, words)}\n" if file else summary(result, words)
        )
    sys.stdout.flush()
