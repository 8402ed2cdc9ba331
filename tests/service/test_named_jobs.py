"""Names, lists and finishing early: by HTTP, `Client`, the command and the page."""

import json
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import pfds
from pfds_cli import app
from tests.support.data import ENDLESS, QUICK, noise, stress_of
from tests.support.processes import PFDS, ROOT, environment, until


@pytest.fixture
def client(service):
    with pfds.Client(service.url) as connected:
        yield connected


def searching(service, job_id):
    return until(lambda: (now := service.job(job_id)["progress"])["phase"] == "search" and now)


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
            service.job(job.id)["progress"]["fraction"] > 0.1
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


def test_the_jobs_commands(service, tmp_path, monkeypatch):
    def run(*words, code=0):
        done = CliRunner().invoke(app, [*map(str, words)], env={"PFDS_URL": service.url})
        assert done.exit_code == code, done.output
        return done.stdout

    monkeypatch.chdir(tmp_path)
    cities = ROOT / "examples/cities.csv"
    name = ["--name", "long\x1b[2J", "--metadata", "a=b=c"]
    (job_id,) = run("solve", cities, "--search-rounds", 10**6, "--detach", *name).split()
    run("jobs", "wait", job_id, "--timeout", 0, code=4)
    assert "long\\x1b[2J" in run("jobs", "list", *name[:2])
    assert json.loads(run("jobs", "finish", job_id, "--json"))["metadata"] == {"a": "b=c"}
    assert (
        json.loads(run("jobs", "fetch", job_id, "--json", "-o", "a.npz", "--plot", "a.svg"))[
            "stop_reason"
        ]
        == "finished_early"
    )
    assert (
        np.isfinite(pfds.load(tmp_path / "a.npz").configuration).all()
        and (tmp_path / "a.svg").exists()
    )
    other = service.submit(ENDLESS)
    assert "cancelled" in run("jobs", "cancel", other)
    run("jobs", "delete", "unknown", other, code=2)
    assert "succeeded" in run("jobs", "show", other, job_id, code=2)


def test_a_long_remote_solve_tells_its_id(service):
    command = [*PFDS, "solve", ROOT / "examples/cities.csv", "--search-rounds", "1000000"]
    with subprocess.Popen(command, env=environment(url=service.url), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as solving:  # fmt: skip
        job_id = solving.stderr.readline().split()[4].rstrip(".")
        service.http.post(f"/v1/jobs/{job_id}/finish").raise_for_status()
        assert "finished early" in solving.communicate()[0]


def test_the_page_lists_finishes_and_deletes_jobs(service, page):
    name = "<img src=x onerror=alert(1)>"
    job_id = service.submit(ENDLESS | {"name": name})
    searching(service, job_id)
    page.goto(f"{service.url}/?job={job_id}")
    row = page.locator("#recent li", has_text=name)
    row.get_by_role("button", name="Finish").click()
    expect(row).to_contain_text("60 objects · Stress-1 0.")
    expect(page.locator("#warnings")).to_contain_text("finished early")
    expect(page.locator("#plots img").first).to_be_visible()
    assert page.faults == []
    page.on("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    expect(page.locator("#welcome")).to_be_visible()
    assert service.http.get(f"/v1/jobs/{job_id}").status_code == 404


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
