"""The files in `examples/` for the other models."""

from tests.support.processes import ROOT

EXAMPLES = ROOT / "examples"
TASTERS = sorted((EXAMPLES / "tasters").iterdir())
RANKINGS, RANGES, SURVEYED = (
    EXAMPLES / f"{name}.csv" for name in ("rankings", "ranges", "surveyed")
)
