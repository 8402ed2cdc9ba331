"""Where warnings go, so that no function need pass them on."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pfds.notices.record import Notice
from pfds.notices.sentences import Offer, notice

MOST_OF_A_CODE = 10
_found: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    """A list that gets the warnings given inside the block, which go no further."""
    token = _found.set(found := list[Notice]())
    try:
        yield found
    finally:
        _found.reset(token)


@contextmanager
def tentative() -> Iterator[None]:
    """An attempt whose warnings count only if it succeeds."""
    with collecting() as found:
        yield
    note(*found)


def note(*notices: Notice) -> None:
    """Give these warnings to the innermost `collecting`. Outside any, nobody is listening."""
    if (found := _found.get()) is not None:
        found += notices


def warn(key: str, /, *offers: Offer, field: str | None = None, **values: Any) -> None:
    """Give the warning that `notice` makes of the arguments."""
    note(notice(key, *offers, field=field, **values))


def abridged(notices: list[Notice]) -> list[Notice]:
    """The first few of each code, and a count of the rest."""
    seen: Counter[str] = Counter()
    kept = []
    for each in notices:
        seen[each.code] += 1
        if seen[each.code] <= MOST_OF_A_CODE:
            kept.append(each)
    more = len(notices) - len(kept)
    return [*kept, notice("more_notices", count=more)] if more else kept
