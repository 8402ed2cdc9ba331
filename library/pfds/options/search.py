"""How the best map is looked for: the schedule of λ, the search and its limits."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    Field,
    ValidationError,
    field_validator,
)

from pfds.errors import refusal
from pfds.notices import remedies
from pfds.validation import Strict
from pfds_solver.arrays import Floats
from pfds_solver.policy import QUICK


class LambdaRange(Strict):
    """Evenly spaced values of λ."""

    start: float = Field(0, ge=0)
    stop: float = Field(gt=0, le=1e100)
    count: int = Field(ge=2)
    spacing: Literal["linear", "geometric"] = "linear"


Lambda = Annotated[float, Field(ge=0, le=1e100, strict=True)]
Multiple = Annotated[float, Field(gt=0)]
EFFORTS = {"quick": QUICK, "standard": 1.0, "thorough": 10.0}


class SearchOptions(Strict):
    lambdas: Literal["auto"] | list[Lambda] | LambdaRange = "auto"
    """auto, or a schedule for the paper's method: an increasing list, or start, stop and count."""
    effort: Literal["quick", "standard", "thorough"] | Multiple = "standard"
    """How long to search: quick (0.25), standard (1), thorough (10), or any such multiple."""
    search_rounds: int | None = Field(None, ge=0)
    """Try exactly this many maps instead. A given schedule is only searched on with this."""
    certify: bool | None = None
    """Insist on (or skip) the lower bound and the exact order. Default: by size."""
    time_limit: float | None = Field(None, gt=0)
    """Seconds of computing, after which the best map so far is the result."""
    seed: int = Field(0, ge=0, le=2**53)
    """The same input and seed give the same result."""
    tolerance: float = Field(1e-10, ge=0)
    """With a given schedule, a λ ends when the loss falls by less than this."""
    cutoff: float = Field(1e-6, ge=0)
    """A given schedule ends after the first λ whose penalty is under this."""
    max_iterations: int = Field(10_000, ge=1, le=10**9)
    """With a given schedule, the most iterations for one λ."""

    @field_validator("lambdas", mode="wrap")
    @classmethod
    def _schedule(cls, value: Any, handler: Any) -> Any:
        # Choosing the union's member first gives one clear error instead of three vague ones.
        if isinstance(value, Mapping):
            return LambdaRange.model_validate(value)
        if isinstance(value, tuple | range | np.ndarray):
            value = np.asarray(value).tolist()
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(
                'it must be "auto", a list of non-negative numbers, or an object with start, '
                "stop and count"
            ) from None

    @field_validator("effort", mode="wrap")
    @classmethod
    def _effort(cls, value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(
                'it must be "quick", "standard", "thorough" or a number above 0'
            ) from None

    def multiple_of_effort(self) -> float:
        return EFFORTS[self.effort] if isinstance(self.effort, str) else self.effort

    def lambda_count(self) -> int:
        given = self.lambdas
        return 0 if given == "auto" else len(given) if isinstance(given, list) else given.count

    def schedule(self) -> Floats | None:
        """The given values of λ, with 0 in front."""
        given = self.lambdas
        if given == "auto":
            return None
        if isinstance(given, list):
            values = np.array(given, float)
        elif given.spacing == "linear":
            values = np.linspace(given.start, given.stop, given.count)
        elif given.start > 0:
            values = np.geomspace(given.start, given.stop, given.count)
        else:
            raise refusal("invalid_value.geometric", remedies.AUTOMATIC, at="/lambdas/start")
        if not len(values):
            raise refusal("invalid_value.no_lambdas", remedies.AUTOMATIC, at="/lambdas")
        if len(falls := np.flatnonzero(np.diff(values) <= 0)):
            k = int(falls[0])
            raise refusal(
                "invalid_value.falling",
                remedies.AUTOMATIC,
                at=f"/lambdas/{k + 1}" if isinstance(given, list) else "/lambdas",
                later=values[k + 1],
                earlier=values[k],
            )
        return values if values[0] == 0 else np.append(0.0, values)
