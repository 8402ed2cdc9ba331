"""Graphs with weights δ⁻², against s_gd2: its full layout, and its sparse one past 10,000 nodes."""

import numpy as np
import s_gd2

import pfds
from benchmarks.measuring import header, row, timed
from tests.support.networks import GRAPHS, as_sparse, graph, graph_stresses

PIVOTS = 200
SIZES = {100: GRAPHS, 1000: GRAPHS, 3000: GRAPHS, 12_000: GRAPHS, 100_000: ["Triangle mesh"]}


def main() -> None:
    header("Graph", "Nodes", "pfds", "s_gd2")
    for size, names in SIZES.items():
        for name in names:
            edges = graph(name, size).astype(np.int32)
            result, ours = timed(pfds.solve, as_sparse(edges), paths=True, weight_power=-2)
            n, ends = len(result.labels), np.ascontiguousarray(edges.T)
            if n > 10_000:
                x, theirs = timed(s_gd2.layout_sparse, *ends, PIVOTS, random_seed=1)
            else:
                x, theirs = timed(s_gd2.layout, *ends, random_seed=1)
            # A few hundred sources would rank two maps wrongly by some per cent.
            sources = n if n < 20_000 else 5000
            own, other = graph_stresses(edges, [result.configuration, x], sources)
            peer = f"{100 * (other / own - 1):+.3f} %, {theirs / ours:.2f} × as long"
            row(name, f"{n:,}", f"{own:.6f} in {ours:.1f} s", peer)
