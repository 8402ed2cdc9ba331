"""The mathematics of penalized full-dimensional scaling. Internal: use `pfds`.

Notation follows de Leeuw, "Global Minima by Penalized Full-dimensional Scaling" (2019):

    δ, w      dissimilarities and weights of the pairs of n objects
    Z = [X|Y] a configuration; X has the p wanted dimensions and Y the extra ones
    d         the distances between the points of Z
    σ(Z)      ½ Σ w (δ − d)² over pairs, the stress
    V, B(Z)   the Laplacians of w and of w δ / d, so that the gradient of σ is (V − B(Z)) Z
    τ(Y)      ½ tr Y′VY, the penalty; tables print τ / 2, as the paper's do

Inside the solver δ is scaled so that ½ Σ w δ² = 1, which makes σ the normalised stress.
Configurations are held axes first, as (dimensions, n), and several at once as a *stack* of
shape (count, dimensions, n): numpy's inner loops then run along the long axis.

To read the solver, begin with `sequence`, which lists the stages that find a map, and `engine`,
the loop that takes their steps. `search.search` spends the budget that `work` counts.
"""
