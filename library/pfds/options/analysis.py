"""What is studied once the map is found."""

from typing import Literal

from pydantic import Field, StrictStr

from pfds.options.validation import Strict
from pfds_solver.problem import Stability


class AnalysisOptions(Strict):
    permutations: int | None = Field(None, ge=0)
    """For the attributes' p-values; 0 for none. Default: 999, and fewer in large problems."""
    terms: list[StrictStr] | None = None
    """Attributes to test together by PERMANOVA. a:b is an interaction, and a*b all three terms."""
    term_tests: Literal["sequential", "marginal"] = "sequential"
    """Test each term after those before it, or after all the others."""
    strata: StrictStr | None = None
    """The attribute that names a subject, plot or block. Every p-value respects it."""
    scree: int | None = Field(None, ge=1)
    """Also find the best map in each of 1 to this many dimensions."""
    stability: Stability | None = None
    """Refit without each object, on resampled features or sources, or on shuffled data."""
    replicates: int = Field(200, ge=2)
    """For the bootstrap and the permutation test."""
