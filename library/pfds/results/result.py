"""Results as Python wants them: with arrays, and with methods."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, PrivateAttr, field_serializer

from pfds.errors import refusal
from pfds.inputs.paths import read_file, with_files_read
from pfds.limits import Limits
from pfds.notices.text import counted, plain
from pfds.options import Options, validated
from pfds.plots import MEDIA_TYPES, Kind, draw, saved
from pfds.plots.parameters import Parameters
from pfds.reporting.interpretation import stated
from pfds.reporting.outcome import Outcome, from_archive
from pfds.reporting.placing import placements
from pfds.reporting.report import frames_of
from pfds.results import exports, frames
from pfds.results.notebook import as_html
from pfds.schema.result import ResultFields, Row, rows_of
from pfds_solver.arrays import Floats
from pfds_solver.blas import one_blas_thread

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Array = NDArray[np.float64]
PlotKind = Literal[
    "map",
    "trajectory",
    "stress",
    "shepard",
    "spectrum",
    "scree",
    "rivals",
    "stability",
    "sources",
    "movement",
]
PLOT_KINDS = get_args(PlotKind)
TableName = Literal["objects", "pairs", "tests"]
TABLES = get_args(TableName)


@dataclass(frozen=True)
class Placements:
    configuration: Array
    """A row of coordinates for each new object."""
    stress: Array
    """Σ w (δ − d)² / Σ w δ² over each new object's own pairs."""


