"""What is fitted: the map's dimensions, the level of the data and the weights."""

from pydantic import (
    Field,
)

from pfds.validation import Strict
from pfds_solver.problem import Conditionality, Level, SourceModel, Ties


def loss_name(guarded: bool, normalized: bool) -> str:
    return "guarded loss" if guarded else "normalized stress" if normalized else "raw stress"


class ModelOptions(Strict):
    dimensions: int = Field(2, ge=1)
    """Dimensions of the map, from 1 to n − 1."""
    level: Level = Level.RATIO
    """Fit the dissimilarities themselves (ratio), a line or a curve in them, or their order."""
    ties: Ties = Ties.PRIMARY
    """At the ordinal level: equal dissimilarities may differ (primary) or not (secondary)."""
    knots: int = Field(2, ge=0, le=20)
    """At the spline level: its inner knots."""
    model: SourceModel = SourceModel.INDSCAL
    """Each source stretches the map's axes (indscal), or any directions (idioscal), or neither."""
    conditionality: Conditionality = Conditionality.TABLE
    """Compare preferences across the table, or within a row; level then defaults to ordinal."""
    weight_power: float | None = Field(None, ge=-10, le=10)
    """Multiply the weights by δ to this power: −1 is Sammon's map, −2 the usual graph layout."""
    normalize: bool = True
    """Scale the table so that ½ Σ w δ² = 1. If false, it is in the input's units."""

    @property
    def table_stress(self) -> str:
        """What the stress in the table and the progress is called, to tell it from Stress-1."""
        return loss_name(False, self.normalize)

    def table_loss(self, unfolding: bool) -> str:
        return loss_name(unfolding and not self.is_plain, self.normalize)

    @property
    def is_plain(self) -> bool:
        """Whether all dissimilarities are fitted as they stand."""
        return self.level is Level.RATIO and self.conditionality is Conditionality.TABLE
