"""Many jobs in one request, and their results in another."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from pfds.client import batches
from tests.support.answers import assert_problem
from tests.support.data import noise
from tests.support.processes import Service, until

FAST = {"search_rounds": 0}
ENDLESS = {"dissimilarities": noise(12).tolist(), "search_rounds": 10**6}


def jobs(count):
    return [{"dissimilarities": noise(6, k).tolist()} for k in range(count)]


def lines(service, batch, **query):
    answer = service.http.get(batch["links"]["results"], params=query)
    assert answer.headers["content-type"] == "application/x-ndjson"
    return [json.loads(line) for line in answer.text.splitlines()]


@pytest.fixture
def client(service):
    with pfds.Client(service.url) as client:
        yield client


def test_two_requests_give_every_result_in_order(service):
    each = jobs(12)
    each[3] |= {"dimensions": 3, "metadata": {"site": "x"}}
    defaults = FAST | {"dimensions": 1, "metadata": {"night": "7"}}
    answer = service.http.post(
        "/v1/batches", json={"jobs": each, "defaults": defaults, "name": "é"}
    )
    batch = answer.json()
    assert (answer.status_code, answer.headers["location"]) == (202, batch["links"]["self"])
    found = lines(service, batch)
    assert [job["id"] for job in found] == batch["jobs"]
    for job, fields in zip(found, each, strict=True):
        assert (
            job["result"]["configuration"] == pfds.solve(**defaults | fields).configuration.tolist()
        )
    assert [job["id"] for job in lines(service, batch, after=10)] == batch["jobs"][10:]
    batch = service.http.get(batch["links"]["self"]).json()
    assert (batch["status"], batch["counts"]["succeeded"], batch["name"]) == ("succeeded", 12, "é")
    query = {"batch": batch["id"], "metadata.night": "7", "metadata.site": "x"}
    (listed,) = service.http.get("/v1/jobs", params=query).json()["jobs"]
    assert (listed["id"], listed["batch"]) == (batch["jobs"][3], batch["id"])
    assert service.http.delete(batch["links"]["self"]).status_code == 204
    assert_problem(service.http.get(batch["links"]["self"]), 404)
    assert_problem(service.http.get(f"/v1/jobs/{batch['jobs'][0]}"), 404)


def test_all_are_accepted_or_none(service):
    each = jobs(20)
    each[17]["dissimilarities"][2], each[19]["levle"] = -1, "ordinal"
    request = {"jobs": each, "defaults": {"name": "never"}}
    problem = assert_problem(service.http.post("/v1/batches", json=request), 422)
    pointers = [error["pointer"] for error in problem["errors"]]
    assert pointers == ["/jobs/17/dissimilarities/2", "/jobs/19/levle"]
    assert problem["detail"].startswith("jobs/17: dissimilarities:")
    assert service.http.get("/v1/jobs?name=never").json()["jobs"] == []


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b'{"jobs": []}', "invalid_batch"),
        (b'{"jobs": [%b{}]}' % (b"{}," * 1000), "invalid_batch"),
        (b'{"jobs": {}}', "invalid_batch"),
        (b"[{}]", "invalid_batch"),
        (b'{"jobs": [{}], "dimensions": 2}', "invalid_batch"),
        (b'{"jobs": [{}], "jobs": [{}]}', "repeated_field"),
        (b'{"jobs": [{"dissimilarities": [3, 4, 5]},]}', "invalid_json"),
        (b'{"jobs": [{"dissimilarities": [3, 4, 5]}]} {}', "invalid_json"),
        (b'{"jobs": [{"dissimilarities": [3, 4, 5]}]', "invalid_json"),
        (b'{"jobs": [[3, 4, 5]]}', "invalid_json"),
        (b'{"jobs": [{}], "name": 7}', "invalid_value"),
        (b"", "invalid_json"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_no_batch_is_refused(service, body, code):
    answer = service.http.post(
        "/v1/batches", content=body, headers={"Content-Type": "application/json"}
    )
    assert assert_problem(answer, 422)["errors"][0]["code"] == code


def test_a_retry_makes_no_second_batch(service):
    request, headers = {"jobs": jobs(2), "defaults": FAST}, {"Idempotency-Key": "night 8"}
    first = service.http.post("/v1/batches", json=request, headers=headers | {"Prefer": "wait=60"})
    assert (first.status_code, first.json()["status"]) == (200, "succeeded")
    assert service.http.post("/v1/batches", json=request, headers=headers).json() == first.json()
    other = service.http.post("/v1/batches", json=request | {"jobs": jobs(3)}, headers=headers)
    assert assert_problem(other, 422)["errors"][0]["code"] == "idempotency_key_reused"


def test_cancelling_keeps_what_has_ended(service):
    batch = service.http.post("/v1/batches", json={"jobs": [ENDLESS, *jobs(2), ENDLESS]}).json()
    for job_id in batch["jobs"][1:3]:
        assert service.finished(job_id)["expires_at"] is None
    assert [job["result"] is None for job in lines(service, batch, wait=False)] == [
        True,
        False,
        False,
        True,
    ]
    ended = service.http.post(batch["links"]["cancel"]).json()
    assert (ended["status"], ended["counts"]["succeeded"]) == ("cancelled", 2)
    assert {job["expires_at"] for job in lines(service, batch)} == {ended["expires_at"]}


def test_solve_many_gives_what_solve_does_over_several_batches(client, monkeypatch):
    monkeypatch.setattr(batches, "MOST_JOBS", 2)
    frame = pd.DataFrame(squareform(noise(5)), range(10, 15), range(10, 15))
    each = [
        noise(7),
        frame,
        {"features": frame, "dimensions": 1},
        {"sources": [noise(5), noise(5, 1)]},
        [3, 4, 5],
    ]
    results = client.solve_many(iter(each), name="mixed", **FAST)
    fields = [job if isinstance(job, dict) else {"dissimilarities": job} for job in each]
    assert results == [pfds.solve(**job, **FAST) for job in fields]
    assert list(results[1].to_frame().index) == list(range(10, 15))
    assert client.solve_many([]) == []


def test_a_sweep_uploads_its_data_once(client):
    dataset = client.upload(noise(9, 77))
    results = client.solve_many([{"dimensions": p} for p in (1, 2, 3)], dataset=dataset, **FAST)
    assert [result.configuration.shape[1] for result in results] == [1, 2, 3]
    assert [job.dataset for job in client.list(dataset=dataset)] == [dataset.id] * 3


def test_bad_jobs_are_raised_or_returned_in_their_places(client):
    each = [[3, 4, 5], {"dissimilarities": [3, 4, 5], "level": "x"}, [3, 4, -5], [3, 4, 6]]
    with pytest.raises(pfds.InputError, match="jobs/1: level"):
        client.solve_many(each)
    with pytest.raises(pfds.InputError, match="jobs/1: dissimilarities"):
        client.solve_many(each[::2])
    results = client.solve_many(each, return_errors=True)
    assert [getattr(r, "code", None) for r in results] == [
        None,
        "invalid_value",
        "negative_value",
        None,
    ]


def test_one_job_that_ends_badly_leaves_the_rest_alone_even_across_a_kill(tmp_path):
    with (
        Service(tmp_path) as service,
        pfds.Client(service.url) as client,
        ThreadPoolExecutor() as pool,
    ):
        each = [*jobs(2), ENDLESS | {"name": "a"}, ENDLESS | {"name": "b"}, *jobs(1)]
        waiting = pool.submit(client.solve_many, each)
        until(lambda: len(client.list(status="succeeded")) == 3)
        service.part("api").kill()
        client.cancel(client.list(name="a")[0])
        client.delete(client.list(name="b")[0])
        with pytest.raises(pfds.JobError, match="was cancelled") as caught:
            waiting.result(60)
        kinds = [type(result) for result in caught.value.results]
        assert kinds == [pfds.Result, pfds.Result, pfds.JobError, pfds.JobError, pfds.Result]


def test_a_generator_may_fill_one_array_again_and_again(client):
    def matrices():
        array = np.empty(15)
        for k in range(3):
            array[:] = noise(6, k)
            yield array

    found = [result.stress for result in client.solve_many(matrices(), **FAST)]
    assert found == [pfds.solve(noise(6, k), **FAST).stress for k in range(3)]
    with pytest.raises(pfds.InputError, match="in a list"):
        client.solve_many("m.csv")


def test_a_late_refusal_leaves_no_earlier_batch(client, monkeypatch):
    monkeypatch.setattr(batches, "MOST_JOBS", 2)
    with pytest.raises(pfds.InputError, match="negative"):
        client.submit_many([*jobs(3), [1, -2, 3]], metadata={"run": "late"})
    assert client.list(metadata={"run": "late"}) == []
    assert len([*client.results(client.submit_many(jobs(3), **FAST))]) == 3


def test_none_removes_a_default_or_a_data_sets_field(client):
    dataset, plain = client.upload(noise(6), power=2, exclude_objects=["1"]), pfds.solve(noise(6))
    undone = {"power": None, "exclude_objects": []}
    assert client.solve(dataset=dataset, **undone).stress == plain.stress
    (result,) = client.solve_many([undone | {"dimensions": None}], dataset=dataset, dimensions=1)
    assert result.stress == plain.stress


def test_a_retry_whose_data_set_has_gone_names_its_first_job(client):
    dataset = client.upload(noise(6, 77))
    job = client.submit(dataset=dataset, idempotency_key="gone")
    client.delete(dataset)
    with pytest.raises(pfds.InputError, match=job.id):
        client.submit(dataset=dataset, idempotency_key="gone")
