"""Files are read outside the API's process, within a deadline and a cap, and only while wanted."""

import socket
import sys

import numpy as np
import pytest

from tests.support.answers import assert_problem, form
from tests.support.processes import Service, alive, until
from tests.support.reading import CSV, npy

FORM = {"Content-Type": "multipart/form-data; boundary=x"}
SMALL = form(("dissimilarities", "d.csv", CSV))


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    settings = {"reading_seconds": 3, "reading_bytes": 150 << 20}
    with Service(tmp_path_factory.mktemp("strict"), workers=0, **settings) as running:
        yield running


def inspected(service):
    return service.http.post("/v1/inspections", content=SMALL, headers=FORM)


def frozen_readers(service):
    inspected(service).raise_for_status()
    children = service.part("api").children()
    readers = [child for child in children if "spawn_main" in " ".join(child.cmdline())]
    for reader in readers:
        reader.suspend()
    return readers


def test_a_reader_that_is_late_is_ended_and_another_takes_its_place(strict):
    (reader,) = frozen_readers(strict)
    assert "PFDS_READING_SECONDS" in assert_problem(inspected(strict), 422)["detail"]
    assert not alive(reader)
    assert inspected(strict).status_code == 200


def test_reading_stops_when_its_client_goes(tmp_path):
    with Service(tmp_path, workers=0) as service:
        (reader,) = frozen_readers(service)
        head = f"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(SMALL)}\r\n"
        request = f"{head}Content-Type: {FORM['Content-Type']}\r\n\r\n".encode() + SMALL
        address = ("127.0.0.1", service.port)
        with socket.create_connection(address) as one, socket.create_connection(address) as other:
            one.sendall(request)
            other.sendall(request)
            # Either is only read once the other has taken the frozen reader.
            until(lambda: service.http.get("/v1/jobs").json()["jobs"])
        until(lambda: not alive(reader))
        assert len(service.http.get("/v1/jobs").json()["jobs"]) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_input_that_needs_more_than_the_cap_is_refused_and_the_api_goes_on(strict):
    files = {"features": npy(np.random.default_rng(0).random((9000, 2)))}
    refused = assert_problem(strict.http.post("/v1/jobs", files=files), 413)
    assert "PFDS_READING_BYTES" in refused["detail"]
    assert inspected(strict).status_code == 200


def test_a_reader_that_died_while_idle_costs_no_request(strict):
    for reader in frozen_readers(strict):
        reader.kill()
    assert inspected(strict).status_code == 200


def test_an_answer_that_is_larger_than_a_sockets_buffer_arrives_whole(service):
    names = [f"{k:0400}x" for k in range(3000)]
    rows = np.random.default_rng(0).integers(1, 99, (5, len(names))).astype(str).tolist()
    files = {"features": "\n".join(map(",".join, [names, *rows]))}
    for _ in range(3):
        assert service.http.post("/v1/inspections", files=files).json()["input"]["columns"] == names
