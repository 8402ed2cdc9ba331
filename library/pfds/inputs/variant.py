"""A kind of problem other than one free map of one matrix. Each has a module that defines one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pfds.analysis.finished import Finished, Report
from pfds.options import Options


@dataclass(frozen=True)
class Variant:
    words: str
    """What a sentence calls it."""
    refuses: Callable[[Options], Iterable[str]]
    """Those of these options that it cannot be used with."""
    report: Callable[[Finished], Report]
    """Its part of the result. It also warns of what the finished map shows."""


def of_a_plain_matrix(options: Options) -> list[str]:
    """The options that are set and need one free map of one matrix."""
    asked = {
        "lambdas": options.lambdas != "auto",
        "certify": options.certify,
        "stability": options.stability,
    }
    return [name for name, value in asked.items() if value]
