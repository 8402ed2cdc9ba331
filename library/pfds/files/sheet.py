"""Text as lines of cells. Lines are cut on demand, so a large file is never held as cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from pfds.errors import LimitError, refusal
from pfds.files import numbers
from pfds.files.gaps import Gaps
from pfds.files.hints import Hints
from pfds.files.numbers import is_number, is_text, is_value
from pfds.notices import Notice, collecting, notice
from pfds.tables.table import BOUND_SIGNS
from pfds_solver.arrays import Floats

LONG = 400
"""Past this many characters, a line is worth not cutting into cells."""
MOST_LINES = 13_000_000
_LONE_SIGN = re.compile(rf"(?<!\S)([{BOUND_SIGNS}]=?) (?=[\d.])")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_BLANK = re.compile(r"[\s,;]*+")
_QUOTE_OPEN = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*+$')


@dataclass(frozen=True)
class Sheet:
    lines: list[str]
    """Without empty lines and comments."""
    line_numbers: list[int]
    delimiter: str | None
    """None for runs of white space."""
    mark: str = "."
    notices: tuple[Notice, ...] = ()
    """The warnings that go with this way of reading the text."""
    cut: Callable[[str], list[str]] | None = None
    """A way to cut lines other than at every delimiter."""

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, row: int) -> list[str]:
        line = self.lines[row]
        return split(line, self.delimiter) if self.cut is None else self.cut(line)

    @cached_property
    def outline(self) -> list[tuple[int, int, list[str]]]:
        """For each line: how many cells, how many up to the last full one, and the first four."""
        outline = []
        for row, line in enumerate(self.lines):
            if self.delimiter and len(line) > LONG and line[-1].isdigit():
                *start, rest = line.split(self.delimiter, 4)
                if len(start) == 4 and '"' not in rest and all(map(_closed, start)):
                    width = 5 + rest.count(self.delimiter)
                    outline.append((width, width, split(line[: -len(rest)], self.delimiter)[:4]))
                    continue
            cells = self.cells(row)
            outline.append((len(cells), len(trimmed(cells)), cells[:4]))
        return outline

    def text_columns(self, top: int) -> int:
        """How many columns on the left hold, from row `top` down, labels that are no numbers."""
        starts = [cells for *_, cells in self.outline[top:]]
        texts = [sum(k < len(cells) and is_text(cells[k]) for cells in starts) for k in range(3)]
        return max((k + 1 for k in range(3) if 2 * texts[k] > len(starts)), default=0)

    def sample(self, count: int = 40) -> list[int]:
        """Rows spread over the sheet, the last among them."""
        return list(range(len(self) - 1, -1, -max(1, len(self) // count)))[::-1]

    def values(self, row: int, start: int, stop: int) -> Floats:
        line, delimiter = self.lines[row], self.delimiter
        if delimiter and len(line) > LONG:
            *labels, rest = line.split(delimiter, start)
            whole = all(map(_closed, labels))
            plain = numbers.parse_plain(rest, delimiter, self.mark) if whole else None
            if plain is not None and len(plain) == stop - start:
                return plain
        return self.parse(self.cells(row)[start:stop], lambda k: (row, start + k))

    def parse(self, cells: list[str], place: Callable[[int], tuple[int, int]]) -> Floats:
        """`place` gives the row and column of a cell, for the message."""
        try:
            return numbers.parse(cells, self.mark)
        except numbers.BadCellError as bad:
            row, column = place(bad.index)
            first = self.cells(row)[0]
            label = first if column and is_text(first) else None
            raise numbers.unreadable(bad.cell, self.line_numbers[row], column + 1, label) from None

    def has_values(self, row: int) -> bool:
        cells = split(self.lines[row], self.delimiter)
        found = any(cell and is_value(cell) for cell in reversed(cells))
        if self.delimiter is None and re.match(r"[^\W\d]+:\s+\D", self.lines[row]):
            return False
        return found or self.lines[row] == '""'

    def is_title(self, row: int) -> bool:
        """Whether a line could be prose, rather than a row or a header that does not fit."""
        if self.cut is not None:
            return replace(self, cut=None).is_title(row)
        cells = [cell for cell in self.cells(row) if cell]
        values = sum(map(is_value, cells))
        if 2 * values > len(cells) or (values and self._looks_like_a_row(row)):
            return False
        below = [self.cells(k) for k in range(row + 1, min(row + 6, len(self)))]
        if len({cell for cell in cells if is_text(cell)} & {c for r in below for c in r[:2]}) > 1:
            return False
        widest = max(len(self.cells(k)) for k in self.sample(4) if k > row or k == len(self) - 1)
        return self.delimiter is None or len(cells) < max(3, widest - 1)

    def _looks_like_a_row(self, row: int) -> bool:
        """As many words as the last row has, then numbers; and no header or count below it."""
        own, last = (trimmed(self.cells(k)) for k in (row, len(self) - 1))
        words = [sum(not is_value(cell) for cell in cells) for cells in (own, last)]
        below = [cell for cell in self.cells(min(row + 1, len(self) - 1)) if cell]
        headed = len(below) > 2 and not any(map(is_value, below[-2:]))
        counted = len(below) == 1 and below[0].isdigit()
        alike = words[0] == words[1] or sum(map(is_value, own[-3:])) > 1
        return alike and is_value(own[-1]) and not (headed or counted)

    def between(self, start: int, stop: int) -> "Sheet":
        if (start, stop) == (0, len(self)):
            return self
        left_out = [*self.line_numbers[:start], *self.line_numbers[stop:]]
        titles = notice("lines_left_out", lines=left_out, numbers=", ".join(map(str, left_out)))
        return replace(
            self,
            lines=_without_margin(self.lines[start:stop], self.delimiter),
            line_numbers=self.line_numbers[start:stop],
            notices=(*self.notices, titles),
        )


def _closed(cell: str) -> bool:
    return cell.count('"') % 2 == 0


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if '"' not in line:
            return line.split()
        return [bare or inside.replace('""', '"') for inside, bare in _WORD.findall(line)]
    if '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    if " " in line or "\u00a0" in line or (delimiter != "\t" and "\t" in line):
        return [cell.strip() for cell in cells]
    return cells


def joined(cells: list[str], delimiter: str | None = "\t") -> str:
    """The line that `split` cuts into these cells."""
    csv.writer(line := io.StringIO(), delimiter=delimiter or " ").writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def sheets(text: str, hints: Hints) -> Iterator[Sheet]:
    """The likeliest way to cut the text into cells, then any other that could be meant."""
    declared = re.match(r'"?sep=([,;\t|])"?\r?\n', text)
    lines, line_numbers = _lines(text[declared.end() :] if declared else text)
    if not lines:
        raise refusal("empty_file")
    whole = Sheet(lines, line_numbers, None)
    probe = [lines[row][:1500] for row in whole.sample()]
    delimiter = declared[1] if declared else next((d for d in "\t;,|" if _parts(probe, d)), None)
    if delimiter is None and (hints.features or hints.paths or hints.columns):
        delimiter = next((d for d in "\t;,|" if _parts_words(probe, d)), None)
    if hints.features:
        long = (line for line in lines if len(line) >= hints.limits.max_columns)
        widest = max((line.count(delimiter or " ") + 1 for line in long), default=0)
        hints.limits.check("max_columns", widest, "columns")
    yield _made_plain(replace(whole, delimiter=delimiter), hints)
    # Commas may be decimal marks between spaces.
    words = [word for line in probe if line[0] != "#" for word in line.split()[-1:]]
    joined = [word for word in words if "," in word.rstrip(",")]
    if delimiter == "," and not declared and joined and all(map(is_number, joined)):
        yield _made_plain(whole, hints)


def _made_plain(sheet: Sheet, hints: Hints) -> Sheet:
    """Without comments, with its decimal mark, and with the usual words for gaps and bounds."""
    sheet = _marked(_without_comments(_with_gaps(sheet, hints)), hints)
    if (stand_ins := hints.stand_ins) is None:
        return sheet
    lines = list(sheet.lines)
    for row, line in enumerate(lines):
        if any(sign in line for sign in BOUND_SIGNS):
            cells = sheet.cells(row)
            if sheet.delimiter is None and '"' not in line:
                cells = _LONE_SIGN.sub(r"\1", line).split()
            if (plain := stand_ins.in_cells(cells, sheet.mark)) != cells:
                lines[row] = joined(plain, sheet.delimiter)
    return replace(sheet, lines=lines)


def _lines(text: str) -> tuple[list[str], list[int]]:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MOST_LINES:
        raise LimitError(notice("too_large.lines", most=MOST_LINES))
    raw = text.split("\n")
    if '"' in text:
        for k, line in enumerate(raw):
            if line.count('"') % 2 and _QUOTE_OPEN.search(line[-2000:]):
                # A quoted label with line breaks in it.
                for end in range(k + 1, min(k + 1000, len(raw))):
                    if raw[end].count('"') % 2:
                        raw[k : end + 1] = ["\n".join(raw[k : end + 1])] + [""] * (end - k)
                        break
                else:
                    break
    line_numbers = [k for k, line in enumerate(raw, 1) if not _BLANK.fullmatch(line)]
    return [raw[k - 1] for k in line_numbers], line_numbers


def _parts(lines: list[str], delimiter: str) -> bool:
    """Whether this delimiter parts the numbers from each other."""
    lines = [line for line in lines if not re.match(r"#[\s#]", line)] or lines
    cut = [split(line, delimiter)[:40] for line in lines if re.search(r"\d", line)]
    cut = [cells for cells in cut if len(cells) > 1]

    def single(cell: str) -> bool:
        # Only between semicolons is 1 200 one number.
        return is_number(cell) and (delimiter == ";" or " " not in cell)

    good = sum(single(cell) for cells in cut for cell in cells)
    bad = sum(
        not single(cell) and sum(map(is_number, re.split(r"[\s;,]+", cell)[-2:])) == 2
        for cells in cut
        for cell in (cells[1:] if delimiter != "," and len(cells) > 2 else cells)
    )
    numeric_lines = sum(any(map(is_number, re.split(r"[\s;,|\"]+", line))) for line in lines)
    return 2 * len(cut) >= numeric_lines and good > 2 * bad


def _parts_words(lines: list[str], delimiter: str) -> bool:
    """Whether it cuts every line alike, in a table that has too few numbers to tell by."""
    cut = [split(line, delimiter) for line in lines if not line.startswith("#")]
    if delimiter == "," and any(re.search(r"\s[-+]?\d+,\d+(\s|$)", line) for line in lines):
        return False
    return len({len(cells) for cells in cut}) == 1 and all(len(trimmed(c)) > 1 for c in cut)


def _with_gaps(sheet: Sheet, hints: Hints) -> Sheet:
    """The user's words for an empty cell, spelled as any reader knows them. A first cell stays,
    since it may be a label."""
    if not (words := Gaps.of(hints).words):
        return sheet
    lines = list(sheet.lines)
    for row, line in enumerate(lines):
        if any(word in line.casefold() for word in words):
            first, *rest = sheet.cells(row)
            rest = ["NaN" if cell.casefold() in words else cell for cell in rest]
            lines[row] = joined([first, *rest], sheet.delimiter)
    return replace(sheet, lines=lines)


def _without_comments(sheet: Sheet) -> Sheet:
    lines, line_numbers = sheet.lines, sheet.line_numbers
    marked = [
        k for k, line in enumerate(lines) if line[:40].lstrip(' "').startswith(("#", "//", "% "))
    ]
    if comments := {k for k in marked if _is_comment(sheet, k)}:
        line_numbers = [number for k, number in enumerate(line_numbers) if k not in comments]
        lines = [line for k, line in enumerate(lines) if k not in comments]
    if not lines:
        raise refusal("empty_file.comments")
    return replace(sheet, lines=_without_margin(lines, sheet.delimiter), line_numbers=line_numbers)


def _without_margin(lines: list[str], delimiter: str | None) -> list[str]:
    """Drop columns that are empty on the left of every line."""
    if not delimiter or not all(line.startswith(delimiter) for line in lines):
        return lines
    margin = min(len(line) - len(line.lstrip(delimiter)) for line in lines)
    return [line[margin:] for line in lines]


def _is_comment(sheet: Sheet, row: int) -> bool:
    """A line may begin with # and yet be a header (#OTU ID) or the row of an object (#1)."""
    cells = trimmed(sheet.cells(row))
    if not cells or re.match(r"#(\s|#)|//|% ", sheet.lines[row].lstrip(' "')):
        named = sheet.delimiter and _names_the_columns(sheet, row, cells)
        return not (named or (sheet.delimiter and _heads(sheet, row, cells[1:])))
    if len(cells) > 1 and sheet.delimiter and re.fullmatch(r"(?i)#\w*[ _]?id", cells[0]):
        return False
    if _names_the_columns(sheet, row, cells):
        return False
    is_row = len(cells) > 1 and is_value(cells[-1]) and all(map(is_value, cells[2:3]))
    next_is_row = row + 1 < len(sheet) and len(trimmed(sheet.cells(row + 1))) == 2
    return not (is_row or (len(cells) == 1 and next_is_row) or _heads(sheet, row, cells[1:]))


