"""What is studied once the map is found."""

from typing import Literal

from pydantic import Field, StrictStr

from pfds.analysis.holdout import HoldoutOptions
from pfds.analysis.scree import ScreeOptions
from pfds.analysis.stability import StabilityOptions


class AnalysisOptions(StabilityOptions, HoldoutOptions, ScreeOptions):
    permutations: int | None = Field(None, ge=0)
    """For the attributes' p-values; 0 for none. Default: 999, and fewer in large problems."""
    terms: list[StrictStr] | None = None
    """Attributes to test together by PERMANOVA. a:b is an interaction, and a*b all three terms."""
    term_tests: Literal["sequential", "marginal"] = "sequential"
    """Test each term after those before it, or after all the others."""
    strata: StrictStr | None = None
    """The attribute that names a subject, plot or block. Every p-value respects it."""
