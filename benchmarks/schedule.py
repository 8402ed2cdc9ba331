"""Morse in one dimension with the paper's 10,001 λs, against the equations in plain numpy."""

import numpy as np
from scipy.spatial.distance import squareform

import pfds
from benchmarks.measuring import condensed, header, in_turns, row
from tests.support.plain import plain_trajectory


def main() -> None:
    square, lambdas = squareform(condensed("morse")), np.linspace(0, 10, 10_001)
    found = in_turns(
        {
            "plain": lambda: plain_trajectory(square, 1 - np.eye(36), 1, lambdas, cutoff=1e-10),
            "pfds": lambda: pfds.solve(square, dimensions=1, lambdas=lambdas, cutoff=1e-10),
        },
        turns=7,
    )
    (table, plain), (result, ours) = found.values()
    iterations = sum(line.iterations for line in result.trajectory)
    header("", "Rows", "Iterations", "Stress", "Seconds")
    row("Plain numpy", len(table), int(table[:, 3].sum()), f"{table[-1, 1]:.10f}", f"{plain:.2f}")
    row("pfds", len(result.trajectory), iterations, f"{result.stress:.10f}", f"{ours:.2f}")
    print(f"\npfds is {plain / ours:.1f} times as fast.")
