"""The DISTANCES block of a NEXUS file, also as SplitsTree writes it.

A file is blocks of commands, each ended by a semicolon. Unless FORMAT says otherwise, the matrix
is a lower triangle with its diagonal and labels, and ? is missing. Underscores in names are kept,
where the standard makes them spaces, so that the names match those in other files.
"""

import re
from collections.abc import Iterator

import numpy as np

from pfds.errors import refusal
from pfds.files import numbers
from pfds.files.choice import choose
from pfds.files.dialects.body import filled, whole_number, written
from pfds.files.hints import Hints
from pfds.options import Layout
from pfds.tables.matrix import Matrix, numbered

Block = dict[str, str]
"""What follows each command's name. The block's own name is under `begin`."""

_QUOTED = r"""'(?:[^']|'')*+'|"[^"\n]*+\""""
_SIGN = re.compile(rf"[\[;]|(?<![\w'])(?:{_QUOTED})")
_BRACKET = re.compile(r"[][]")
_WORD = re.compile(rf"{_QUOTED}|\S+")


def fits(text: str, hints: Hints) -> bool:
    return bool(re.match(r"(?i)\s*#nexus(?![^\s\[;])", text[:5000]))


def read(text: str, hints: Hints) -> Matrix:
    found = _distances(text.lstrip()[len("#nexus") :])
    if not found:
        raise refusal("no_table.nexus")
    if hints.features:
        raise refusal("wrong_kind_of_data.distances")
    titles = [" ".join(_words(b.get("title", ""))) or str(k) for k, (b, _) in enumerate(found, 1)]
    chosen = choose(titles, hints, "matrix")
    block, taxa = found[chosen]
    names = _words(block.get("taxlabels") or taxa.get("taxlabels", ""))
    stated = _settings(taxa.get("dimensions", "")) | _settings(block.get("dimensions", ""))
    n = whole_number(stated.get("ntax", str(len(names))), "NTAX")
    if n < 2:
        raise refusal("malformed_file.nexus_ntax")
    hints.limits.check_objects(n)
    form = _settings(block.get("format", ""))
    labelled = _is_on(form, "labels", True)
    lines = [words for line in block["matrix"].split("\n") if (words := _words(line))]
    if _is_on(form, "interleave", False):
        lines = _joined(lines, labelled)
    triangle, diagonal = _shape(form, lines, n, labelled)
    cells = written((n, n), triangle, diagonal)
    words = [word for line in lines for word in line]
    if missing := form.get("missing"):
        starts = set(np.cumsum([0, *(cells.sum(axis=1) + 1)]).tolist()) if labelled else set()
        words = [
            "?" if w.lower() == missing and k not in starts else w for k, w in enumerate(words)
        ]
    values, labels = filled(words, cells, labelled, hints)
    if labels is None and names and len(names) != n:
        raise refusal("malformed_file.nexus_labels", stated=n, found=len(names))
    if labels and not set(labels) <= set(names) and set(labels) <= set(numbered(len(names), 1)):
        labels = [names[int(label) - 1] for label in labels]
    layout = "square" if triangle == "both" else triangle + "_diagonal" * diagonal
    return Matrix(values, labels or names or None, Layout(layout))


def _commands(text: str) -> Iterator[str]:
    """Without comments, which nest. Quotes mean nothing in a comment, nor brackets in quotes."""
    parts, at = [], 0
    while sign := _SIGN.search(text, at):
        parts.append(text[at : sign.start()])
        at = sign.end()
        if sign[0] == ";":
            yield "".join(parts)
            parts = []
        elif sign[0] == "[":
            depth = 1
            while depth:
                if not (bracket := _BRACKET.search(text, at)):
                    line = text.count("\n", 0, sign.start()) + 1
                    raise refusal("malformed_file.nexus_comment", line=line)
                depth, at = depth + (1 if bracket[0] == "[" else -1), bracket.end()
            parts.append(" ")
        else:
            parts.append(sign[0])


def _distances(text: str) -> list[tuple[Block, Block]]:
    """Each DISTANCES block, with the TAXA block that it links to, or else the latest."""
    blocks: list[Block] = [{}]
    for command in _commands(text):
        name, rest = [*command.split(None, 1), "", ""][:2]
        if name.lower() == "begin":
            blocks.append({"begin": rest.strip().lower()})
        else:
            blocks[-1][name.lower()] = rest
    found, titled, latest = [], {}, blocks[0]
    for block in blocks:
        if block.get("begin") == "taxa" or "taxlabels" in block:
            latest = titled["".join(_words(block.get("title", ""))).lower()] = block
        if block.get("begin") == "distances" and "matrix" in block:
            link = _settings(block.get("link", "")).get("taxa")
            found.append((block, titled.get(link, latest) if link else latest))
    return found


def _words(text: str) -> list[str]:
    if "'" not in text and '"' not in text:
        return text.split()
    return [
        word[1:-1].replace("''", "'") if word[0] == word[-1] and word[0] in "'\"" else word
        for word in _WORD.findall(text)
    ]


def _settings(text: str) -> dict[str, str]:
    """In lower case. NODIAGONAL and SplitsTree's `no diagonal` are both diagonal=no."""
    text = re.sub(r"\bno\s*+(labels|diagonal|interleave)\b", r"\1=no", text.lower())
    pairs = re.findall(rf"(\w++)(?:\s*+=\s*+({_QUOTED}|\S+))?", text)
    return {key: "".join(_words(value)) for key, value in pairs}


def _is_on(form: dict[str, str], key: str, default: bool) -> bool:
    return form[key] not in ("no", "false") if key in form else default


def _joined(lines: list[list[str]], labelled: bool) -> list[list[str]]:
    """An interleaved matrix comes some columns at a time, each line under its label again."""
    if not labelled:
        raise refusal("unsupported_format.nexus")
    rows: dict[str, list[str]] = {}
    for label, *values in lines:
        rows.setdefault(label, [label]).extend(values)
    return list(rows.values())


def _shape(
    form: dict[str, str], lines: list[list[str]], n: int, labelled: bool
) -> tuple[str, bool]:
    """The triangle, and whether it has a diagonal. Named rows may show what FORMAT left unsaid."""
    triangle, diagonal = form.get("triangle", "lower"), _is_on(form, "diagonal", True)
    if triangle not in ("lower", "upper", "both"):
        raise refusal("malformed_file.nexus_triangle", text=triangle)
    lengths = [len(line) - labelled for line in lines]
    if labelled and len(lines) == n and not all(numbers.is_value(line[0]) for line in lines):
        for side in (triangle,) if "triangle" in form else ("lower", "upper", "both"):
            for full in (diagonal,) if "diagonal" in form else (True, False):
                if lengths == _lengths(n, side, full):
                    return side, full
    needed = _lengths(n, triangle, diagonal)
    count = sum(map(len, lines)) - n * labelled
    if count != sum(needed):
        raise refusal(
            "malformed_file.nexus_count",
            found=max(count, 0),
            taxa=n,
            needed=sum(needed),
            triangle=triangle.upper(),
            diagonal="DIAGONAL" if diagonal else "NODIAGONAL",
            labels="LABELS" if labelled else "NOLABELS",
        )
    seen, rows = [k for k in lengths if k], [k for k in needed if k]
    if len(seen) == len(rows) and seen != rows:
        raise refusal("malformed_file.nexus_rows", triangle=triangle.upper())
    return triangle, diagonal


def _lengths(n: int, triangle: str, diagonal: bool) -> list[int]:
    return [{"lower": k, "upper": n - 1 - k, "both": n - 1}[triangle] + diagonal for k in range(n)]
