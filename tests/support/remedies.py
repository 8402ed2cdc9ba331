"""Following remedies, as a program would."""

import numpy as np

import pfds
from pfds.inputs.paths import with_files_read
from pfds.inputs.rereading import applied
from pfds.inputs.submission import prepare_with_table
from pfds.limits import Limits

MOST_STEPS = 3
LONGEST_MESSAGE = 1000


def answer(fields, limits):
    """The notices, and whether the request is accepted."""
    try:
        return prepare_with_table(with_files_read(fields, limits), limits)[0].notices, True
    except pfds.InputError as error:
        return error.notices, False


def dead_ends(fields, notices, limits=None, taken=()):
    """Each chain of remedies that brings its notice back, or ends in no map within three steps."""
    limits = limits or Limits()
    for notice in notices:
        assert len(notice.message) < LONGEST_MESSAGE, notice.message
        for remedy in notice.remedies:
            chain, after = (*taken, f"{notice.message} -> {remedy.label}"), applied(fields, remedy)
            later, accepted = answer(after, limits)
            if notice.message in [each.message for each in later]:
                yield (*chain, "the same notice")
            elif not accepted and (len(chain) == MOST_STEPS or not later[0].remedies):
                yield (*chain, later[0].message)
            elif not accepted:
                yield from dead_ends(after, later[:1], limits, chain)


def is_small(fields):
    return all(np.size(value) < 10**5 for value in fields.values() if isinstance(value, np.ndarray))
