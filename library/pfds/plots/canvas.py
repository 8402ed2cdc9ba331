"""The look that all plots share, and turning a figure into bytes."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text
from noto_cjk_sans_jp_regular import FONT_PATH

from pfds.errors import refusal
from pfds.notices import remedies

BLUE, ORANGE, GREY, INK = "#1f5fa8", "#c8551b", "#8a94a0", "#1c2430"
MUTED = "#56606c"
MOST_PIXELS = 40_000_000
MANY = 3000
"""Past this many marks, an SVG or a PDF holds them as one picture instead of as shapes."""


@cache
def _style() -> dict[Any, Any]:
    fonts = font_manager.fontManager
    fonts.addfont(str(FONT_PATH))
    # It has one weight, and matplotlib complains of every bold text unless that serves for both.
    fonts.ttflist.append(replace(fonts.ttflist[-1], weight=700))
    return {
        "font.family": ["DejaVu Sans", "Noto Sans CJK JP", "sans-serif"],
        # Labels are users' text, never mathematics.
        "text.parse_math": False,
        "text.usetex": False,
        "text.color": INK,
        "text.hinting": "none",
        "svg.fonttype": "none",
        "svg.hashsalt": "pfds",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.labelcolor": INK,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-3, 8),  # so that grid references are written out
        "axes.labelpad": 3,
        "xtick.major.size": 3,
        "ytick.major.size": 3,
        "xtick.major.pad": 2,
        "ytick.major.pad": 2,
        "xtick.color": GREY,
        "ytick.color": GREY,
        "xtick.labelcolor": INK,
        "ytick.labelcolor": INK,
        "legend.frameon": False,
    }


def font_size(width: float) -> float:
    """In points, on paper, for a figure so many inches wide."""
    return 7 if width < 4.5 else 8 if width < 6 else 9


@contextmanager
def styled(width: float) -> Iterator[None]:
    style: dict[Any, Any] = _style() | {"font.size": font_size(width)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # A script that neither font has shows as boxes in a PNG; the SVG keeps its text.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


class Picture(Figure):
    """A figure that is saved in the style it was laid out in, and that a notebook can show."""

    not_in_svg: Sequence[Text] = ()

    def savefig(self, *arguments: Any, **options: Any) -> None:
        form = options.get("format") or str(arguments[0] if arguments else "").rpartition(".")[2]
        for text in self.not_in_svg:
            text.set_visible(form != "svg")
        with styled(self.get_figwidth()), matplotlib.rc_context({"pdf.fonttype": _font_type(self)}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return saved(self, "png", 110)


def saved(figure: Figure, form: str, dpi: int | None) -> bytes:
    width, height = figure.get_size_inches()
    most = int((MOST_PIXELS / (width * height)) ** 0.5)
    if dpi is not None and dpi > most and (form == "png" or figure.findobj(_is_picture)):
        raise refusal(
            "invalid_plot.pixels",
            remedies.at_most("dpi", most),
            at="/dpi",
            width=width,
            height=height,
            most=MOST_PIXELS,
        )
    undated: dict[str, dict[str, None]] = {
        "svg": {"Date": None, "Creator": None},
        "png": {"Software": None},
        "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    }
    dpi = dpi or min(most, 300 if form == "pdf" else 200)
    file = io.BytesIO()
    figure.savefig(file, format=form, dpi=dpi, metadata=undated[form])
    return file.getvalue()


def _is_picture(artist: Artist) -> bool:
    return bool(artist.get_rasterized())


def _font_type(figure: Figure) -> int:
    """Journals want TrueType (42), but the CJK font's outlines can be embedded only as Type 3."""
    return 3 if _lacking(_letters(figure), font_manager.findfont("DejaVu Sans")) else 42


def lacks_letters(figure: Figure) -> bool:
    others = _lacking(_letters(figure), font_manager.findfont("DejaVu Sans"))
    return bool(others and _lacking(others, str(FONT_PATH)))


def _letters(figure: Figure) -> set[str]:
    return {c for text in figure.findobj(Text) for c in text.get_text()} - {"\n"}


def _lacking(letters: set[str], path: str) -> set[str]:
    font = font_manager.get_font(path)
    return {c for c in letters if not font.get_char_index(ord(c))}
