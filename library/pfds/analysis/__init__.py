"""The analyses that fit the data again. Each module holds its options, checks and report."""

from pfds.analysis import holdout, scree, stability

CHECKS = stability.check, scree.check
"""Each takes the options, the number of objects and the dimensions, and may refuse."""
REPORTS = scree.report, holdout.report, stability.report
