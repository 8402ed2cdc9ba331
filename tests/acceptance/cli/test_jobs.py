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
