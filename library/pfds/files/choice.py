"""The `sheet` option: one of a file's sheets, variables or matrices."""

from collections.abc import Sequence

from pfds.errors import refusal
from pfds.files.hints import Hints
from pfds.notices import remedies, warn


def asked_for(names: Sequence[str], hints: Hints, noun: str) -> int | None:
    """The position that `sheet` gives, if it is set. Text is a name first, and then a number."""
    if hints.sheet is None:
        return None
    wanted = str(hints.sheet)
    named = [k for k, name in enumerate(names) if name == wanted]
    named += [
        k for k, name in enumerate(names) if name.strip().casefold() == wanted.strip().casefold()
    ]
    numbered = [k for k in range(len(names)) if str(k + 1) == wanted]
    if found := (named + numbered if isinstance(hints.sheet, str) else numbered + named):
        return found[0]
    raise refusal(
        "no_such_sheet",
        noun=noun,
        name=wanted,
        names=names,
    )


def warn_of_others(names: Sequence[str], read: int, other: int, noun: str) -> None:
    """For a choice that the user did not make. `other` is one that could be read instead."""
    rest = [name for k, name in enumerate(names) if k != read]
    warn("other_sheets", remedies.sheet(names, other), noun=noun, name=names[read], others=rest)


def choose(names: Sequence[str], hints: Hints, noun: str) -> int:
    """Among equals: the one asked for, or else the first."""
    if (asked := asked_for(names, hints, noun)) is not None:
        return asked
    if len(names) > 1:
        warn_of_others(names, 0, 1, noun)
    return 0


def refuse_sheet(hints: Hints) -> None:
    if hints.sheet is not None:
        raise refusal("no_such_sheet.none", remedies.without("sheet"))
