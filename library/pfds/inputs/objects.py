"""The objects: their labels, which of them are kept, and where they are in other tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pfds.errors import about, refusal
from pfds.files import Hints, read_labels
from pfds.inputs.notes import Notes
from pfds.notices import remedies, warn
from pfds.notices.text import listed
from pfds.options import Layout
from pfds.tables.matrix import (
    Matrix,
    as_labels,
    check_labels,
    check_renaming,
    numbered,
    positions_in,
)
from pfds.tables.table import Table, is_labelled_series


@dataclass
class Objects:
    matrix: Matrix
    """The main table, with its own labels."""
    all_labels: list[str]
    renamed: bool
    """Whether the user gave labels."""
    kept: Sequence[int]
    rows: int | None = None
    """Of preferences: how many of all are rows."""

    @classmethod
    def of(cls, matrix: Matrix, n: int, given: Any, hints: Hints) -> "Objects":
        """Given labels rename the objects; but a pair list's own labels put them in order."""
        if given is None:
            return cls(matrix, matrix.labels or numbered(n, 1), False, range(n))
        with about("labels"):
            is_file = isinstance(given, bytes | bytearray)
            sent = (
                read_labels(given, Hints(hints.limits, encoding=hints.encoding))
                if is_file
                else labels_table(given) or as_labels(given)
            )
            labels = _in_order(sent, matrix, n) if isinstance(sent, Table) else sent
            if len(labels) != n:
                raise refusal(
                    "size_mismatch.labels", remedies.without("labels"), count=len(labels), objects=n
                )
            check_labels(labels)
            if matrix.layout is Layout.PAIRS and set(matrix.labels or ()) == set(labels):
                order = positions_in(matrix, labels, None) or []
                matrix = replace(matrix.among(order), labels=labels)
            check_renaming(matrix.labels, labels)
        objects = cls(matrix, labels, True, range(n))
        if matrix.layout is Layout.PAIRS and matrix.labels != labels:
            objects.warn_of_position("labels")
        return objects

    @property
    def labels(self) -> list[str]:
        everyone = len(self.kept) == len(self.all_labels)
        return self.all_labels if everyone else [self.all_labels[k] for k in self.kept]

    @property
    def own_names(self) -> list[str]:
        """All that another table's index may call them; none if they are bare numbers."""
        indexed = numbered(len(self.all_labels), 0) * self.matrix.default_index
        return [*(self.matrix.labels or indexed), *self.all_labels * self.renamed]

    def exclude(self, unwanted: list[str | int] | None, notes: Notes) -> None:
        if not (names := set(map(str, unwanted or ()))):
            return
        if unknown := names - set(self.all_labels):
            raise refusal(
                "no_such_object.option",
                at="/exclude_objects",
                name="exclude_objects",
                unknown=sorted(unknown),
                labels=self.all_labels,
            )
        self.warn_of_numbering("exclude_objects", min(names))
        self.leave_out(
            [k for k, label in enumerate(self.labels) if label in names], "as asked", notes
        )

    def leave_out(self, places: list[int], why: str, notes: Notes) -> None:
        """`places` are among those kept so far."""
        if places:
            labels, gone = self.labels, set(places)
            notes.objects_left_out += (names := [labels[k] for k in places])
            notes.steps.append(f"Left out, {why}: {listed(names, 12)}.")
            self.kept = [k for place, k in enumerate(self.kept) if place not in gone]
        if len(self.kept) < 2:
            raise refusal("too_few_objects.left", why=why)

    def rows_in(self, field: str, table: Matrix, size: int) -> list[int] | None:
        """Where each kept object is in another table, which has `size` objects: all of them, or
        only the kept ones. None if it has neither."""
        everyone = list(range(len(self.all_labels)))
        if size not in (len(everyone), len(self.kept)):
            return None
        among, own = everyone if size == len(everyone) else list(self.kept), self.matrix.labels
        shown = [self.all_labels[k] for k in among] if self.renamed or among != everyone else None
        found = positions_in(table, own and [own[k] for k in among], shown)
        if found is None and self.matrix.layout is Layout.PAIRS and not self.renamed:
            self.warn_of_position(field)
        found = found or list(range(size))
        return [found[k] for k in self.kept] if among == everyone else found

    def warn_of_numbering(self, field: str, label: str) -> None:
        if self.matrix.default_index and not self.renamed and not self.matrix.labels:
            warn("counted_from_one", field=field, name=field, label=label, index=int(label) - 1)

    def warn_of_position(self, field: str) -> None:
        warn("matched_by_position.pairs", field=field, name=field, labels=self.matrix.labels or ())


def labels_table(given: Any) -> Table | None:
    """A series of labels, with the index that says which object each is for."""
    if not is_labelled_series(given):
        return None
    names = as_labels(given)
    return replace(Table.of({"label": given.astype(str)}), texts={0: names})


def _in_order(table: Table, matrix: Matrix, n: int) -> list[str]:
    """By the index if that names exactly the objects, and otherwise as they come."""
    labels, own = table.cells(0), matrix.labels or numbered(n, 0) * matrix.default_index
    given = dict(zip(table.rows or (), labels, strict=False))
    return [given[name] for name in own] if given.keys() == set(own) else labels