def _names_the_columns(sheet: Sheet, row: int, cells: list[str]) -> bool:
    """Words, as many as the next line has cells, right above the first row of values."""
    if len(cells) < 3 or row + 1 == len(sheet) or any(map(is_value, cells)):
        return False
    if sheet.delimiter is None and not re.search(
        r"(?i)\b(iid1|dist\w*|weights?)\b", " ".join(cells)
    ):
        return False
    first = all(line.lstrip().startswith("#") for line in islice(sheet.lines, min(row, 200)))
    below = sheet.cells(row + 1)
    is_row = not below[0].startswith("#") and 2 * sum(map(is_number, below[2:])) >= len(below) - 2
    return first and is_row and len(below) == len(cells) and bool(below[0])


def _heads(sheet: Sheet, row: int, names: list[str]) -> bool:
    below = range(row + 1, min(row + 3, len(sheet)))
    return len(below) == 2 and all(sheet.cells(k)[0] in names for k in below if sheet.cells(k))


def _marked(sheet: Sheet, hints: Hints) -> Sheet:
    if hints.decimal is not None:
        return replace(sheet, mark="." if hints.decimal == "point" else ",")
    sign = '"' if sheet.delimiter == "," else ","
    signed = islice((k for k, line in enumerate(sheet.lines) if k and sign in line), 20)
    chosen = [row for row in {*sheet.sample(), *signed} if row or len(sheet) < 3]
    rows = [split(sheet.lines[row][:2000], sheet.delimiter) for row in chosen]
    # The first column may hold labels such as 1.10, so it counts only if nothing else does.
    cells = [c for row in rows for k, c in enumerate(row[1:40]) if k or not c.isdigit()]
    if len(sheet) < 3 or not any(re.search(r"\d[.,]\d", cell) for cell in cells):
        cells += [cell for row in rows for cell in row[:1] if not cell.isdigit()]
    with collecting() as doubts:
        mark = numbers.decimal_mark(cells, sheet.delimiter)
    return replace(sheet, mark=mark, notices=tuple(doubts))
