"""The analyses that fit the data again. Each module holds its options, checks and report."""

from pfds.analysis import scree, stability

ANALYSES = scree, stability
"""Each has `check(options, n, dimensions)`, which refuses, and `report(finished)`."""
