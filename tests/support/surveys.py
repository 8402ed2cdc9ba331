"""A made-up survey of twelve plots, and the ways in which a request can reach pfds."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from pfds.client.request import form_of
from pfds.inputs import forms
from pfds.inputs.paths import with_files_read
from pfds.inputs.rereading import applied
from pfds.inputs.submission import prepare
from pfds.limits import Limits

_RANDOM = np.random.default_rng(25)
PLOTS = [f"P{k}" for k in range(1, 13)]
TREES = ["ash", "elm", "fir", "oak", "yew", "box", "bay"]
_MEANS = 14 * np.exp(-((np.linspace(0, 6, 12)[:, None] - np.arange(7)) ** 2) / 4)
COUNTS = pd.DataFrame(_RANDOM.poisson(_MEANS), pd.Index(PLOTS, name="plot"), TREES)
ZONES = pd.Series(np.repeat(["dry", "mid", "wet"], 4), COUNTS.index, name="zone")
DEPTHS = pd.Series(_RANDOM.uniform(2, 9, 12).round(1), COUNTS.index, name="depth")


def csv(frame, **how):
    return frame.to_csv(**how).encode()


def read(**fields):
    """The submission, which must be the same in process and from what `Client` sends."""
    limits = Limits()
    own = prepare(with_files_read(fields, limits), limits)
    sent = prepare(forms.fields_of(form_of(fields), limits), limits)
    assert (own.labels, own.attributes, own.warnings) == (
        sent.labels,
        sent.attributes,
        sent.warnings,
    )
    np.testing.assert_equal(asdict(own.problem), asdict(sent.problem))
    return own


def remedied(code, **fields):
    """The submission once the first remedy of the notice with this code is applied."""
    (found,) = (notice for notice in read(**fields).notices if notice.code == code)
    return read(**applied(fields, found.remedies[0]))


def attributes(submission):
    """Each attribute's values: numbers, or the names of groups, with None where it has none."""
    named, rows = submission.attributes, submission.problem.study.attributes
    return {
        name: [None if v != v else groups[int(v)] if groups else v for v in row.tolist()]
        for name, groups, row in (
            zip(named.names, named.groups, rows, strict=True) if named else ()
        )
    }
