import csv
import gzip
import io
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import pfds
from tests.support.answers import WAIT, assert_problem, events
from tests.support.data import ENDLESS, QUICK, cloud, example, noise
from tests.support.processes import ROOT, until


def test_a_job_is_accepted_then_polled_to_its_result(service):
    response = service.http.post("/v1/jobs", json=example("parties"))
    assert response.status_code == 202
    assert response.headers["location"] == response.json()["links"]["self"]
    job = service.finished(response.json()["id"])
    assert (job["status"], job["error"], job["progress"]["fraction"]) == ("succeeded", None, 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"] < job["expires_at"]
    assert (job["options"]["dimensions"], job["options"]["lambdas"]) == (2, "auto")
    assert 0 < job["result"]["search"]["rounds"] <= job["options"]["search_rounds"]
    assert job["result"] == pfds.solve(**example("parties")).model_dump(mode="json")
    for name in ("configuration", "trajectory", "configurations", "map", "page"):
        assert service.http.get(job["links"][name]).status_code == 200


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda p: p.name)
def test_each_example_can_be_posted_as_it_is(service, path):
    headers = WAIT | {"Content-Type": "application/json"}
    response = service.http.post("/v1/jobs", content=path.read_bytes(), headers=headers)
    assert (response.status_code, response.json()["result"]["warnings"]) == (200, [])


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"conversion": "subtract"},
        {"conversion": "subtract", "ceiling": 5, "search_rounds": 0, "certify": False},
        {"lambdas": {"start": 0, "stop": 2, "count": 5}, "normalize": False},
    ],
    ids=str,
)
def test_a_job_tells_which_options_were_given(service, given):
    job = service.solve(QUICK | {"dimensions": 2, "power": 1.0, "time_limit": None} | given)
    assert job["given_options"] == given
    assert service.http.get("/v1/jobs?limit=1").json()["jobs"][0]["given_options"] == given
    assert job["options"]["ceiling"] == (5 if "conversion" in given else None)
    assert job["options"]["search_rounds"] is not None


def test_a_wait_that_runs_out_answers_202(service):
    response = service.http.post(
        "/v1/jobs", json=ENDLESS, headers={"Prefer": "respond-async, wait=1"}
    )
    assert (response.status_code, response.json()["status"]) == (202, "running")
    service.http.delete(response.headers["location"])


def test_the_table_grows_while_the_job_runs_and_outlives_a_cancel(service):
    lambdas = {"stop": 5, "count": 100_001}
    job_id = service.submit(
        {"dissimilarities": cloud(150).tolist(), "lambdas": lambdas, "tolerance": 1e-6}
    )
    own = f"/v1/jobs/{job_id}"
    first = until(lambda: service.rows(job_id))
    more = until(lambda: service.http.get(f"{own}/trajectory?after={len(first)}").json()["rows"])
    progress = service.job(job_id)["progress"]
    assert (progress["phase"], progress["lambda"] > 0) == ("trajectory", True)
    assert_problem(service.http.get(f"{own}/configuration"), 409)
    assert service.http.post(f"{own}/cancel").json()["status"] == "cancelled"
    rows = service.rows(job_id)
    assert rows[: len(first) + len(more)] == first + more
    frames = service.http.get(f"{own}/trajectory/configurations").json()
    assert (frames["lambdas"][0], frames["lambdas"][-1]) == (0, rows[-1]["lambda"])
    assert np.shape(frames["configurations"]) == (len(frames["lambdas"]), 150, 2)


def test_cancelling_an_ended_job_leaves_it_and_deleting_removes_every_trace(service):
    job = service.solve(QUICK)
    assert service.http.post(job["links"]["cancel"]).json() == job
    assert service.http.delete(job["links"]["self"]).status_code == 204
    assert_problem(service.http.get(job["links"]["self"]), 404)
    assert_problem(service.http.delete(job["links"]["self"]), 404)
    with service.redis() as redis:
        assert not redis.keys(f"*{job['id']}*")


