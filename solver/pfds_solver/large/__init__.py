"""More objects than a matrix can hold: a map of a sample, extended to the rest.

sampling   a core, whose matrix is the `Problem`; some thousands of anchors; pairs to judge by
(the usual stages map the core, which settles the arrangement)
extension  the anchors are placed and refined, and then every row against the anchors alone
graph      both of those for a graph, whose δ are shortest paths
estimates  the fit, from the sampled pairs
"""
