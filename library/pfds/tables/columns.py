"""Finding the columns that a user names."""

from collections.abc import Iterable

from pfds.errors import refusal
from pfds.notices.text import closest


def find(wanted: Iterable[str | int], names: list[str], field: str) -> list[int]:
    """Positions from 0. A name comes before a number, so that text and numbers mean the same."""
    # A header line may begin with # to look like a comment.
    position = {name.lstrip("#").strip(): k for k, name in enumerate(names[:1])}
    position |= {name: k for k, name in reversed(list(enumerate(names)))}
    found = []
    for item in map(str, wanted):
        if item in position:
            found.append(position[item])
        elif item.isascii() and item.isdigit() and len(item) < 10 and 0 < int(item) <= len(names):
            found.append(int(item) - 1)
        else:
            close = closest(item, names[:2000])
            raise refusal(
                "no_such_column",
                name=field,
                wanted=[item],
                close=close,
                names=names if close is None else None,
            )
    if len(set(found)) < len(found):
        raise refusal("invalid_value.column_twice", name=field)
    return found
