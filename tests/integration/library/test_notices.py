"""A service gives the notices that the library does."""

import numpy as np
import pytest

import pfds
from tests.support.answers import assert_problem
from tests.support.bad_inputs import CASES, request


@pytest.fixture(scope="module")
def client(service):
    with pfds.Client(service.url) as connected:
        yield connected


def notices(inspect, fields):
    try:
        return inspect(**fields).notices
    except pfds.InputError as error:
        return error.notices


@pytest.mark.parametrize(("code", "text", "options"), CASES)
def test_a_form_gets_the_same_notices(code, text, options, client):
    fields = request(text, options)
    assert notices(client.inspect, fields) == notices(pfds.inspect, fields)


def test_json_gets_the_same_remedy_and_a_job_keeps_its_notices(service, client):
    rows = np.random.default_rng(0).uniform(size=(12, 4)).tolist()
    fields = {"dissimilarities": rows, "ties": "secondary"}
    (fault,) = assert_problem(service.http.post("/v1/jobs", json=fields), 422)["errors"]
    assert (fault["code"], fault["field"]) == ("not_square", "dissimilarities")
    assert fault["remedies"] == [
        {"label": "Map its rows as measurements", "set": {}, "send_as": "features"}
    ]
    job = service.solve({"features": rows, "ties": "secondary"})
    expected = pfds.solve(features=rows, ties="secondary")
    assert job["result"]["notices"] == expected.model_dump()["notices"] != []
    assert job["result"]["warnings"] == expected.warnings
    assert client.result(job["id"]).notices == expected.notices


def test_a_reading_too_long_for_the_apis_own_process_is_still_offered(client):
    edges = "\n".join(f"{k} {k + 1}" for k in range(400)).encode()
    (there,) = notices(client.inspect, {"dissimilarities": edges})
    assert {"paths": True} in [way.set for way in there.remedies]
    assert [there] == notices(pfds.inspect, {"dissimilarities": edges})


def test_a_refusal_that_is_not_of_the_input_has_a_code_too(client):
    with pytest.raises(pfds.ServiceError) as caught:
        client.get("absent")
    assert (caught.value.status, caught.value.code) == (404, "unknown_job")
