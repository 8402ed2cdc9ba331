"""What is studied once the map is found."""

from pydantic import (
    Field,
)

from pfds.options.validation import Strict
from pfds_solver.problem import Stability


class AnalysisOptions(Strict):
    permutations: int | None = Field(None, ge=0)
    """For the attributes' p-values; 0 for none. Default: 999, and fewer in large problems."""
    scree: int | None = Field(None, ge=1)
    """Also find the best map in each of 1 to this many dimensions."""
    stability: Stability | None = None
    """Refit without each object, on resampled features or sources, or on shuffled pairs."""
    replicates: int = Field(200, ge=2)
    """For the bootstrap and the permutation test."""
