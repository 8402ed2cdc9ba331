"""Jobs that last long enough to be disturbed, and what they give when they are not."""

from functools import cache

import numpy as np

import pfds
from tests.support.data import cloud, noise

LONG = {"dissimilarities": cloud(60).tolist(), "lambdas": {"stop": 3, "count": 40_001}}
SEARCH = {"dissimilarities": noise(40).tolist(), "effort": 12}
BOOTSTRAP = {
    "features": np.random.default_rng(0).random((20, 8)).tolist(),
    "stability": "bootstrap",
    "replicates": 60,
    "scree": 3,
    "search_rounds": 40,
}
REQUESTS = {"LONG": LONG, "SEARCH": SEARCH, "BOOTSTRAP": BOOTSTRAP}
LEASE = {"lease_seconds": 2}


@cache
def undisturbed(name):
    result = pfds.solve(**REQUESTS[name])
    return result.model_dump(mode="json"), [row.model_dump() for row in result.trajectory]


def assert_as_undisturbed(service, job_id, name="LONG"):
    job = service.finished(job_id)
    assert job["status"] == "succeeded", job
    assert (job["result"], service.rows(job_id)) == undisturbed(name)


def said(process, message, job_id):
    return sum(e["message"] == message and e.get("job_id") == job_id for e in process.events())