def test_jobs_are_listed_newest_first_by_page_and_by_status(service):
    done = [service.solve(QUICK)["id"] for _ in range(3)]
    service.http.post(f"/v1/jobs/{(stopped := service.submit(ENDLESS))}/cancel")
    first = service.http.get("/v1/jobs?limit=2").json()
    second = service.http.get(f"/v1/jobs?limit=2&cursor={first['next']}").json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == [stopped, *done[::-1]]
    assert all(job["result"] is None for job in first["jobs"])
    assert service.http.get("/v1/jobs?status=succeeded&limit=1").json()["jobs"][0]["id"] == done[-1]
    assert service.http.get("/v1/jobs?status=queued").json() == {"jobs": [], "next": None}
    assert "limit" in assert_problem(service.http.get("/v1/jobs?limit=0"), 422)["detail"]


def test_an_idempotency_key_makes_one_job_however_many_ask(service):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: service.submit(QUICK, **{"Idempotency-Key": "k"}), range(8)))
    assert len(ids) == 1
    other = service.http.post(
        "/v1/jobs", json=QUICK | {"seed": 1}, headers={"Idempotency-Key": "k"}
    )
    assert "Idempotency-Key" in assert_problem(other, 422)["detail"]


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ('{"dissimilarities": [[0,1,2],[1,0,-3],[2,-3,0]], "labels": ["a","b","c"]}', "/dissimilarities/1/2", "'b' and 'c'"),
        ('{"dissimilarities": [[0,1,2],[1,0,"3"],[2,3,0]]}', "/dissimilarities/1/2", "not a number"),
        ('{"dissimilarities": [[0,1,2],[1,0],[2,3,0]]}', "/dissimilarities/1", "Row 2 has 2 values"),
        ('{"dissimilarities": [1, NaN, 2]}', "/dissimilarities", "null"),
        ('{"dissimilarities": "/etc/hostname"}', "/dissimilarities", "Expected a list"),
        ('{"dissimilarities": [1,2,3], "colour": 1}', "/colour", "not a field"),
        ('{"dissimilarities": [1,2,3], "seed": 1, "seed": 2}', "", "twice"),
        ("{}", "/dissimilarities", "Give dissimilarities or features"),
        ("[[0, 1], [1, 0]]", "", "JSON object"),
        ('{"dissimilarities": [1,', "", "not valid"),
    ],
)  # fmt: skip
def test_bad_json_gets_a_problem_that_names_the_cause_and_the_cell(service, body, pointer, words):
    response = service.http.post(
        "/v1/jobs", content=body, headers={"Content-Type": "application/json"}
    )
    (fault,) = assert_problem(response, 422)["errors"]
    assert (fault["pointer"], words in fault["detail"]) == (pointer, True), fault


def test_other_faults_are_problem_documents_too(service):
    assert_problem(service.http.post("/v1/jobs", data={"dissimilarities": "1"}), 415)
    assert_problem(service.http.get("/v1/jobs/a:table"), 404)
    assert_problem(service.http.get("/nothing"), 404)
    assert_problem(service.http.put("/v1/jobs"), 405)
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    assert_problem(service.http.post("/v1/jobs", content=b"--x\r\nrubbish", headers=broken), 422)
    for seed in range(20):
        files = {"dissimilarities": np.random.default_rng(seed).bytes(50 * seed)}
        assert_problem(service.http.post("/v1/jobs", files=files), 422)


