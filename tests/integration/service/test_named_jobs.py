"""Names, lists and finishing early: by HTTP, `Client`, the command and the page."""

import pytest

import pfds
from tests.support.answers import searching
from tests.support.data import ENDLESS, QUICK, noise, stress_of
from tests.support.processes import until


@pytest.fixture
def client(service):
    with pfds.Client(service.url) as connected:
        yield connected


@pytest.mark.parametrize("name", ["null", "<b>é & 「x」</b>", "[1]"])
def test_a_name_and_metadata_come_back_and_filter_the_list(service, client, name):
    carried = {"name": name, "metadata": {"array": "1", "b": ""}}
    ids = [service.solve(QUICK | carried)["id"], client.wait(client.submit(**QUICK, **carried)).id]
    stopped = client.cancel(client.submit(**ENDLESS, name=name))
    listed = client.list(name=name)
    assert [job.id for job in listed] == [stopped.id, *ids[::-1]]
    assert [(job.objects, job.stress_1, job.metadata) for job in listed[:2]] == [
        (60, None, {}),
        (4, client.result(ids[1]).stress_1, carried["metadata"]),
    ]
    assert [job.id for job in client.list(name=name, status="succeeded", limit=1)] == ids[1:]
    assert "name" not in listed[1].given_options and client.result(ids[0]) == pfds.solve(
        **QUICK, **carried
    )
    client.delete(ids[0])
    assert len(client.list(name=name)) == 2


@pytest.mark.parametrize("bad", [{"name": 7}, {"name": "x" * 201}, {"metadata": {"a": 1}}, {"metadata": {"a": {"b": "c"}}}, {"metadata": "a"}])  # fmt: skip
def test_what_is_not_plain_text_is_refused(service, bad):
    refused = service.http.post("/v1/jobs", json=QUICK | bad).json()
    assert refused["errors"][0]["pointer"].startswith(f"/{next(iter(bad))}")


def test_an_idempotency_key_covers_the_name(client):
    first = client.submit(**QUICK, name="a", metadata={"x": "1", "y": "2"}, idempotency_key="named")
    assert (
        client.submit(**QUICK, name="a", metadata={"y": "2", "x": "1"}, idempotency_key="named").id
        == first.id
    )
    with pytest.raises(pfds.InputError, match="already used"):
        client.submit(**QUICK, name="b", idempotency_key="named")


def test_finishing_keeps_the_best_map_so_far(service, client):
    job = client.submit(**ENDLESS, attributes={"x": list(range(60))})
    until(
        lambda: (
            service.job(job.id)["progress"]["fraction"] > 0
            and service.metric("pfds_search_pieces_total")
        )
    )
    before = searching(service, job.id)["stress"]
    queued = client.submit(**ENDLESS)
    for each in (queued, job):
        client.finish(each)
    result = client.result(job)
    assert (result.stop_reason, client.result(queued).stop_reason) == ("finished_early",) * 2
    assert stress_of(noise(60), result.configuration) == pytest.approx(result.stress)
    assert result.stress <= before + 1e-9 and "finished early" in result.warnings[0]
    assert client.finish(job).result.stress == result.stress
    assert client.finish(service.solve(QUICK)["id"]).result.stop_reason == "converged"


def test_a_running_job_shows_its_best_map_and_its_remaining_time_and_goes_on(service, client):
    job = client.submit(noise(60), effort=50_000)
    path = f"/v1/jobs/{job.id}/configuration"
    until(lambda: service.http.get(path, params={"partial": True}).is_success)
    best, now = client.map_so_far(job), client.get(job)
    assert best.partial and best.labels == [str(k) for k in range(1, 61)]
    assert stress_of(noise(60), best.configuration) == pytest.approx(best.stress)
    assert service.http.get(f"{path}?partial=true&format=csv").text.count("\n") == 61
    assert service.http.get(path).status_code == 409
    assert now.status == "running" and now.progress.remaining_seconds > 60
    client.finish(job)
    result, last = client.result(job), client.map_so_far(job)
    assert result.stress <= best.stress * (1 + 1e-9) and result.rivals
    assert (last.partial, last.stress) == (False, result.stress)
    assert client.get(job).progress.remaining_seconds is None


def test_a_cancelled_job_has_no_map_so_far(service, client):
    job = client.submit(**ENDLESS)
    until(lambda: client.get(job).progress.fraction)
    client.cancel(job)
    with pytest.raises(pfds.ServiceError, match="cancelled"):
        client.map_so_far(job)


def test_effort_gives_the_same_result_by_json_form_and_python(service, client):
    local = pfds.solve(noise(30), effort=2.5)
    remote = client.solve(noise(30), effort=2.5)
    sent = service.solve({"dissimilarities": noise(30).tolist(), "effort": 2.5})["result"]
    assert remote.stress == sent["stress"] == local.stress
    assert remote.search.model_dump() == sent["search"] == local.search.model_dump()


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ({"dissimilarities": [[0, 3, "NA"], [3, 0, 5], ["NA", 5, 0]]}, 'na = "null"'),
        ({"dissimilarities": [3, "NA", 5]}, 'na = "null"'),
        (QUICK | {"dimensions": [2]}, "auto_unbox"),
    ],
)
def test_json_as_r_writes_it_is_told_what_to_change(service, body, advice):
    assert advice in service.http.post("/v1/jobs", json=body).json()["detail"]
