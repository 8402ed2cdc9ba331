"""The addresses that belong to a job, a batch or a data set."""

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


def with_links(document: dict[str, Any], root: str, kind: str = "job") -> dict[str, Any]:
    own_id = document["id"]
    if kind == "dataset":
        links = {"self": f"{root}/v1/datasets/{own_id}", "jobs": f"{root}/v1/jobs?dataset={own_id}"}
    elif kind == "batch":
        own = f"{root}/v1/batches/{own_id}"
        links = {"self": own, "cancel": f"{own}/cancel", "results": f"{own}/results"}
        links["jobs"] = f"{root}/v1/jobs?batch={own_id}"
    else:
        links = {name: f"{root}/v1/jobs/{own_id}{part}" for name, part in PARTS.items()}
        links["page"] = f"{root}/?job={own_id}"
    return document | {"links": links}
