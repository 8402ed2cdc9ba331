"""What HTTP itself promises: methods, content codings, headers, queries and forms."""

import gzip
import json

import httpx
import pytest

from tests.support.answers import WAIT, assert_problem, form
from tests.support.data import ENDLESS, QUICK
from tests.support.processes import PLAIN_HTTP

JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "multipart/form-data; boundary=x"}
GZIP = {"Content-Encoding": "gzip"}
BODY = json.dumps(QUICK).encode()


@pytest.fixture(scope="module")
def job(service):
    return service.solve(QUICK)


def post(service, body, headers, path="/v1/jobs"):
    return service.http.post(path, content=body, headers=headers | WAIT)


def test_head_gives_the_status_and_headers_of_get_everywhere(service, job):
    paths = service.http.get("/openapi.json").json()["paths"]
    for path in (*paths, "/", "/docs", "/page/main.js", "/v1/jobs/unknown/events"):
        url = path.format(id=job["id"], kind="stress")
        head, get = service.http.head(url), service.http.get(url)
        assert head.status_code == get.status_code, path
        for name in ("content-type", "content-length", "content-security-policy"):
            assert head.headers.get(name) == get.headers.get(name), (path, name)


def test_head_on_a_running_jobs_events_frees_the_connection(service):
    own = f"/v1/jobs/{service.submit(ENDLESS)}"
    try:
        with httpx.Client(base_url=service.url, timeout=4, **PLAIN_HTTP) as one:
            head = one.head(f"{own}/events")
            assert head.headers["content-type"].startswith("text/event-stream")
            assert one.get("/healthz").status_code == 200
    finally:
        service.http.delete(own)


@pytest.mark.parametrize(
    ("path", "methods"),
    [
        ("/v1/jobs", "GET, HEAD, POST"),
        ("/v1/jobs/any", "DELETE, GET, HEAD"),
        ("/v1/jobs/any/cancel", "POST"),
        ("/healthz", "GET, HEAD"),
        ("/page/main.js", "GET, HEAD"),
    ],
)
def test_a_405_names_every_method_of_its_address(service, path, methods):
    assert_problem(response := service.http.put(path), 405)
    assert response.headers["allow"] == methods


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (gzip.compress(BODY), JSON | GZIP),
        (gzip.compress(BODY), JSON),
        (gzip.compress(BODY[:9]) + gzip.compress(BODY[9:]), JSON | {"Content-Encoding": "X-Gzip"}),
        (gzip.compress(BODY + b" " * 300_000), JSON | GZIP),
        (gzip.compress(BODY + b" " * 300_000, 0), JSON | GZIP),
        (gzip.compress(form(("dissimilarities", "d", "[3,4,5,5,4,3]"))), FORM | GZIP),
    ],
    ids=["declared", "undeclared", "two members", "large unpacked", "large as sent", "a form"],
)
def test_a_gzip_body_is_read(service, job, body, headers):
    assert post(service, body, headers).json()["result"] == job["result"]


def test_placements_take_gzip_within_their_limit(service, job):
    path, body = job["links"]["placements"], b'{"dissimilarities": [[2, 2, 3, 3]]}'
    plain = post(service, body, JSON, path).raise_for_status()
    assert post(service, gzip.compress(body), JSON | GZIP, path).json() == plain.json()
    assert_problem(post(service, gzip.compress(b" " * 10**6) * 20, JSON | GZIP, path), 413)


@pytest.mark.parametrize("codings", [["br"], ["deflate"], ["gzip, zstd"], ["gzip", "gzip"]])
def test_other_content_codings_are_refused_with_the_one_that_is_read(service, job, codings):
    headers = [*JSON.items(), *(("Content-Encoding", coding) for coding in codings)]
    for path in ("/v1/jobs", job["links"]["placements"]):
        response = service.http.post(path, content=BODY, headers=headers)
        assert codings[0] in assert_problem(response, 415)["detail"]
        assert response.headers["accept-encoding"] == "gzip"
    assert "accept-encoding" not in service.http.post("/v1/jobs", content=BODY).headers


@pytest.mark.parametrize(
    ("body", "headers", "words"),
    [
        (gzip.compress(BODY)[:-5], GZIP, "cut short"),
        (gzip.compress(BODY)[:-8] + bytes(8), {}, "damaged"),
        (BODY, GZIP, "the body is not"),
        (gzip.compress(gzip.compress(BODY)), GZIP, "compressed"),
        *((BODY.decode().encode(name), {}, name[:6]) for name in ("UTF-16", "UTF-16-BE", "UTF-16-LE", "UTF-32", "UTF-32-BE")),
        ('{"labels": ["café"]}'.encode("cp1252"), {}, "not UTF-8 near"),
        (b" " * 2000 + '{"labels": ["café"]}'.encode("cp1252"), {}, "not UTF-8 near"),
    ],
)  # fmt: skip
def test_bytes_that_are_not_json_text_are_refused_with_the_cause(service, body, headers, words):
    assert words in assert_problem(post(service, body, JSON | headers), 422)["detail"]


def test_every_prefer_line_counts_and_the_first_wait_decides(service):
    def prefer(*lines):
        return [("Prefer", line) for line in lines]

    slow, waiting = ENDLESS | {"time_limit": 0.3}, prefer("respond-async", "wait=60", "wait=0")
    assert service.http.post("/v1/jobs", json=slow, headers=waiting).status_code == 200
    own = f"/v1/jobs/{service.submit(slow)}"
    assert service.http.get(own, headers=waiting).json()["status"] == "succeeded"


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("/v1/jobs?limt=1", "'limt' is not a query parameter. Did you mean 'limit'?"),
        ("/v1/jobs?limit=1&limit=2", "'limit' is given more than once"),
        ("/v1/jobs/{id}/configuration?form=csv", "Did you mean 'format'?"),
        ("/v1/jobs/{id}/trajectory?x", "takes 'after', 'format'"),
        ("/v1/jobs/{id}/plots/map.svg?AXIS=1,2", "Did you mean 'axes'?"),
        (
            "/v1/jobs/{id}/events?a%0Ab=1",
            "'a\\nb' is not a query parameter. This route takes nothing",
        ),
    ],
)
def test_a_query_parameter_that_would_be_ignored_is_refused(service, job, path, words):
    assert words in assert_problem(service.http.get(path.format(id=job["id"])), 422)["detail"]


def test_an_option_in_the_query_makes_no_job_and_only_v1_is_strict(service):
    before = service.metric("pfds_jobs_submitted_total")
    assert_problem(service.http.post("/v1/jobs?dimensions=1", json=QUICK), 422)
    assert service.metric("pfds_jobs_submitted_total") == before
    assert service.http.get("/healthz?probe=1").status_code == 200


@pytest.mark.parametrize("name", ["weights", "features", "initial", "dissimilarities"])
def test_a_file_input_left_empty_is_not_given(service, job, name):
    parts = ("dissimilarities", "", "[3,4,5,5,4,3]"), (name, "", "")
    for order in (parts, parts[::-1]):
        assert post(service, form(*order), FORM).json()["result"] == job["result"]


def test_an_empty_file_is_still_refused(service):
    body = form(
        ("dissimilarities", "d.csv", "3 4 5"), ("initial", "", ""), ("weights", "w.csv", "")
    )
    (fault,) = assert_problem(post(service, body, FORM), 422)["errors"]
    assert (fault["pointer"], "empty" in fault["detail"]) == ("/weights", True)
