"""The options of a job: one model for HTTP, the command and Python."""

from collections.abc import Mapping
from typing import Any

from pfds.options.analysis import AnalysisOptions
from pfds.options.data import DATA, ENVELOPE, REFERENCE, Envelope
from pfds.options.model import ModelOptions
from pfds.options.reading import ReadingOptions
from pfds.options.search import SearchOptions
from pfds.validation import validated

EARLY_OPTIONS = (
    *("dimensions", "level", "ties", "knots", "model", "conditionality", "lambdas"),
    *("search_rounds", "certify", "time_limit", "seed", "weight_power", "metric", "conversion"),
    *("ceiling", "power", "symmetrize", "normalize", "tolerance", "cutoff", "max_iterations"),
    *("layout", "weights_layout", "header", "decimal", "encoding", "sheet", "transpose"),
    *("label_column", "columns", "exclude_columns", "exclude_objects", "missing", "standardize"),
    *("pseudocount", "negative", "paths", "categorical", "permutations", "scree", "stability"),
    "replicates",
)
"""Those that every client knows, in the order in which a request's fingerprint takes them."""


class Options(AnalysisOptions, ReadingOptions, SearchOptions, ModelOptions):
    """Everything about a job except its data."""

    @property
    def needs_a_matrix(self) -> bool:
        """Whether something is asked that cannot be done on a list of few pairs."""
        return self.lambdas != "auto" or bool(self.certify) or self.stability is not None

    def portable(self) -> dict[str, Any]:
        """As JSON, without the later options that are at their default. A client of an earlier
        release refuses an option that it does not know."""
        wanted = {*EARLY_OPTIONS, *self.model_dump(exclude_defaults=True)}
        return self.model_dump(mode="json", include=wanted)

    def filled(self, **values: Any) -> "Options":
        """Unlike `model_copy`, this does not count the values among the fields that were given."""
        return Options.model_construct(self.model_fields_set, **(dict(self) | values))


def options_in(fields: Mapping[str, Any]) -> tuple[Options, Envelope]:
    own = {name: v for name, v in fields.items() if name not in (*DATA, *ENVELOPE, *REFERENCE)}
    envelope = {name: fields[name] for name in ENVELOPE if name in fields}
    return validated(Options, own, [*DATA, *ENVELOPE, *REFERENCE]), validated(Envelope, envelope)
