"""`pfds jobs`, and `pfds solve` on a service."""

import json
import subprocess

import numpy as np
from typer.testing import CliRunner

import pfds
from pfds_cli import app
from tests.support.data import ENDLESS
from tests.support.processes import PFDS, ROOT, environment, until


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
    until(lambda: service.job(job_id)["progress"]["fraction"])
    assert run("jobs", "peek", job_id).endswith(" so far\n")
    assert " left)" in run("jobs", "show", job_id)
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


def test_many_files_are_a_batch_and_a_data_set_is_solved_again(service, tmp_path, monkeypatch):
    def run(*words, code=0):
        done = CliRunner().invoke(app, [*map(str, words)], env={"PFDS_URL": service.url})
        assert done.exit_code == code, done.output
        return done

    monkeypatch.chdir(tmp_path)
    for name, text in {"a": "3 4 5", "bad": "3 -4 5", "c": "2 2 3"}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    done = run("solve", "a.txt", "bad.txt", "c.txt", "--json", code=2)
    assert [json.loads(line)["file"] for line in done.stdout.splitlines()] == ["a.txt", "c.txt"]
    assert "bad.txt" in done.stderr
    first, second = run("solve", "a.txt", "c.txt", "--detach").stdout.split()
    batch = service.job(first)["batch"]
    assert "succeeded" in run("jobs", "wait", batch).stdout
    run("jobs", "fetch", batch, "-o", "{name}.csv")
    assert (tmp_path / f"{second}.csv").exists()
    (dataset,) = run("datasets", "upload", "c.txt", "--power", 2).stdout.split()
    assert dataset in run("datasets", "list").stdout
    again = json.loads(run("solve", "--dataset", dataset, "--json", "--dimensions", 1).stdout)
    assert again["stress"] == pfds.solve([2, 2, 3], power=2, dimensions=1).stress
    assert "sources" in run("solve", "--dataset", dataset, "--sources", code=2).stderr
    run("datasets", "delete", dataset)
    run("datasets", "show", dataset, code=2)
