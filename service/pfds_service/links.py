"""The addresses that belong to a job."""

from typing import Any

PARTS = {
    "self": "",
    **{
        part: f"/{part}"
        for part in (
            *("cancel", "finish", "configuration", "trajectory", "events", "placements"),
            *("point_stress", "attributes", "rivals", "archive", "pairs", "objects", "tests"),
        )
    },
    "configurations": "/trajectory/configurations",
    "map": "/plots/map.svg",
}
NAMES = (*PARTS, "page")


def with_links(job: dict[str, Any], root: str) -> dict[str, Any]:
    links = {name: f"{root}/v1/jobs/{job['id']}{part}" for name, part in PARTS.items()}
    return job | {"links": links | {"page": f"{root}/?job={job['id']}"}}
