"""A result's tables of pairs, objects and tests, as CSV, JSON or a data frame."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson
from numpy.typing import NDArray

from pfds.reporting.outcome import Outcome
from pfds.reporting.pairs import BLOCK
from pfds.results.csv_text import cell_of
from pfds.schema.result import ResultFields
from pfds_solver.arrays import Floats, Integers

if TYPE_CHECKING:
    import pandas

PAIR_COLUMNS = (
    "label_1",
    "label_2",
    "dissimilarity",
    "weight",
    "disparity",
    "distance",
    "residual",
)
TEST_COLUMNS = (
    *("test", "name", "group_1", "group_2", "count", "df", "sum_of_squares", "r_squared", "f"),
    *("p_value", "p_adjusted", "permutations", "shuffled"),
)
_WHOLE = ("count", "df", "permutations")
_WORDS = ("test", "name", "group_1", "group_2", "shuffled")


@dataclass(frozen=True)
class Export:
    names: Sequence[str]
    choices: Sequence[Sequence[Any] | None]
    """For a column of text or whole numbers, the values that its cells are places among."""
    blocks: Iterable[Sequence[NDArray[Any]]]
    """An array for each column. NaN, or the place −1, is an empty cell."""

    def csv(self) -> Iterator[bytes]:
        texts = [
            *self.names,
            *(v for each in self.choices for v in each or () if isinstance(v, str)),
        ]
        # Excel takes a file for UTF-8 only if it has the mark, and plain ASCII is better without.
        mark = "" if all(map(str.isascii, texts)) else "\ufeff"
        header = (name if name.isidentifier() else cell_of(name) for name in self.names)
        yield f"{mark}{','.join(header)}\r\n".encode()
        for cells in self._cells(lambda value: cell_of(value).encode(), b""):
            yield b"\r\n".join(map(b",".join, zip(*cells, strict=True))) + b"\r\n"

    def json(self, key: str) -> Iterator[bytes]:
        """An object whose `key` holds a list of the rows."""
        members = (orjson.dumps(name).replace(b"%", b"%%") + b":%b" for name in self.names)
        row = b"{" + b",".join(members) + b"}"
        yield b'{"%b":[' % key.encode()
        for k, cells in enumerate(self._cells(orjson.dumps, b"null")):
            yield b"," * bool(k) + b",".join(map(row.__mod__, zip(*cells, strict=True)))
        yield b"]}"

    def _cells(self, written: Callable[[Any], bytes], empty: bytes) -> Iterator[list[list[bytes]]]:
        known = [
            None if each is None else np.array([*map(written, each), empty], object)
            for each in self.choices
        ]
        for block in (block for block in self.blocks if len(block[0])):
            yield [
                _numbers(column, empty) if each is None else each[column].tolist()
                for each, column in zip(known, block, strict=True)
            ]

    def frame(self) -> "pandas.DataFrame":
        import pandas

        columns = map(np.concatenate, zip(*self.blocks, strict=True))
        return pandas.DataFrame(
            {
                name: column if each is None else np.array([*each, None], object)[column]
                for name, each, column in zip(self.names, self.choices, columns, strict=True)
            }
        ).infer_objects()


def _numbers(values: Floats | Integers, empty: bytes) -> list[bytes]:
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[1:-1].replace(b"null", empty).split(b",")


def pairs(result: ResultFields, blocks: Iterable[Floats]) -> Export:
    """A job with bounds has a last column for them."""
    names = [*PAIR_COLUMNS, *["bound"] * (result.bounds is not None)]
    choices: list[list[str] | None] = [result.labels, result.labels, *[None] * 5, ["<", ">"]]
    columns = (
        [*b[:, :2].T.astype(np.intp), *b[:, 2:6].T, b[:, 4] - b[:, 5], _sign(b[:, 6])][: len(names)]
        for b in blocks
    )
    return Export(names, choices[: len(names)], columns)


def _sign(senses: Floats) -> Integers:
    return np.array([0, -1, 1])[senses.astype(np.intp) + 1]


def objects(outcome: Outcome, rival: int | None = None, dimensions: int | None = None) -> Export:
    """Each object's share of the stress is known for the result's own map alone."""
    result, other = outcome.result, outcome.other_map(rival, dimensions)
    x = np.asarray(result.configuration) if other is None else other
    columns: dict[str, Any] = {"label": np.arange(len(x))}
    columns |= {f"dimension_{k + 1}": axis for k, axis in enumerate(x.T)}
    columns |= {"point_stress": np.asarray(result.point_stress)} if other is None else {}
    choices: list[list[str] | None] = [result.labels, *[None] * (len(columns) - 1)]
    rows: Any = [] if outcome.details.attributes is None else outcome.details.attributes
    for attribute, row in zip(result.attributes, rows, strict=True):
        name, groups = attribute.name, attribute.groups
        while name in (*columns, "point_stress"):
            name += "_attribute"
        columns[name] = np.nan_to_num(row, nan=-1).astype(np.intp) if groups else row
        choices.append([group.name for group in groups] if groups else None)
    starts = range(0, len(x), step := max(1, BLOCK // len(columns)))
    blocks = ([column[k : k + step] for column in columns.values()] for k in starts)
    return Export([*columns], choices, blocks)


def tests(result: ResultFields) -> Export:
    rows, choices, columns = list(_test_rows(result)), list[list[Any] | None](), list[Any]()
    for name in TEST_COLUMNS:
        cells = [row.get(name) for row in rows]
        if name in (*_WORDS, *_WHOLE):
            choices.append(cells)
            columns.append(np.array([-1 if v is None else k for k, v in enumerate(cells)], np.intp))
        else:
            choices.append(None)
            columns.append(np.array(cells, float))
    return Export(TEST_COLUMNS, choices, [columns])


def _test_rows(result: ResultFields) -> Iterator[dict[str, Any]]:
    if design := result.design:
        for term in design.rows:
            yield {
                "test": "term",
                "name": term.term,
                "count": design.count,
                **term.model_dump(mode="json"),
            }
        yield {"test": "residual", "count": design.count, **design.residual.model_dump()}
    for attribute in result.attributes:
        own = attribute.model_dump(mode="json")
        shared = {name: own[name] for name in ("name", "count", "shuffled")}
        yield {**own, "test": "map"}
        for test in ("permanova", "dispersion"):
            if own[test]:
                yield {"test": test, **shared, "df": len(own["groups"]) - 1, **own[test]}
        for pair in own["pairwise"] or ():
            groups = dict(zip(("group_1", "group_2"), pair["groups"], strict=True))
            yield {"test": "pairwise", "name": attribute.name, "df": 1, **groups, **pair}
