"""What is learnt and done on the way from a user's table to a problem."""

from dataclasses import dataclass, field

from pfds.schema.inspection import Input
from pfds_solver.arrays import Floats


@dataclass
class Notes:
    columns: list[str] = field(default_factory=list)
    columns_left_out: list[str] = field(default_factory=list)
    objects_left_out: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    shift: float | Floats = 0.0
    """What was added to every dissimilarity, or to each serum's, and so must be to new ones."""

    def as_input(self, objects: int) -> Input:
        return Input(
            objects=objects,
            columns=self.columns,
            columns_left_out=self.columns_left_out,
            objects_left_out=self.objects_left_out,
            steps=self.steps,
        )
