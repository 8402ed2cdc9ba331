"""Users' text and numbers, made short and safe for a sentence."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


def plain(text: str) -> str:
    """The text with its control characters escaped, so that it cannot steer a terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    half = most // 2 - 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"


def quoted(text: object) -> str:
    """A user's text, short and on one line."""
    return repr(shortened(str(text), 60))


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that a mistyped one most resembles, whatever the case; None if none does."""
    folded = {each.casefold(): each for each in known}
    close = get_close_matches(name[:100].casefold(), folded, 1)
    return folded[close[0]] if close else None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(texts: Iterable[object], most: int = 5) -> str:
    """The first few in quotes, and a count of the rest."""
    items = list(texts)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(quoted(item) for item in items[:most]) + more
