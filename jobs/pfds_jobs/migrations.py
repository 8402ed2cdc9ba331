"""How records of earlier formats become records of the present one.

A change to what is stored raises `FORMAT`, and adds a step here under the number that it leaves
behind. Steps run on reading, so nothing in Redis is ever rewritten. `tests/stored/jobs/` holds what
each format wrote.
"""

from collections.abc import Callable
from typing import Any

from pfds.notices.record import uncoded

FORMAT = 4
"""Of jobs, inputs and results."""
CHECKPOINT_FORMAT = 5
"""Of the solver's state. A job whose checkpoint has another number starts again from its input."""

Fields = dict[str, Any]
STEPS: dict[tuple[int, str], Callable[[Fields], Fields]] = {
    (1, "Result"): lambda result: (
        dict.fromkeys(("input", "interpretation", "stability", "stress_standard_error"))
        | dict.fromkeys(("row_count", "distinctness"))
        | {
            name: []
            for name in ("attributes", "feature_scores", "scree", "rivals", "sources", "fixed")
        }
        | result
    ),
    (2, "Submission"): lambda submission: (
        {name: value for name, value in submission.items() if name != "warnings"}
        | {"notices": [uncoded(sentence) for sentence in submission["warnings"]]}
    ),
    (2, "Result"): lambda result: (
        {"notices": [uncoded(sentence).model_dump() for sentence in result["warnings"]]} | result
    ),
}
"""By a format and a record's tag: its fields in the next format. A new field of a dataclass needs
no step if its default suits older records."""


def migrated(tag: str, fields: Fields, stored_format: int) -> Fields:
    for version in range(stored_format, FORMAT):
        if step := STEPS.get((version, tag)):
            fields = step(fields)
    return fields


FIRST_FIELDS = {
    "Submission": "problem options labels missing_pairs layout weights_layout warnings",
    "Problem": "delta weights initial",
    "options": "dimensions level ties lambdas search_rounds certify time_limit seed weight_power "
    "metric conversion ceiling power symmetrize normalize tolerance cutoff max_iterations layout "
    "weights_layout header decimal encoding",
}
"""Those of format 1. A request's fingerprint leaves out later ones that are at their default, so
that its idempotency key still finds the job after an upgrade."""
FIRST_NAMES = {"notices": "warnings"}
"""What a fingerprint calls the fields that have been renamed since format 1."""
