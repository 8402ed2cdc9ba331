"""A symmetric matrix held as cache-sized tiles of its upper triangle.

Every pass over the pairs goes through `Tiles.sweep`, which halves the work by symmetry, keeps
its temporaries in the processor's cache, and adds partial sums in a fixed order, so that the
result is the same to the last bit for any number of threads.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import DTypeLike

from pfds_solver.arrays import Floats, Integers
from pfds_solver.pairs.condensed import objects_for, row_start
from pfds_solver.threads import mapping

ONE_TILE = 200
"""Up to this many objects the whole square is one tile: a second product would cost more."""
HEIGHT = 256
WIDTH = 384
FEW_ROWS = 4
"""Up to here a matrix-vector product a row beats the copying that a matrix product begins with."""
THREADED = 1500
"""With fewer objects, threads lose more to the interpreter's lock than they gain."""


class Tile(NamedTuple):
    rows: slice
    columns: slice
    values: Floats
    place: tuple[int, int]
    """The strip and the position in it, which find the same tile of another matrix."""

    @property
    def diagonal(self) -> bool:
        """A tile on the diagonal holds each of its pairs twice."""
        return self.rows == self.columns


@dataclass(frozen=True)
class Tiles:
    n: int
    strips: Sequence[Sequence[Tile]]

    @classmethod
    def of(cls, condensed: Floats, scale: float, dtype: DTypeLike) -> "Tiles":
        """The hollow symmetric matrix of `condensed` times `scale`."""
        n = objects_for(len(condensed))
        tiles = cls._blank(n, n if n <= ONE_TILE else HEIGHT, dtype)
        for rows, columns, values, _ in tiles:
            np.multiply(_block(condensed, rows, columns), scale, out=values, casting="unsafe")
        return tiles

    @classmethod
    def passing(cls, condensed: Floats, scale: float) -> "Tiles":
        """The same in double precision, but each tile is made when it is wanted, and not kept."""
        n = objects_for(len(condensed))
        strips = enumerate(_cut(0, n, HEIGHT))
        return cls(n, [_PassingStrip(condensed, scale, index, rows) for index, rows in strips])

    @classmethod
    def _blank(cls, n: int, height: int, dtype: DTypeLike) -> "Tiles":
        """All in one block of memory, which gets large pages and so is far quicker to fill."""
        block, used = np.empty(n * (n + 2 * height) // 2, dtype), 0
        strips: list[list[Tile]] = []
        for rows in _cut(0, n, height):
            strips.append([])
            for columns in (rows, *_cut(rows.stop, n, WIDTH)):
                shape = rows.stop - rows.start, columns.stop - columns.start
                values = block[used : (used := used + shape[0] * shape[1])].reshape(shape)
                strips[-1].append(Tile(rows, columns, values, (len(strips) - 1, len(strips[-1]))))
        return cls(n, strips)

    def in_single_precision(self, factors: "Tiles | None" = None) -> "Tiles":
        single = self._blank(self.n, self.n if len(self.strips) == 1 else HEIGHT, np.float32)
        for tile in self:
            single.at(tile)[:] = tile.values if factors is None else tile.values * factors.at(tile)
        return single

    @classmethod
    def whole(cls, square: Floats) -> "Tiles":
        """One tile, which may be a stack with a matrix for each configuration."""
        everything = slice(0, square.shape[-1])
        return cls(square.shape[-1], [[Tile(everything, everything, square, (0, 0))]])

    def __iter__(self) -> Iterator[Tile]:
        for strip in self.strips:
            yield from strip

    @property
    def dtype(self) -> np.dtype[np.floating]:
        return self.strips[0][0].values.dtype

    def at(self, tile: Tile) -> Floats:
        """This matrix's values where `tile` of another matrix of the same size lies."""
        return self.strips[tile.place[0]][tile.place[1]].values

    def map(self, entries: Callable[[Tile], Floats]) -> "Tiles":
        strips = [[tile._replace(values=entries(tile)) for tile in strip] for strip in self.strips]
        return Tiles(self.n, strips)

    def sweep(self, right: Floats, entries: Callable[[Tile], Floats], threads: int = 1) -> Floats:
        """`right` (..., k, n) times the symmetric matrix whose tiles `entries` computes."""
        if len(self.strips) == 1:
            return (right @ entries(self.strips[0][0])).astype(np.float64, copy=False)
        few = right.shape[-2] <= FEW_ROWS

        def product(index: int) -> Floats:
            first = self.n * index // len(self.strips)
            part = np.zeros_like(right[..., first:])
            for tile in self.strips[index]:
                values, there = entries(tile), right[..., tile.columns]
                own = part[..., : tile.rows.stop - first]
                if few:
                    own += np.matvec(values[..., None, :, :], there)
                else:
                    own += (values @ there.swapaxes(-1, -2)).swapaxes(-1, -2)
                if not tile.diagonal:
                    here = right[..., tile.rows]
                    mirror = part[..., tile.columns.start - first : tile.columns.stop - first]
                    mirror[...] = np.vecmat(here, values[..., None, :, :]) if few else here @ values
            return part

        total = np.zeros(right.shape)
        for part in _in_order(product, len(self.strips), threads if self.n >= THREADED else 1):
            total[..., self.n - part.shape[-1] :] += part
        return total

    def times(self, right: Floats, threads: int = 1) -> Floats:
        """`right` (..., k, n) times this matrix, computed in this matrix's precision."""
        return self.sweep(right.astype(self.dtype, copy=False), lambda t: t.values, threads)

    def rows(self, chosen: Integers) -> Floats:
        """Whole rows: `chosen` is (count, m) and the answer (count, m, n)."""
        if len(self.strips) == 1:
            square = self.strips[0][0].values
            return square[chosen] if square.ndim == 2 else square[_each(chosen), chosen]
        wanted, inverse = np.unique(chosen, return_inverse=True)
        found = np.empty((len(wanted), self.n), self.dtype)
        for rows, columns, values, _ in self:
            a, b, c, d = wanted.searchsorted([rows.start, rows.stop, columns.start, columns.stop])
            found[a:b, columns] = values[wanted[a:b] - rows.start]
            found[c:d, rows] = values[:, wanted[c:d] - columns.start].T
        in_order = np.array_equal(wanted, chosen.ravel())
        return (
            found.reshape(*chosen.shape, -1) if in_order else found[inverse.reshape(chosen.shape)]
        )

    def dense(self) -> Floats:
        if len(self.strips) == 1:
            return self.strips[0][0].values
        square = np.empty((self.n, self.n), self.dtype)
        for rows, columns, values, _ in self:
            square[rows, columns] = values
            square[columns, rows] = values.T
        return square


class _PassingStrip(Sequence[Tile]):
    def __init__(self, condensed: Floats, scale: float, index: int, rows: slice) -> None:
        self.condensed, self.scale, self.number, self.rows = condensed, scale, index, rows
        self.columns = [rows, *_cut(rows.stop, objects_for(len(condensed)), WIDTH)]

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, index: Any) -> Any:
        values = _block(self.condensed, self.rows, self.columns[index])
        values *= self.scale
        return Tile(self.rows, self.columns[index], values, (self.number, index))


def _block(condensed: Floats, rows: slice, columns: slice) -> Floats:
    """A copy of one tile."""
    i, width = np.arange(rows.start, rows.stop), columns.stop - columns.start
    starts = row_start(objects_for(len(condensed)), i) + columns.start - i - 1
    if rows != columns:
        block: Floats = sliding_window_view(condensed, width)[starts]
        return block
    upper: Floats = np.triu(condensed.take(starts[:, None] + np.arange(width), mode="clip"), 1)
    return upper + upper.T


def _each(chosen: Integers) -> Integers:
    return np.arange(len(chosen))[:, None]


def _cut(start: int, stop: int, most: int) -> list[slice]:
    """Nearly equal slices of at most `most` that cover the range."""
    count = -(-(stop - start) // most)
    edges = [start + (stop - start) * k // count for k in range(count + 1)] if count else []
    return [slice(edges[k], edges[k + 1]) for k in range(count)]


def _in_order(work: Callable[[int], Floats], count: int, threads: int) -> Iterator[Floats]:
    with mapping(threads) as each:
        yield from each(work, range(count))
