"""Bounds, holdout and following, through each door of a service."""

import json

import numpy as np
import pytest

import pfds
from tests.support.answers import assert_problem
from tests.support.bounds import titre_table
from tests.support.data import cloud


def test_titres_give_one_result_and_one_table_by_every_door(service):
    table, options = titre_table(), {"conversion": "titre", "effort": 0.1, "holdout": 0.1}
    here = pfds.solve(preferences=table, **options)
    with pfds.Client(service.url) as client:
        there = client.solve(preferences=table, **options)
    assert there == here
    assert there.pairs().equals(here.pairs())
    job = service.solve({"preferences": table.reset_index().to_dict("list"), **options})
    assert job["result"]["configuration"] == here.configuration.tolist()
    assert job["result"]["holdout_error"] == here.holdout_error
    rows = service.http.get(job["links"]["self"] + "/pairs").json()["pairs"]
    assert [row["bound"] or "" for row in rows] == here.pairs()["bound"].fillna("").tolist()
    body = {"dissimilarities": table[:2].to_numpy().tolist()}
    placed = service.http.post(job["links"]["self"] + "/placements", json=body).json()
    assert placed["configuration"] == here.place(table[:2]).configuration.tolist()


def test_a_job_follows_another_by_its_id(service):
    request = {"dissimilarities": cloud(12).tolist(), "labels": list("abcdefghijkl")}
    first = service.solve(request | {"exclude_objects": ["l"]})
    later = request | {"exclude_objects": ["a"]}
    result = service.solve(later | {"follow": first["id"]})["result"]
    assert (result["movement"]["added"], result["movement"]["removed"]) == (["l"], ["a"])
    old = dict(zip(first["result"]["labels"], first["result"]["configuration"], strict=True))
    assert pfds.solve(**later, follow=old).configuration.tolist() == result["configuration"]
    with pfds.Client(service.url) as client:
        assert np.array_equal(
            client.solve(**later, follow=first["id"]).configuration, result["configuration"]
        )
    form = {name: (None, json.dumps(value)) for name, value in later.items()}
    answer = service.http.post("/v1/inspections", files=form | {"initial": (None, first["id"])})
    assert answer.status_code == 200


@pytest.mark.parametrize("field", ["follow", "initial"])
def test_a_job_that_is_not_there_cannot_be_followed(service, field):
    answer = service.http.post("/v1/jobs", json={"dissimilarities": [3, 4, 5], field: "0" * 24})
    error = assert_problem(answer, 422)["errors"][0]
    assert (error["code"], error["pointer"]) == ("cannot_follow", f"/{field}")
