"""MEGA: the names, each after a #, then a triangle without its diagonal."""

import re
from dataclasses import replace
from itertools import pairwise

from pfds.errors import refusal
from pfds.files.dialects.body import streamed
from pfds.files.hints import Hints
from pfds.notices import remedies, warn
from pfds.options import Layout
from pfds.tables.matrix import Matrix


def fits(text: str, hints: Hints) -> bool:
    return text[:5000].lstrip()[:6].lower().rstrip() == "#mega"


def read(text: str, hints: Hints) -> Matrix:
    text = _without_comments(text)
    if re.search(r"(?i)DataType\s*+=\s*+(?!dist)", text):
        raise refusal("no_table.mega")
    stated = re.search(r"(?i)DataFormat\s*+=\s*+(upper|lower)", text)
    text = re.sub(r"![^;!]*+;|(?im:^title:?[ \t].*)", lambda match: _blank(match[0]), text)
    labels = re.findall(r"#(\S+)", re.sub(r"_?\{[^\s{}]*+\}", "", text))[1:]
    body = re.sub(r"#\S+", "", text)
    lengths = [length for line in body.split("\n") if (length := len(line.split()))]
    rising = list(range(1, len(labels)))
    seen = Layout.LOWER if lengths == rising else Layout.UPPER if lengths == rising[::-1] else None
    layout = hints.layout or (Layout(stated[1].lower()) if stated else seen)
    if seen and layout is not seen and not hints.layout and len(labels) > 2:
        raise refusal("malformed_file.mega", remedies.layout(seen), stated=layout, seen=seen)
    matrix = streamed(body, 1, layout or Layout.LOWER, len(labels), hints)
    if not layout:
        warn("layout_guessed.mega", remedies.layout(Layout.UPPER))
    return replace(matrix, labels=labels)


def _without_comments(text: str) -> str:
    """Comments are in square brackets, which nest. Lines keep their numbers."""
    opened: list[int] = []
    spans: list[tuple[int, int]] = []
    for bracket in re.finditer(r"[][]", text):
        if bracket[0] == "[":
            opened.append(bracket.start())
        elif opened:
            start = opened.pop()
            while spans and spans[-1][0] > start:
                spans.pop()
            spans.append((start, bracket.end()))
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    parts = (text[a:b] for a, b in pairwise(edges))
    return "".join(_blank(part) if k % 2 else part for k, part in enumerate(parts))


def _blank(text: str) -> str:
    return "\n" * text.count("\n") or " "
