"""Following a map of which a tenth of the objects is replaced, beside a fresh map."""

import pandas as pd

import pfds
from benchmarks.measuring import header, in_turns, mixture, row, warm_up


def _one(n: int) -> None:
    pool = pd.DataFrame(mixture(n + n // 10)).rename(index="o{}".format)
    old, today = pfds.solve(features=pool[:n]), pool[n // 10 :]
    works = {
        "fresh": lambda: pfds.solve(features=today),
        "follow": lambda: pfds.solve(features=today, follow=old),
    }
    (fresh, usual), (result, seconds) = in_turns(works, 3).values()
    excess = f"{100 * (result.stress / fresh.stress - 1):+.2f} %"
    row(f"{n:,}", f"{seconds / usual:.2f}", len(result.movement.moved), excess)


def main() -> None:
    warm_up()
    header("Objects", "Time, over a fresh map's", "Moved", "Stress, over a fresh map's")
    for n in 80, 500, 2000, 6000, 50_000:
        _one(n)
