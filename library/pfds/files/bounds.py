"""Cells that give only a bound, such as <10 or >5.

Each is replaced by a stand-in: a number a few parts in 10¹¹ from the bound, which no table has by
chance. So the readers need know nothing of bounds, and `parted` tells them from values afterwards.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from pfds.files.numbers import is_text, parse_leniently
from pfds.tables.table import BOUND_SIGNS, Table
from pfds_solver.arrays import Floats, Integers

_BOUND = re.compile(rf"\s*([{BOUND_SIGNS}])=?\s*(\S.{{0,60}}?)\s*")
_STEPS = {1: 48_271, -1: 69_621}
"""From a bound to its stand-in, in units of the last place, for a least and a greatest value."""


@dataclass
class StandIns:
    """Those of one table."""

    numbers_as_text: bool = False
    """Whether an array may hold its numbers as text even if it has no bounds."""
    bounds: dict[float, tuple[float, int]] = field(default_factory=dict)
    """For each stand-in: its bound, and 1 if the value is at least that or −1 if at most."""
    written: dict[str, str] = field(default_factory=dict)
    """For the text of each stand-in, the cell as it was."""

    def in_cells(self, cells: list[str], mark: str) -> list[str]:
        new = {cell: self._text(cell, mark) for cell in set(cells)}
        return [new[cell] for cell in cells]

    def _text(self, cell: str, mark: str) -> str:
        if not (found := _BOUND.fullmatch(cell)):
            return cell
        bound, sense = parse_leniently([found[2]], mark)[0], 1 if found[1] in ">≥" else -1
        if not np.isfinite(bound[0]):
            return cell
        stand_in = float((bound.view(np.int64) + _STEPS[sense]).view(np.float64)[0])
        self.bounds[stand_in] = float(bound[0]), sense
        self.written[text := repr(stand_in).replace(".", mark)] = cell
        return text

    def in_table(self, table: Table, mark: str = ".") -> Table:
        """pandas reads a column with a bound or a * in it as text, so its numbers are parsed."""
        texts = {k: self.in_cells(cells, mark) for k, cells in table.texts.items()}
        if not texts or not (self.bounds or self.numbers_as_text):
            return table
        values = table.values.astype(np.float64)
        for k, cells in texts.items():
            cells[:] = (cell.strip() for cell in cells)
            if 2 * sum(map(is_text, cells)) < len(cells):
                parsed = parse_leniently(cells, mark)[0]
                values[:, k] = np.where(np.isnan(values[:, k]), parsed, values[:, k])
            else:
                texts[k] = table.texts[k]
        return replace(table, values=values, texts=texts)

    def parted(self, values: Floats) -> tuple[Floats, Integers]:
        """The values with each stand-in's bound in its place, and their senses."""
        if not self.bounds:
            return values, np.zeros(values.shape, np.int8)
        stand_ins = np.array(sorted(self.bounds))
        bounds, senses = np.array([self.bounds[each] for each in stand_ins.tolist()]).T
        places = stand_ins.searchsorted(values).clip(max=len(stand_ins) - 1)
        is_bound = stand_ins[places] == values
        return np.where(is_bound, bounds[places], values), senses.astype(np.int8)[places] * is_bound