class Result(ResultFields):
    """The map, how well it fits, and how sure it is."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    configuration: np.ndarray
    """n × p coordinates in the input's units."""
    trajectory: list[Row] = Field(exclude=True)
    """The table: stress, penalty and iterations for each λ."""
    _outcome: Outcome = PrivateAttr()
    _index: Any = PrivateAttr(None)
    """The input's pandas index; or, as it was saved, a list of its levels."""
    _fetch_pairs: Callable[[], Iterator[Floats]] | None = PrivateAttr(None)
    """Gets them from a service, if they were too many to come with the rest."""

    @classmethod
    def of(cls, outcome: Outcome, origin: frames.Origin | None = None) -> "Result":
        """It holds all that it needs, so it outlives a client and can be pickled."""
        rows, x = (
            rows_of(outcome.trajectory.table()),
            np.array(outcome.result.configuration),
        )
        result = cls.model_validate(dict(outcome.result) | {"configuration": x, "trajectory": rows})
        result._outcome, result._index = outcome, origin and origin.index_for(result)
        return result

    @field_serializer("configuration")
    def _as_lists(self, configuration: Array) -> Any:
        return configuration.tolist()

    @property
    def options(self) -> Options:
        """Those that it was solved with."""
        return self._outcome.options

    def place(self, dissimilarities: Any = None, *, features: Any = None) -> Placements:
        """Place new objects, leaving the old ones where they are.

        Give a row of n dissimilarities for each, where NaN or None is missing; or, for a map of
        features, their rows, which are standardized and compared as the old ones were.
        """
        read = with_files_read({"features": features}, Limits.load())["features"]
        with one_blas_thread():
            found = placements(self._outcome, None, dissimilarities, read)
        return Placements(np.array(found.configuration), np.array(found.stress))

    def to_frame(self) -> "pandas.DataFrame":
        """The coordinates, under the index of the input's data frame, or else under the labels."""
        import pandas

        index = pandas.Index(self.labels, name="label") if self._index is None else self._index
        names = [f"dimension_{k + 1}" for k in range(self.configuration.shape[1])]
        index = frames.built(index) if isinstance(index, list) else index
        return pandas.DataFrame(self.configuration.copy(), index, names)

    def pairs(self) -> "pandas.DataFrame":
        """Each known pair's dissimilarity, weight, disparity, distance and residual."""
        return self._export("pairs").frame()

    def objects(
        self, rival: int | None = None, dimensions: int | None = None
    ) -> "pandas.DataFrame":
        """A row for each object: its coordinates, share of the stress and attributes.

        The coordinates may instead be a `rival`'s, counted from 1, or those of the scree's map in
        so many `dimensions`.
        """
        return self._export("objects", rival, dimensions).frame()

    def tests(self) -> "pandas.DataFrame":
        """A row for each test of a term, of an attribute, or of two of its groups."""
        return self._export("tests").frame()

    def to_csv(
        self,
        path: str | os.PathLike[str],
        table: TableName = "objects",
        rival: int | None = None,
        dimensions: int | None = None,
    ) -> None:
        """Write `objects`, `pairs` or `tests`. It needs no pandas, and little memory."""
        _write(Path(path), self._export(table, rival, dimensions).csv())

    def _export(
        self, table: str, rival: int | None = None, dimensions: int | None = None
    ) -> exports.Export:
        is_whole = all(isinstance(k, Integral | None) for k in (rival, dimensions))
        if (
            not is_whole
            or table not in TABLES
            or (table != "objects" and (rival, dimensions) != (None, None))
        ):
            raise refusal("not_kept.table")
        if table == "pairs":
            fetch = getattr(self, "_fetch_pairs", None) or self._outcome.pair_blocks
            return exports.pairs(self, fetch())
        return (
            exports.tests(self)
            if table == "tests"
            else exports.objects(self._outcome, rival, dimensions)
        )

    def __getstate__(self) -> dict[Any, Any]:
        """A pickle holds no connection, and so no key."""
        state = super().__getstate__()
        return state | {
            "__pydantic_private__": state["__pydantic_private__"] | {"_fetch_pairs": None}
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all of it, without pickles, for `pfds.load` of this or any later release."""
        index = self._index
        levels = index if index is None or isinstance(index, list) else frames.described(index)
        _write(Path(path), [self._outcome.archive(index=levels)])

    def configurations(self) -> tuple[Array, Array]:
        """The λs of the trajectory and an n × p configuration for each, turned to match.

        In a large problem they hold only the sample that was mapped first.
        """
        lambdas, steps = frames_of(self._outcome.trajectory, self._outcome.of_core().result)
        return np.asarray(lambdas), np.asarray(steps)

    def rival_configurations(self) -> Array:
        """An n × p configuration for each of `rivals`, matched to this map."""
        rivals = self._outcome.details.rivals
        return (
            np.empty((0, *self.configuration.shape)) if rivals is None else np.array(rivals, float)
        )

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        kind: PlotKind = "map",
        axes: tuple[int, int] | None = None,
        **parameters: Any,
    ) -> "Figure":
        """Return a plot as a matplotlib figure, and write it to any .svg, .png or .pdf `path`.

        Parameters
        ----------
        axes : two dimensions, counted from 1
        color : an attribute, or "point_stress"
        shape : a categorical attribute, as a second factor
        ellipses : "sd", "se" or "hull", round each group
        vectors : True for all numeric attributes, or their names
        features : True, a count, or names
        labels : whether to label the objects; by default, by their number
        mark : labels of objects to ring and name
        title : text; "" for none
        width, dpi : in inches, and in dots an inch
        rival : the rival to draw instead of the best map, counted from 1
        groups : the only groups of `color` to show
        xlim, ylim : (low, high)
        view : (azimuth, elevation) in degrees, onto the first three dimensions

        Examples
        --------
        >>> result.plot("nmds.pdf", color="management", ellipses="se", vectors=True, width=3.3)
        """
        if kind not in PLOT_KINDS:
            raise refusal("invalid_plot.kind", kinds=", ".join(PLOT_KINDS))
        if path in PLOT_KINDS:
            raise refusal("invalid_plot.path", kind=path)
        form = "" if path is None else plot_format(Path(path))
        asked = validated(Parameters, parameters | {"axes": axes})
        figure = draw(self._outcome, Kind(kind), asked)
        if path is not None:
            Path(path).write_bytes(saved(figure, form, asked))
        return figure

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.model_dump() == other.model_dump()

    @property
    def _headline(self) -> str:
        n, p = self.configuration.shape
        fit = f"{stated(self, 6)}{', proven best' * self.optimality.proven}"
        return f"{counted(n, 'object')}, {counted(p, 'dimension')}, {fit}"

    def __repr__(self) -> str:
        warnings = "".join(f"\n  Warning: {plain(warning)}" for warning in self.warnings)
        return f"<Result: {self._headline}{warnings}>"

    def _repr_html_(self) -> str:
        return as_html(self._outcome, self._headline)

    __str__ = __repr__


def _write(target: Path, parts: Iterable[bytes]) -> None:
    """A write that fails does not cost the file that was there."""
    beside = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with beside.open("wb") as file:
            file.writelines(parts)
        beside.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(target)) from None
    finally:
        with suppress(OSError):
            beside.unlink()


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result that `Result.save` wrote, or a job's archive."""
    outcome, document = from_archive(read_file(Path(path), None))
    try:
        result = Result.of(outcome)
    except (ValueError, TypeError):
        raise refusal("damaged_file.result") from None
    result._index = document.get("index")
    return result


def plot_format(path: Path) -> str:
    if (form := path.suffix.lower()[1:]) not in MEDIA_TYPES:
        raise refusal("invalid_plot.format", name=path.name)
    return form
