"""UCINET's DL: a header of keywords and labels, then after DATA: matrices or lists of ties.

A file with two modes (NR and NC) has other things in its columns than in its rows.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from pfds.errors import refusal
from pfds.files import entries
from pfds.files.choice import choose
from pfds.files.dialects.body import filled, require_features, values_of, whole_number, written
from pfds.files.hints import Hints
from pfds.notices import remedies, warn
from pfds.options import Layout
from pfds.tables.matrix import Matrix, by_label, numbered
from pfds.tables.table import Table

MOST_MATRICES = 100_000
_DATA = re.compile(r"(?im)\bdata[ \t]*+(?::|\r?$)")
_PHRASE = re.compile(
    r"""(?ix) "[^"\n]*+"
    | (?<![^\s,:]) (?:
        (?:(?P<axis>row|col|column|matrix|level)\s++)? labels?
        (?: [\s=]++ (?P<embedded>embedded) \s*+ :? | \s*+ : )
      | (?P<key>n[rcm]?|format|diag(?:onal)?)
        (?: \s*+ = \s*+ | \s++ (?=present|absent) ) (?P<value>\w++)
    )"""
)
_TRIANGLES = {"fullmatrix": "both", "lowerhalf": "lower", "upperhalf": "upper"}
_LISTS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "nodelist1b")
_SHORT = {"fm": "fullmatrix", "lh": "lowerhalf", "uh": "upperhalf", "edgelist": "edgelist1"}
_SHORT |= {"nodelist": "nodelist1"} | {f"{name[0]}l{name[8:]}": name for name in _LISTS}
_MISSING_FROM = 1e37
"""UCINET stores a missing value as 1E38."""


@dataclass
class _Header:
    keys: dict[str, str] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    """Under row, col and mat."""
    embedded: set[str] = field(default_factory=set)
    """The axes whose labels stand among the data."""

    @property
    def format(self) -> str:
        name = self.keys.get("format", "fullmatrix")
        return _SHORT.get(name, name)

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = (self.keys.get(key, self.keys.get("n", "")) for key in ("nr", "nc"))
        return whole_number(rows, "N or NR"), whole_number(columns, "N or NC")

    @property
    def count(self) -> int:
        return whole_number(self.keys.get("nm", "1"), "NM")


def fits(text: str, hints: Hints) -> bool:
    start = text[:500]
    return bool(re.match(r"(?i)\s*dl[\s,:]", start) and re.search(r"(?i)\bn[rc]?\s*=\s*\d", start))


def read(text: str, hints: Hints) -> Matrix | Table:
    if not (data := _DATA.search(text)):
        raise refusal("malformed_file.dl_data")
    header = _header(text[: data.start()].lstrip()[2:])
    if header.shape[0] != header.shape[1] or header.format.endswith("2"):
        require_features("a two-mode DL matrix", hints)
    entries.check_shape(header.shape, hints)
    if not 0 < header.count <= min(len(text), MOST_MATRICES):
        raise refusal("malformed_file.dl_matrices", count=header.count)
    for axis, size in zip(("row", "col", "mat"), (*header.shape, header.count), strict=True):
        if len(given := header.labels.get(axis, ())) not in (0, size):
            raise refusal("malformed_file.dl_labels", found=len(given), needed=size)
    chosen = choose(header.labels.get("mat") or numbered(header.count, 1), hints, "matrix")
    reader = _matrix if header.format in _TRIANGLES else _ties
    return reader(text[data.end() :], header, chosen, hints)


def _words(text: str) -> list[str]:
    return [bare or inside for inside, bare in re.findall(r'"([^"\n]*+)"|([^\s,]+)', text)]


def _header(text: str) -> _Header:
    header = _Header()
    phrases = [phrase for phrase in _PHRASE.finditer(text) if phrase[0][0] != '"']
    ends = [phrase.start() for phrase in phrases] + [len(text)]
    unknown = _words(text[: ends[0]].lstrip(":"))
    for phrase, end in zip(phrases, ends[1:], strict=True):
        words = _words(text[phrase.end() : end])
        if phrase["key"]:
            header.keys[phrase["key"].lower().replace("diagonal", "diag")] = phrase["value"].lower()
            unknown += words
            continue
        named = (phrase["axis"] or "").lower().replace("level", "mat")[:3]
        for axis in (named,) if named else ("row", "col"):
            if phrase["embedded"]:
                header.embedded.add(axis)
            if words:
                header.labels[axis] = words
    if header.format not in (*_TRIANGLES, *_LISTS):
        unknown.append(header.format)
    if header.keys.get("diag", "present") not in ("present", "absent"):
        unknown.append(header.keys["diag"])
    if "mat" in header.embedded:
        unknown.append("MATRIX LABELS EMBEDDED")
    if unknown:
        raise refusal("unsupported_format.dl", word=unknown[0])
    return header


def _matrix(text: str, header: _Header, chosen: int, hints: Hints) -> Matrix | Table:
    triangle, diagonal = _TRIANGLES[header.format], header.keys.get("diag") != "absent"
    (height, width), labelled = header.shape, "row" in header.embedded
    if height != width and (triangle != "both" or not diagonal):
        raise refusal("malformed_file.dl_triangle")
    cells = written(header.shape, triangle, diagonal)
    top = width * ("col" in header.embedded)
    size, words = top + height * labelled + int(cells.sum()), _words(re.sub(r"(?m)^ *!", "", text))
    if len(words) != size * header.count:
        raise refusal("malformed_file.dl_count", found=len(words), needed=size * header.count)
    words = words[chosen * size : (chosen + 1) * size]
    values, rows = filled(words[top:], cells, labelled, hints)
    values[values >= _MISSING_FROM] = np.nan
    rows, columns = rows or header.labels.get("row"), words[:top] or header.labels.get("col")
    if hints.features:
        if triangle != "both":
            values = np.where(cells, values, values.T)
        if not diagonal:
            np.fill_diagonal(values, 0)
        return Table(values, rows, columns)
    if rows and columns and set(rows) != set(columns):
        # UCINET takes no notice of case.
        spelled = {label.upper(): label for label in rows}
        columns = [spelled.get(label.upper(), label) for label in columns]
    if "n" not in header.keys and rows and columns and not set(rows) & set(columns):
        require_features("a two-mode DL matrix", hints)
    if hints.paths:
        # In DL a pair without a tie is 0.
        values[(values == 0) & ~np.eye(height, dtype=bool)] = np.nan
    elif not hints.weights and np.isin(values[cells], (0, 1)).all():
        warn("looks_like_a_graph", remedies.AS_GRAPH)
    if triangle == "both":
        return Table(values, rows, columns)
    matrix, layout = by_label(values, rows or columns, None), triangle + "_diagonal" * diagonal
    return replace(matrix, layout=Layout(layout))


class _Axis:
    """The numbers, from 1, of the rows or the columns that a list of ties mentions."""

    def __init__(self, header: _Header, axis: str) -> None:
        self.size, self.embedded = header.shape[axis == "col"], axis in header.embedded
        self.labels = list(header.labels.get(axis, ()))
        # UCINET takes no notice of case.
        self.numbers = {label.upper(): k for k, label in enumerate(self.labels, 1)}
        self.numbers |= {label: k for k, label in enumerate(self.labels, 1)}

    def number(self, word: str) -> int:
        if not self.embedded:
            return whole_number(word, "Without LABELS EMBEDDED, a node")
        if known := self.numbers.get(word) or self.numbers.get(word.upper()):
            return known
        if len(self.labels) == self.size:
            raise refusal("malformed_file.dl_nodes", word=word, count=self.size)
        self.labels.append(word)
        self.numbers[word.upper()] = len(self.labels)
        return len(self.labels)


def _ties(text: str, header: _Header, chosen: int, hints: Hints) -> Matrix | Table:
    parts = re.split(r"(?m)^[ \t]*+[!|][ \t]*+$", text.rstrip().removesuffix("!"))
    if len(parts) != header.count:
        raise refusal("malformed_file.dl_lists", found=len(parts), stated=header.count)
    rows = _Axis(header, "row")
    columns = _Axis(header, "col") if header.format.endswith("2") else rows
    lists = [_listed(part, header.format, rows, columns) for part in parts]
    if any(value is None for *_, value in lists[chosen]):
        entries.require_lengths(hints)
    places = np.array([tie[:2] for tie in lists[chosen]], float).reshape(-1, 2)
    values = values_of([value or "1" for *_, value in lists[chosen]], "A tie", hints)
    values = np.where(values >= _MISSING_FROM, np.nan, values)
    shape = (len(rows.labels) or rows.size, len(columns.labels) or columns.size)
    found = entries.spread(shape, places, values, hints)
    if shape[0] < rows.size:
        warn("fewer_nodes", stated=rows.size, found=shape[0])
    if isinstance(found, Table):
        return Table(found.values, rows.labels or None, columns.labels or None)
    # Without a list of labels, embedded ones come in the order in which they first appear.
    layout = Layout.PAIRS if rows.labels and "row" not in header.labels else Layout.SQUARE
    return replace(found, labels=rows.labels or None, layout=layout)


def _listed(text: str, form: str, rows: _Axis, columns: _Axis) -> list[tuple[int, int, str | None]]:
    ties: list[tuple[int, int, str | None]] = []
    for k, (first, *rest) in enumerate(filter(None, map(_words, text.split("\n"))), 1):
        # In nodelist1b a line is a row, and begins with the number of its ties.
        row = k if form == "nodelist1b" else rows.number(first)
        if (form == "nodelist1b" and first != str(len(rest))) or (form[0] == "e" and rest[2:]):
            raise refusal("malformed_file.dl_line", text=" ".join([first, *rest]), form=form)
        if form.startswith("node"):
            ties += [(row, columns.number(word), None) for word in rest]
        elif rest:
            ties.append((row, columns.number(rest[0]), rest[1] if rest[1:] else None))
    return ties
