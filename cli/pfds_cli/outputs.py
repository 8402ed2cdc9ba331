"""The files that the command writes. Their paths are checked before any computing."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from pfds.errors import refusal
from pfds.results import PLOT_KINDS, Result, plot_format
from pfds.results.csv_text import configuration_csv, table_csv
from pfds_cli import plot_flags

Writer = Callable[[Result, Path], Any]
_TABLE = re.compile(
    r"((?P<table>objects|pairs|tests)|(?P<map>rival|dimensions):(?P<number>[0-9]{1,9}))=(?P<path>.+)"
)
Output = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="[TABLE=]FILE",
        help="Write the map (.csv), the result (.json), or all for pfds.load (.npz). With a TABLE, "
        "write that as CSV: objects, pairs, tests, rival:K or dimensions:K.",
    ),
]
TableFile = Annotated[Path | None, Option(help="Write the stress and penalty table (.csv).")]
Plot = Annotated[
    list[str] | None,
    Option(metavar="[KIND=]FILE", help=f"Write a .svg, .png or .pdf of: {', '.join(PLOT_KINDS)}."),
]


class Outputs:
    def __init__(
        self,
        inputs: list[Path],
        outputs: list[Path],
        table: Path | None,
        plots: list[str],
        parameters: dict[str, str],
        kept: Sequence[Path] = (),
    ) -> None:
        """There is a job for each of `inputs`. Neither they nor the `kept` are overwritten."""
        plot_flags.check(parameters, bool(plots))
        self.batch = len(inputs) > 1
        self.wanted: list[tuple[Path, Writer]] = [(table, _table)] if table else []
        for path in outputs:
            writers: dict[str, Writer] = {".csv": _map, ".json": _result, ".npz": Result.save}
            if named := _TABLE.fullmatch(str(path)):
                which = {named["map"]: int(named["number"])} if named["map"] else {}
                export = partial(Result.to_csv, table=named["table"] or "objects", **which)  # type: ignore[arg-type]
                path, writers = Path(named["path"]), {".csv": export}
            if path.suffix.lower() not in writers:
                raise refusal("cannot_write.format", name=path.name)
            self.wanted.append((path, writers[path.suffix.lower()]))
        for plot in plots:
            kind, _, name = plot.partition("=")
            kind, path = (kind, Path(name)) if kind in PLOT_KINDS and name else ("map", Path(plot))
            plot_format(path)
            self.wanted.append((path, partial(_plot, kind=kind, parameters=parameters)))
        taken = {path.resolve() for path in (*inputs, *kept)}
        for path in (self._path(pattern, file) for file in inputs for pattern, _ in self.wanted):
            if path.resolve() in taken:
                raise refusal("cannot_write.overwrite", path=path)
            if not path.parent.is_dir():
                raise refusal("cannot_write.folder", path=path.parent)
            taken.add(path.resolve())

    def write(self, file: Path, result: Result) -> None:
        for pattern, writer in self.wanted:
            path = self._path(pattern, file)
            try:
                writer(result, path)
            except OSError as error:
                raise refusal("cannot_write", path=path, reason=error.strerror or error) from None

    def _path(self, pattern: Path, file: Path) -> Path:
        name = Path(file.name.removesuffix(".gz")).stem
        if self.batch and "{name}" not in str(pattern):
            return pattern.with_name(f"{name}.{pattern.name}")
        return Path(str(pattern).replace("{name}", name))


def _plot(result: Result, path: Path, kind: Any, parameters: dict[str, Any]) -> None:
    with plot_flags.in_their_terms():
        result.plot(path, kind, **parameters)


def _map(result: Result, path: Path) -> None:
    path.write_bytes(configuration_csv(result.labels, result.configuration.tolist()))


def _result(result: Result, path: Path) -> None:
    path.write_text(result.model_dump_json(indent=2) + "\n", encoding="utf-8")


def _table(result: Result, path: Path) -> None:
    rows = [(row.lambda_, row.stress, row.penalty, row.iterations) for row in result.trajectory]
    path.write_bytes(table_csv(np.array(rows).reshape(-1, 4)))
