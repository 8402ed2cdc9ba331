"""Finding the columns that a user names."""

from collections.abc import Iterable
from difflib import get_close_matches

from pfds.errors import refusal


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
            folded = {name.casefold(): name for name in names[:2000]}
            close = [folded[name] for name in get_close_matches(item[:100].casefold(), folded, 1)]
            raise refusal(
                "no_such_column",
                name=field,
                wanted=[item],
                close=close[0] if close else None,
                names=None if close else names,
            )
    if len(set(found)) < len(found):
        raise refusal("invalid_value.column_twice", name=field)
    return found
