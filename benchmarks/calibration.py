"""How often each test rejects, each sentence is said and each region covers, in simulations."""

from benchmarks.measuring import header, row
from tests.support import calibration as studies

PLAN = (
    (studies.one_factor, "objects", (12, 60), 1000),
    (studies.two_factors, "objects", (12, 48), 1000),
    (studies.repeated_measures, "subjects", (10, 24), 1000),
    (studies.blocks, "blocks", (5, 16), 1000),
    (studies.unrelated_columns, "objects", (8, 20), 400),
    (studies.random_order, "objects", (8, 20), 400),
    (studies.one_map_for_all, "sources", (4, 10), 300),
    (studies.group_regions, "members", (3, 20), 4000),
    (studies.object_regions, "columns", (4, 32), 15),
)


def main() -> None:
    header("Claim", "Sizes", "Runs", "Small", "Ordinary")
    for study, what, sizes, runs in PLAN:
        small, ordinary = (studies.rates(study, size, runs) for size in sizes)
        for claim in small:
            shares = (f"{100 * found[claim]:.1f} %" for found in (small, ordinary))
            row(claim, f"{sizes[0]}, {sizes[1]} {what}", f"{runs:,}", *shares)
