"""Data that are kept for later jobs."""

import io

import numpy as np
import pandas as pd
import pytest

import pfds
from tests.support.answers import assert_problem
from tests.support.data import QUICK, noise
from tests.support.processes import Service, until

LASTING = {
    b"pfds:seq",
    b"pfds:counters",
    b"pfds:workers",
    b"pfds:pulse",
    b"pfds:gone",
    b"pfds:prompts",
}
SITES = pd.DataFrame(np.random.default_rng(0).poisson(6, (9, 4)), list("abcdefghi"), list("wxyz"))
FAST = {"search_rounds": 0}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keyed")
    with Service(folder, key="mine", api_keys="mine,theirs", max_kept_bytes=100_000) as service:
        yield service


@pytest.fixture
def client(keyed):
    """It must leave nothing behind once all that it made is deleted."""
    with pfds.Client(keyed.url, "mine") as client:
        yield client
        for each in [*client.list(), *client.datasets()]:
            client.delete(each)
    assert set(keyed.redis().keys()) <= LASTING


def workbook():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        SITES.to_excel(book, sheet_name="spring")
        (SITES**2).to_excel(book, sheet_name="autumn")
    return file.getvalue()


def test_a_later_job_may_choose_another_sheet_or_method_and_add_attributes(client):
    data, reading = workbook(), {"sheet": "spring", "metric": "braycurtis"}
    dataset = client.upload(features=data, name="Sites", **reading)
    assert (dataset.given_options, dataset.inspection.sheets) == (reading, ["spring", "autumn"])
    assert (dataset.files[0].field, dataset.files[0].bytes) == ("features", len(data))
    for more in (
        {},
        {"sheet": "autumn", "columns": ["w", "x", "z"], "level": "ordinal"},
        {"attributes": {"kind": list("pppqqqrrr")}},
        {"metric": "euclidean"},
    ):
        job = client.submit(dataset, **more, **FAST)
        assert client.result(job) == pfds.solve(features=data, **reading | more, **FAST)
        assert client.solve(dataset=job.dataset, **job.given_options) == client.result(job)
        assert (job.dataset == dataset.id) == (more.keys().isdisjoint(["attributes", "metric"]))
        assert job.id in [each.id for each in client.list(dataset=dataset)]


def test_null_removes_a_field_and_send_as_moves_the_table(client, keyed):
    dataset = client.upload(features=SITES, attributes={"kind": list("pppqqqrrr")}, transpose=False)
    job = keyed.solve({"dataset": dataset.id, "attributes": None, "send_as": "preferences", **FAST})
    expected = pfds.solve(preferences=SITES, **FAST).configuration.tolist()
    assert (job["result"]["configuration"], job["result"]["attributes"]) == (expected, [])
    assert [file.field for file in client.dataset(job["dataset"]).files] == ["preferences"]


@pytest.mark.parametrize(
    "data",
    [
        {"dissimilarities": [[0, 3, None], [3, 0, 5], [None, 5, 0]], "labels": list("abc")},
        {"dissimilarities": [3, 4, ">5", 5, 4, 3], "fixed": {"1": [0, 0], "2": [3, 0]}},
        {"features": [{"x": 1, "y": 2}, {"x": 3, "y": 1}, {"x": 0, "y": 7}]},
        {"sources": {"ann": [3, 4, 5], "bo": [4, 4, 5]}},
    ],
)
def test_every_job_can_be_run_again_from_its_data_set(client, keyed, data):
    job = keyed.solve(data | FAST)
    assert (
        keyed.solve({"dataset": job["dataset"], **job["given_options"]})["result"] == job["result"]
    )
    again = client.submit(**data, **FAST)
    assert client.solve(dataset=again.dataset, **FAST) == client.result(again)


def test_equal_uploads_are_stored_once_and_go_with_their_last_job(client, keyed):
    first, second = (client.submit(noise(30), seed=k, **FAST) for k in range(2))
    assert first.dataset == second.dataset
    other = client.submit(noise(30), power=2, **FAST)
    assert other.dataset != first.dataset
    assert len(keyed.redis().keys("pfds:blob:*")) == 1
    assert client.datasets() == []
    client.delete(first)
    assert not client.dataset(first.dataset).posted
    client.delete(second)
    assert_problem(keyed.http.get(f"/v1/datasets/{first.dataset}"), 404)
    posted = client.upload(noise(30), power=2)
    client.delete(other)
    assert client.dataset(other.dataset).id == posted.id


def test_a_large_upload_is_only_kept_if_it_is_posted(client):
    delta = noise(1100)
    assert client.submit(delta, time_limit=0.01).dataset is None
    dataset = client.upload(delta)
    job = client.submit(dataset, time_limit=0.01, attributes={"k": list(range(1100))})
    assert [file.bytes > 4 << 20 for file in client.dataset(job.dataset).files] == [True, False]
    client.delete(dataset)
    assert client.inspect(dataset=job.dataset).input.objects == 1100


def test_a_deleted_data_set_leaves_its_jobs_whole(client):
    job = client.submit(dataset := client.upload(noise(8)), **FAST)
    client.delete(dataset)
    assert (client.wait(job).status, client.get(job).dataset) == ("succeeded", None)


def test_a_data_set_belongs_to_its_key(client, keyed):
    dataset, theirs = client.upload(noise(8)), {"Authorization": "Bearer theirs"}
    client.submit(dataset)
    for method in "GET", "DELETE":
        assert_problem(keyed.http.request(method, dataset.links["self"], headers=theirs), 404)
    refused = keyed.http.post("/v1/jobs", json={"dataset": dataset.id}, headers=theirs)
    error = assert_problem(refused, 422)["errors"][0]
    assert (error["code"], error["pointer"]) == ("unknown_dataset", "/dataset")
    assert keyed.http.get(dataset.links["jobs"], headers=theirs).json()["jobs"] == []


def test_only_data_and_how_to_read_them_are_taken(client):
    with pytest.raises(pfds.InputError, match="level is not about how data are read"):
        client.upload(noise(8), level="ordinal")
    with pytest.raises(pfds.InputError, match="negative"):
        client.upload([3, 4, -5])
    with pytest.raises(pfds.InputError, match="Only a service"):
        pfds.solve(dataset="abc")
    dataset = client.upload(noise(8), fixed={str(k + 1): np.eye(4, 3)[k] for k in range(4)})
    assert client.solve(dataset, dimensions=3, **FAST).fixed == list("1234")


def test_a_data_set_survives_a_kill_and_expires_but_never_before_its_jobs(tmp_path):
    with Service(tmp_path, retention_seconds=4) as service, pfds.Client(service.url) as client:
        dataset = client.upload(noise(12))
        endless = client.submit(dataset, search_rounds=10**6)
        service.part("valkey").kill()
        short = client.wait(client.submit(**QUICK))
        until(lambda: service.http.get(short.links["self"]).status_code == 410)
        assert client.dataset(dataset).expires_at is None
        assert client.cancel(endless).expires_at == client.dataset(dataset).expires_at
        until(lambda: set(service.redis().keys()) <= LASTING)
        assert_problem(service.http.get(dataset.links["self"]), 410)
        with pytest.raises(pfds.InputError, match="has expired"):
            client.submit(dataset)