@pytest.mark.parametrize("n", [8, 330], ids=["in a thread", "in a helper process"])
def test_a_form_gives_the_result_of_the_same_json(service, n):
    square, labels = squareform(cloud(n)), [f"é{k}" for k in range(n)]
    np.savetxt(text := io.BytesIO(), square, "%.17g", ",")
    options = {"search_rounds": 0, "weight_power": -1, "symmetrize": True, "labels": labels}
    fields = {name: json.dumps(value) for name, value in options.items()}
    files = {"dissimilarities": gzip.compress(text.getvalue())}
    from_form = service.http.post("/v1/jobs", data=fields, files=files, headers=WAIT).json()[
        "result"
    ]
    assert from_form == service.solve({"dissimilarities": square.tolist(), **options})["result"]
    square[0, 1] = -1
    refused = service.http.post("/v1/jobs", json={"dissimilarities": square.tolist()})
    assert assert_problem(refused, 422)["errors"][0]["pointer"] == "/dissimilarities/0/1"


def test_csv_downloads_keep_labels_as_text_and_numbers_exact(service):
    labels = ["=1+1", "-.", "@x", 'a,"b"\nc', "日本"]
    job = service.solve({"dissimilarities": noise(5).tolist(), "labels": labels})
    response = service.http.get(job["links"]["configuration"], params={"format": "csv"})
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.content.startswith(b"\xef\xbb\xbf")
    header, *rows = csv.reader(io.StringIO(response.content.decode("utf-8-sig"), newline=""))
    assert header == ["label", "dimension_1", "dimension_2"]
    assert [row[0] for row in rows] == ["'=1+1", "'-.", "'@x", *labels[3:]]
    assert [list(map(float, row[1:])) for row in rows] == job["result"]["configuration"]
    again = pfds.solve(noise(5), labels=labels, initial=response.content)
    np.testing.assert_allclose(again.configuration, job["result"]["configuration"], atol=1e-7)
    table = csv.DictReader(
        io.StringIO(service.http.get(job["links"]["trajectory"] + "?format=csv").text)
    )
    assert [{k: float(v) for k, v in row.items()} for row in table] == service.rows(job["id"])


def test_new_objects_are_placed_at_once(service):
    points = np.random.default_rng(0).standard_normal((12, 2))
    job = service.solve({"dissimilarities": pdist(points[2:]).tolist()})
    new = cdist(points[:2], points[2:])
    rows = [[None, *row[1:]] for row in new.tolist()]
    placed = service.http.post(job["links"]["placements"], json={"dissimilarities": rows}).json()
    found = cdist(placed["configuration"], job["result"]["configuration"])
    np.testing.assert_allclose(found, new, atol=1e-6)
    assert max(placed["stress"]) < 1e-14
    for body in ({"dissimilarities": [[1, 2]]}, {}, {"dissimilarities": rows, "x": 1}):
        assert_problem(service.http.post(job["links"]["placements"], json=body), 422)


def test_events_tell_the_progress_then_the_end(service):
    job_id = service.submit(ENDLESS | {"time_limit": 2})
    *during, last = (event for event in events(service, job_id) if "event" in event)
    fractions = [json.loads(event["data"])["fraction"] for event in during]
    assert {event["event"] for event in during} == {"progress"}
    assert len(set(fractions)) > 2
    assert fractions == sorted(fractions)
    assert (last["event"], json.loads(last["data"])) == ("succeeded", service.job(job_id))
    resumed = events(service, job_id, **{"Last-Event-ID": during[-1]["id"]})
    assert [event.get("event") for event in resumed] == [None, "succeeded"]
    ended = service.http.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": last["id"]})
    assert ended.status_code == 204


def test_health_metrics_and_logs_describe_the_service(service):
    before = service.metric('pfds_jobs_ended_total{outcome="succeeded"}')
    job_id = service.solve(QUICK)["id"]
    assert service.http.get("/healthz").json() == {"status": "ok", "keys": False}
    assert service.http.get("/readyz").json() == {"status": "ok", "redis": True, "workers": 1}
    assert service.metric('pfds_jobs_ended_total{outcome="succeeded"}') == before + 1
    assert service.metric("pfds_job_wait_seconds_count") > before
    assert service.metric("pfds_job_run_seconds_sum") > 0

    def story():
        return {event["message"] for event in service.events() if event.get("job_id") == job_id}

    until(lambda: story() == {"job accepted", "job started", "job succeeded"})
