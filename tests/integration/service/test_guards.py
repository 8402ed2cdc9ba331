import gzip
import io
import json
import shutil
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest

import pfds
from tests.support.answers import WAIT, assert_problem, events, form
from tests.support.data import QUICK, noise
from tests.support.processes import Redis, Service, Worker, until

JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "multipart/form-data; boundary=x"}
MIB = 1 << 20


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """Keys, small bodies and a short queue; no workers, so jobs stay queued."""
    folder, settings = (
        tmp_path_factory.mktemp("guarded"),
        {
            "api_keys": "alpha, beta",
            "max_queued_jobs": 3,
            "max_text_bytes": 2000,
            "max_binary_bytes": 3000,
        },
    )
    with Service(folder, workers=0, key="alpha", **settings) as running:
        yield running


@pytest.fixture
def stranger(guarded):
    with httpx.Client(base_url=guarded.url, trust_env=False) as client:
        yield client


def test_without_a_key_nothing_under_v1_answers(guarded, stranger):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    for path, operations in ((path, found) for path, found in paths.items() if "/v1" in path):
        for method in operations:
            for header in ({}, {"Authorization": "Bearer gamma"}, {"Authorization": "Basic alpha"}):
                response = stranger.request(method, path.format(id="x", kind="map"), headers=header)
                assert_problem(response, 401)
                assert response.headers["www-authenticate"] == "Bearer"
    assert httpx.get(f"{guarded.url}/healthz").json()["keys"] is True


def test_a_job_is_visible_only_to_the_key_that_made_it(guarded):
    beta, same = {"Authorization": "Bearer beta"}, {"Idempotency-Key": "shared"}
    own = f"/v1/jobs/{guarded.submit(QUICK, **same)}"
    assert guarded.http.get("/v1/jobs", headers=beta).json()["jobs"] == []
    for part in ("", "/trajectory", "/configuration", "/events", "/plots/map.svg"):
        assert_problem(guarded.http.get(own + part, headers=beta), 404)
    assert_problem(guarded.http.post(f"{own}/cancel", headers=beta), 404)
    assert_problem(guarded.http.delete(own, headers=beta), 404)
    other = f"/v1/jobs/{guarded.submit(QUICK, **same, **beta)}"
    assert guarded.http.get(own).json()["status"] == "queued"
    assert guarded.http.delete(own).status_code == 204
    assert guarded.http.delete(other, headers=beta).status_code == 204
    assert "alpha" not in guarded.text()


def test_a_full_queue_answers_429_until_there_is_room(guarded):
    ids = [guarded.submit(QUICK, **{"Idempotency-Key": str(k)}) for k in range(3)]
    assert_problem(refused := guarded.http.post("/v1/jobs", json=QUICK), 429)
    assert int(refused.headers["retry-after"]) > 0
    assert guarded.submit(QUICK, **{"Idempotency-Key": "0"}) == ids[0]
    assert guarded.metric("pfds_queue_depth") == 3
    with ThreadPoolExecutor(1) as pool, pfds.Client(guarded.url, "alpha") as client:
        retrying = pool.submit(client.submit, **QUICK)
        stream = events(guarded, ids[0])
        assert [next(stream).get("event"), next(stream)] == ["progress", {"": "waiting"}]
        for job_id in ids:
            client.cancel(job_id)
        assert [event.get("event") for event in stream][-1] == "cancelled"
        assert client.cancel(retrying.result(60)).status == "cancelled"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {
            "Host": "rebound.example",
            "Origin": "http://rebound.example",
            "Sec-Fetch-Site": "same-origin",
        },
    ],
)
def test_without_keys_another_sites_page_can_neither_submit_nor_read(service, headers):
    files = {"dissimilarities": b"3 4 5"}
    assert_problem(service.http.post("/v1/jobs", files=files, headers=headers), 403)
    assert_problem(response := service.http.get("/v1/jobs", headers=headers), 403)
    assert "access-control-allow-origin" not in response.headers
    assert service.http.post("/v1/jobs", files=files, headers={"Origin": service.url}).is_success


