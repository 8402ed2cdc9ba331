"""How records of earlier formats become records of the present one.

A change to what is stored raises `FORMAT`, and adds a step here under the number that it leaves
behind. Steps run on reading, so nothing in Redis is ever rewritten. `tests/stored/jobs/` holds what
each format wrote.
"""

from collections.abc import Callable
from typing import Any

from pfds.notices.record import uncoded
from pfds_solver.pairs.given import Dense, Given, Listed, Rectangle, Stacked
from pfds_solver.problem import NO_STUDY, Earlier, Graph, Problem, Study

FORMAT = 4
"""Of jobs, inputs and results."""
CHECKPOINT_FORMAT = 5
"""Of the solver's state. A job whose checkpoint has another number starts again from its input."""

Fields = dict[str, Any]


def _composed(flat: Fields) -> Fields:
    """A problem's parts, from the fields that up to format 3 stood side by side."""
    delta, weights, get = flat["delta"], flat["weights"], flat.get
    pairs: Given = Dense(delta, weights)
    if (ends := get("ends")) is not None:
        n = int(ends[1].max()) + 1 if get("fixed") is None else len(flat["fixed"])
        rows = get("row_count")
        pairs = Listed(delta, weights, ends, n=n)
        pairs = pairs if rows is None else Rectangle(delta, weights, ends, n=n, row_count=rows)
    elif get("sources") is not None:
        pairs = Stacked(delta, weights, sources=flat["sources"])
    study = NO_STUDY
    if get("attributes") is not None:
        study = Study(flat["attributes"], flat["group_counts"], get("design"))
    return {
        "pairs": pairs,
        "fixed": get("fixed"),
        "extension": get("features") or get("graph"),
        "earlier": None if get("initial") is None else Earlier(flat["initial"]),
        "study": study,
    }


def flattened(problem: Problem) -> Fields:
    """A problem's fields as a fingerprint takes them: side by side, in the order of format 3."""
    pairs, study, extension = vars(problem.pairs), problem.study, problem.extension
    return {
        "delta": pairs["delta"],
        "weights": pairs["weights"],
        "initial": problem.earlier and problem.earlier.places,
        "attributes": study.attributes if study else None,
        "group_counts": study.group_counts if study else None,
        "graph" if isinstance(extension, Graph) else "features": extension,
        "ends": pairs.get("ends"),
        "fixed": problem.fixed,
        "sources": pairs.get("sources"),
        "row_count": pairs.get("row_count"),
        "design": study.design,
        "senses": pairs["senses"],
        "followed": problem.follows or None,
    }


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
    (3, "Problem"): _composed,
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
