"""The options as arguments in Python."""

import pydoc

import pytest

import pfds
from pfds.options import DATA, ENVELOPE, Options
from pfds.options.arguments import Arguments
from pfds.options.data import Reference


def test_every_field_of_a_job_is_an_argument():
    assert {*Arguments.__annotations__, "dissimilarities"} == {
        *Options.model_fields,
        *DATA,
        *ENVELOPE,
        *Reference.model_fields,
    }


@pytest.mark.parametrize(
    "function", [pfds.solve, pfds.inspect, pfds.Client.solve, pfds.Client.submit]
)
def test_help_shows_every_option_with_its_meaning(function):
    text = " ".join(pydoc.plain(pydoc.render_doc(function)).split())
    assert [
        name for name in (*Options.model_fields, *DATA, *ENVELOPE) if f"{name}:" not in text
    ] == []
    assert [
        name for name, f in Options.model_fields.items() if f.description[:30] not in text
    ] == []
