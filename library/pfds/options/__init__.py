"""The fields of a job, by what they govern: reading, the model, the search and the analyses."""

from pfds.options.data import DATA, ENVELOPE, MATRICES, Envelope
from pfds.options.job import Options, options_in
from pfds.options.model import loss_name
from pfds.options.reading import (
    LISTS,
    Column,
    Conversion,
    Layout,
    Metric,
    Missing,
    Negative,
    Step,
    usual_spelling,
)
from pfds.options.search import LambdaRange
from pfds.validation import Strict, validated

__all__ = [
    "DATA",
    "ENVELOPE",
    "LISTS",
    "MATRICES",
    "Column",
    "Conversion",
    "Envelope",
    "LambdaRange",
    "Layout",
    "Metric",
    "Missing",
    "Negative",
    "Options",
    "Step",
    "Strict",
    "loss_name",
    "options_in",
    "usual_spelling",
    "validated",
]
