import pickle

import httpx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import pfds
from tests.support.data import ENDLESS, QUICK, cloud, holes
from tests.support.processes import ROOT, free_port

NAMES = list("gfedcba")


def frame(values):
    return pd.DataFrame(squareform(values), NAMES, NAMES)


@pytest.fixture
def client(service):
    with pfds.Client(service.url) as connected:
        yield connected


@pytest.mark.parametrize(
    "arguments",
    [
        {"dissimilarities": cloud(7), "lambdas": np.linspace(0, 2, 21), "seed": np.int64(3)},
        {"dissimilarities": [1, 2, None, 2, 1, 1], "dimensions": 1, "labels": range(4)},
        {"dissimilarities": frame(cloud(7)), "weights": frame(holes(7)).iloc[::-1, ::-1]},
        {"features": pd.DataFrame(np.eye(7)[:, :4] + 1, NAMES), "metric": "cosine"},
        {"dissimilarities": ROOT / "examples/cities.csv", "level": "interval", "search_rounds": 4},
    ],
)
def test_the_service_gives_the_result_of_solving_here(client, arguments, tmp_path):
    here, there = pfds.solve(**arguments), client.solve(**arguments)
    assert there == here
    assert there.trajectory == here.trajectory
    assert there.configuration.shape == (len(here.labels), arguments.get("dimensions", 2))
    new = np.arange(1.0, 1 + len(here.labels))
    assert np.array_equal(there.place(new).configuration, here.place(new).configuration)
    assert np.array_equal(there.configurations()[1], here.configurations()[1])
    here.plot(tmp_path / "here.svg"), there.plot(tmp_path / "there.svg")
    assert (tmp_path / "here.svg").read_bytes() == (tmp_path / "there.svg").read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        {"dissimilarities": [[0, 1, 2], [1, 0, 3], [2, 9, 0]]},
        {"dissimilarities": [[0, 1], [1]]},
        {"dissimilarities": [1, "x", 3]},
        {"dissimilarities": [1, np.inf, 3]},
        {"dissimilarities": [1, 2, 3], "dimension": 1},
        {"dissimilarities": [1, 2, 3], "labels": ["a", "a", "b"]},
        {"dissimilarities": frame(cloud(7)), "initial": pd.DataFrame(np.eye(3), NAMES[:3])},
        {"dissimilarities": "no such file.csv"},
        {"dissimilarities": []},
        {},
    ],
)
def test_the_service_raises_the_errors_of_solving_here(client, arguments):
    errors = []
    for solve in (pfds.solve, client.solve):
        with pytest.raises(pfds.InputError) as caught:
            solve(**arguments)
        errors.append((str(caught.value), caught.value.errors))
    assert errors[0] == errors[1]


def test_a_remote_result_does_all_that_a_local_one_does_without_the_service(service, tmp_path):
    arguments = {"dissimilarities": frame(cloud(7)), "level": "ordinal", "search_rounds": 0}
    with pfds.Client(service.url) as client:
        there = client.result(job := client.submit(**arguments))
        client.delete(job)
    here, new = pfds.solve(**arguments), np.arange(1.0, 8)
    for result in (there, pickle.loads(pickle.dumps(there)), pickle.loads(pickle.dumps(here))):
        assert (result, result.trajectory) == (here, here.trajectory)
        assert np.array_equal(result.place(new).configuration, here.place(new).configuration)
        assert np.array_equal(result.configurations()[1], here.configurations()[1])
        for kind in ("map", "trajectory", "stress", "shepard", "spectrum"):
            result.plot(tmp_path / "one.svg", kind), here.plot(tmp_path / "other.svg", kind)
            assert (tmp_path / "one.svg").read_bytes() == (tmp_path / "other.svg").read_bytes()


def test_a_job_can_be_waited_for_cancelled_and_deleted(client):
    job = client.submit(**ENDLESS)
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.2)
    assert client.get(job.id).status in ("queued", "running")
    assert client.cancel(job).status == client.wait(job).status == "cancelled"
    with pytest.raises(pfds.JobError, match="cancelled"):
        client.result(job)
    client.delete(job)
    with pytest.raises(pfds.ServiceError) as caught:
        client.get(job)
    assert caught.value.status == 404


def test_a_submission_whose_answer_is_lost_is_repeated_without_a_second_job(service, client):
    answers = []

    def lose_the_first(response):
        answers.append(response)
        if len(answers) == 1:
            raise httpx.ReadError("lost")

    before = service.metric("pfds_jobs_submitted_total")
    client._transport.http.event_hooks["response"] = [lose_the_first]
    client.submit(**QUICK)
    assert (len(answers), service.metric("pfds_jobs_submitted_total")) == (2, before + 1)


def test_an_unreachable_service_is_a_service_error():
    absent = pfds.Client(f"http://127.0.0.1:{free_port()}", retry_seconds=0.2)
    with absent, pytest.raises(pfds.ServiceError, match="cannot be reached"):
        absent.solve(**QUICK)