def test_an_expired_job_answers_410_and_leaves_no_data(tmp_path):
    with Service(tmp_path, retention_seconds=1.5) as brief, brief.redis() as redis:
        job_id = brief.submit(
            QUICK | {"labels": ["private", "b", "c", "d"]}, **{"Idempotency-Key": "k"}
        )
        job = brief.finished(job_id)
        until(lambda: not redis.keys(f"*{job_id}*"))
        for link in ("self", "trajectory", "configuration", "events"):
            assert_problem(brief.http.get(job["links"][link]), 410)
        assert brief.http.get("/v1/jobs").json()["jobs"] == []
        left = {key.decode().removeprefix("pfds:") for key in redis.keys("pfds:*")}
        assert left <= {"seq", "pulse", "counters", "workers", "gone"}
        assert job_id.encode() not in redis.dump("pfds:gone")
        assert brief.submit(QUICK, **{"Idempotency-Key": "k"}) != job_id


def test_a_full_redis_answers_503_accepts_nothing_and_finishes_what_it_took(tmp_path):
    big = {"features": np.random.default_rng(0).random((280, 2)).tolist(), "search_rounds": 0}
    with (
        Redis(tmp_path, "--maxmemory", "6mb", binary=shutil.which("redis-server")) as redis,
        Service(tmp_path, "--redis-url", redis.url, workers=0) as small,
    ):
        spread = small.submit({"dissimilarities": noise(30).tolist(), "search_rounds": 800})
        answers = [small.http.post("/v1/jobs", json=big) for _ in range(25)]
        accepted = [spread, *(a.json()["id"] for a in answers if a.status_code == 202)]
        assert "full" in assert_problem(answers[-1], 503)["detail"]
        assert int(answers[-1].headers["retry-after"]) > 0
        assert 1 < len(accepted) == len(redis.client.keys("*:input"))
        # Far past the limit, and with the messages lost, a new worker still finishes them all.
        redis.client.config_set("maxmemory", "1")
        redis.client.delete("pfds:prompts")
        with Worker(f"{redis.url}?socket_timeout=9", tmp_path / "worker.log"):
            assert {small.finished(job_id)["status"] for job_id in accepted} == {"succeeded"}
            assert_problem(small.http.post("/v1/jobs", json=QUICK), 503)
            for job_id in accepted:
                assert small.http.delete(f"/v1/jobs/{job_id}").status_code == 204
            redis.client.config_set("maxmemory", "6mb")
            small.solve(QUICK)


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """Default limits, in processes that may each hold 700 MiB of data."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a limit on a process's data")
    start = (
        "import resource, os, sys; resource.setrlimit(resource.RLIMIT_DATA, (700 << 20,) * 2);"
        "os.execv(sys.executable, [sys.executable, '-m', 'pfds', *sys.argv[1:]])"
    )
    folder = tmp_path_factory.mktemp("capped")
    with Service(folder, workers=0, command=[sys.executable, "-c", start]) as running:
        yield running


def npy_header(shape):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        file, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return file.getvalue()


def in_pieces(body):
    """The same bytes under the same headers. Given one piece, httpx copies its rest at each send."""
    pieces = (body[start : start + MIB // 4] for start in range(0, len(body), MIB // 4))
    return {"content": pieces, "headers": JSON | {"Content-Length": str(len(body))}}


OVERSIZED = {
    "condensed": (lambda: b'{"dissimilarities":[' + b"1," * 51_000_000 + b"1]}", 422, "MAX_OBJECTS"),
    "rows": (lambda: b'{"features":[' + b"[1]," * 20_000_000 + b"[1]]}", 422, "MAX_FEATURE_OBJECTS"),
    "lambdas": (lambda: b'{"lambdas":[' + b"0.5," * 20_000_000 + b"1]}", 422, "MAX_LAMBDAS"),
    "labels": (lambda: b'{"labels":[' + b'"ab",' * 20_000_000 + b'"a"]}', 422, "1,000,001 or more objects"),
    "texts": (lambda: b'{"metadata":{' + b'"ab",' * 20_000_000 + b'"a"}}', 422, "more rows, texts"),
    "count": (lambda: b'{"lambdas":{"stop":1,"count":1000000000000}}', 422, "MAX_LAMBDAS"),
    "rounds": (lambda: b'{"search_rounds":1000000000000}', 422, "MAX_SEARCH_ROUNDS"),
    "nesting": (lambda: b'{"dissimilarities":' + b"[" * 5_000_000, 422, "nested"),
    "schedule": (lambda: b'{"lambdas":[1],"features":[' + b"[1]," * 9000 + b"[2]]}", 422, "MAX_SCHEDULE"),
    "chunked": (lambda: (b" " * MIB for _ in range(130)), 413, "MAX_TEXT_BYTES"),
    "gzip": (lambda: {"dissimilarities": gzip.compress(b"0," * 8 * MIB) * 200}, 413, "unpacked"),
    "npy": (lambda: {"dissimilarities": npy_header((10**6, 10**6))}, 422, "MAX_OBJECTS"),
    "pairs": (lambda: {"dissimilarities": b"".join(b"a%d b%d 1\n" % (k, k) for k in range(60_000))}, 422, "MAX_LISTED_OBJECTS"),
    "TSPLIB": (lambda: {"dissimilarities": b"DIMENSION: 999999\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1"}, 422, "MAX_OBJECTS"),
}  # fmt: skip


@pytest.mark.parametrize(("make", "status", "words"), OVERSIZED.values(), ids=OVERSIZED)
def test_input_past_a_limit_is_refused_before_it_is_allocated(capped, make, status, words):
    body = make()
    if isinstance(body, dict):
        sent = {"files": body}
    else:
        sent = in_pieces(body) if isinstance(body, bytes) else {"content": body, "headers": JSON}
    assert words in assert_problem(capped.http.post("/v1/jobs", **sent), status)["detail"]
    assert sum(event["message"] == "started api" for event in capped.events()) == 1


def test_a_body_that_announces_too_much_is_refused_unread(capped):
    with socket.create_connection(("127.0.0.1", capped.port), timeout=30) as connection:
        connection.sendall(
            b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
            b"Content-Length: 999999999999\r\n\r\n"
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_other_requests_are_served_while_a_large_body_is_parsed(capped):
    body = b'{"dissimilarities":[' + b"1.5," * (3000 * 2999 // 2 - 1) + b"1]}"
    capped.http.post("/v1/jobs", content=body, headers=JSON).raise_for_status()
    api = capped.part("api")
    helpers = [child for child in api.children() if "spawn_main" in " ".join(child.cmdline())]
    # With the parsers frozen, the large request cannot end, yet the others must.
    for helper in helpers:
        helper.suspend()
    with ThreadPoolExecutor(1) as pool:
        try:
            large = pool.submit(
                httpx.post, f"{capped.url}/v1/jobs", content=body, headers=JSON, timeout=90
            )
            until(lambda: any("pfds-upload" in file.path for file in api.open_files()))
            assert capped.job(capped.submit(QUICK))["status"] == "queued"
            assert not large.done()
        finally:
            for helper in helpers:
                helper.resume()
        assert large.result().status_code == 202


def test_limits_hold_for_the_unpacked_body_and_a_key_is_asked_for_first(guarded):
    def post(body, headers):
        return guarded.http.post("/v1/jobs", content=gzip.compress(body), headers=headers | WAIT)

    assert post(b"{}".ljust(2000), JSON).status_code == 422
    text, parts = json.dumps(QUICK).encode(), form(*((name, "f", "1" * 1500) for name in "abc"))
    for body, kind, limit in ((text.ljust(2001), JSON, "TEXT"), (parts, FORM, "BINARY")):
        refused = assert_problem(post(body, kind | {"Content-Encoding": "gzip"}), 413)
        assert f"PFDS_MAX_{limit}_BYTES" in refused["detail"]
    assert_problem(guarded.http.get("/v1/jobs?limt=1", headers={"Authorization": ""}), 401)
