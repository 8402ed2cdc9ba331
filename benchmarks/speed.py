"""Tables of about 2,000 objects in two dimensions, against the peers, at the median seed."""

import numpy as np

from benchmarks.cases import LARGER
from benchmarks.measuring import header, row, warm_up
from benchmarks.middle import percent, runs_of


def main() -> None:
    warm_up()
    header("Data", "quick", "standard", "s_gd2", "scikit-learn", "Seeds' times")
    for name, fields in LARGER.items():
        runs = runs_of(fields(), ("quick", "standard"), 20, 5)
        middle = {tool: np.median(each, axis=0) for tool, each in runs.items()}
        quick, standard = middle["quick"][1], middle["standard"][1]
        ours = [f"{percent(middle[e][0])} in {middle[e][1]:.2f} s" for e in ("quick", "standard")]
        theirs = [
            f"{percent(excess)}; {seconds / quick:.1f} and {seconds / standard:.1f} × as long"
            for excess, seconds in (middle["s_gd2"], middle["scikit-learn"])
        ]
        times = runs["standard"][:, 1]
        row(name, *ours, *theirs, f"{times.max() / times.min():.1f}")
