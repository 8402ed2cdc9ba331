"""Whatever dies, an accepted job ends with the result of an undisturbed run, or says why not."""

import signal
import sys

import pytest

from tests.support.answers import assert_problem
from tests.support.data import ENDLESS, QUICK, cloud
from tests.support.processes import Redis, Service, Worker, alive, signal_all, until
from tests.support.undisturbed import (
    LEASE,
    LONG,
    REQUESTS,
    SEARCH,
    assert_as_undisturbed,
    said,
)


def under_way(service):
    """A job that has a checkpoint, and how many rows that has."""
    job_id = service.submit(LONG)
    rows = until(lambda: len(service.rows(job_id)))
    assert service.job(job_id)["status"] == "running"
    return job_id, rows


@pytest.fixture(scope="module")
def launched(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("faults"), log_level="debug", **LEASE) as running:
        yield running


def victims(service, name):
    if name == "slot":
        return service.part("worker").children()
    if name == "everything":
        return service.family()[1:]
    return [service.part(name), *service.part(name).children()]


@pytest.mark.parametrize("name", ["slot", "worker", "api", "valkey", "everything"])
def test_after_kill_9_the_job_resumes_and_ends_as_if_undisturbed(launched, name):
    job_id, _ = under_way(launched)
    signal_all(killed := victims(launched, name), signal.SIGKILL)
    until(lambda: not any(map(alive, killed)))
    launched.ready()
    assert_as_undisturbed(launched, job_id)
    assert said(launched, "job started", job_id) == 1
    assert said(launched, "job resumed", job_id) or name in ("api", "valkey")
    launched.solve(QUICK)


@pytest.mark.parametrize("name", ["SEARCH", "BOOTSTRAP"])
def test_a_job_whose_task_is_killed_ends_as_if_undisturbed(launched, name):
    job_id = launched.submit(REQUESTS[name])
    until(lambda: said(launched, "task started", job_id) > 1)
    before = launched.metric("pfds_recoveries_total")
    signal_all(victims(launched, "slot"), signal.SIGKILL)
    assert_as_undisturbed(launched, job_id, name)
    assert launched.metric("pfds_recoveries_total") <= before + 1


@pytest.mark.parametrize("whom", ["launcher", "all"])
def test_serve_starts_cleanly_on_the_folder_of_one_that_was_killed(launched, whom):
    job_id, _ = under_way(launched)
    queued, old = launched.submit(QUICK), launched.family()
    signal_all(old[:1] if whom == "launcher" else old, signal.SIGKILL)
    until(lambda: not any(map(alive, old)))
    launched.popen.wait()
    launched.start()
    launched.ready()
    assert_as_undisturbed(launched, job_id)
    assert launched.finished(queued)["status"] == "succeeded"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_checkpoints_and_stops_everything(launched, number):
    job_id, _ = under_way(launched)
    recoveries, family = launched.metric("pfds_recoveries_total"), launched.family()
    launched.popen.send_signal(number)
    assert launched.popen.wait(20) == 0
    until(lambda: not any(map(alive, family)), 5)
    launched.start()
    launched.ready()
    assert_as_undisturbed(launched, job_id)
    assert launched.metric("pfds_recoveries_total") == recoveries, "the lease was handed back"


@pytest.fixture(scope="module")
def apart(tmp_path_factory):
    """An API and an outside Redis, for workers that a test starts itself."""
    folder = tmp_path_factory.mktemp("apart")
    with (
        Redis(folder) as redis,
        Service(folder, "--redis-url", redis.url, workers=0, **LEASE) as api,
    ):
        yield api, redis


def test_a_worker_frozen_past_its_lease_cannot_overwrite_its_successor(apart, tmp_path):
    api, redis = apart
    with Worker(redis.url, tmp_path / "frozen.log", **LEASE) as frozen:
        job_id, _ = under_way(api)
        signal_all(family := frozen.family(), signal.SIGSTOP)
        with Worker(redis.url, tmp_path / "successor.log", **LEASE):
            ended = api.finished(job_id)
        signal_all(family, signal.SIGCONT)
        api.solve(QUICK)
        assert api.job(job_id) == ended
        assert_as_undisturbed(api, job_id)
        assert not said(frozen, "job succeeded", job_id)
        assert not redis.client.keys(f"*{job_id}:checkpoint")


def test_a_lost_message_is_sent_again_and_sigterm_to_the_whole_group_checkpoints(apart, tmp_path):
    api, redis = apart
    job_id = api.submit(LONG)
    assert redis.client.delete("pfds:prompts") == 1
    with Worker(redis.url, tmp_path / "first.log", lease_seconds=600) as first:
        until(lambda: api.rows(job_id))
        signal_all(first.family(), signal.SIGTERM)
        assert first.popen.wait(20) == 0
    assert len(first.events()) == len(first.text().splitlines()), "every line is JSON"
    assert api.job(job_id)["status"] == "running"
    with Worker(redis.url, tmp_path / "second.log"):
        assert_as_undisturbed(api, job_id)


SABOTEUR = """
import ctypes, os, signal
from pfds_cli import main
from pfds_solver.optimize.classical import ClassicalStart

start = ClassicalStart.step

def step(stage, model, found):
    if model.options.seed == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    if model.options.seed == 2:
        while True:
            ctypes.PyDLL(None).sleep(3600)  # holds the interpreter's lock all the while
    if model.options.seed == 3:
        signal.pause()
    if model.options.seed == 4:
        raise ZeroDivisionError
    while model.options.seed == 5:
        pass
    start(stage, model, found)

ClassicalStart.step = step
main()
"""


def test_jobs_that_crash_or_hang_fail_with_a_reason_and_the_queue_goes_on(apart, tmp_path):
    api, redis = apart
    command = [sys.executable, "-c", SABOTEUR]
    with Worker(redis.url, tmp_path / "w.log", 3, command, hang_seconds=2, **LEASE):
        bad = [api.submit(QUICK | {"seed": seed}) for seed in (1, 2, 3, 4)]
        good = api.submit(QUICK)
        errors = [api.finished(job_id)["error"] for job_id in bad]
        assert [error["code"] for error in errors] == ["workers_lost"] * 3 + ["internal_error"]
        assert "crashing or hanging" in errors[0]["detail"]
        assert api.finished(good)["status"] == api.solve(QUICK)["status"] == "succeeded"


def test_cancel_frees_a_slot_in_the_middle_of_a_step(apart, tmp_path):
    api, redis = apart
    with Worker(redis.url, tmp_path / "w.log", 1, [sys.executable, "-c", SABOTEUR]) as worker:
        endless = api.submit(QUICK | {"seed": 5})
        until(lambda: said(worker, "job started", endless))
        family = worker.family()
        api.http.post(f"/v1/jobs/{endless}/cancel")
        api.solve(QUICK)
        assert worker.family() == family


def test_while_redis_is_down_the_api_answers_503_and_the_time_counts_against_no_job(
    apart, tmp_path
):
    api, redis = apart
    with Worker(redis.url, tmp_path / "w.log", **LEASE) as worker:
        job_id, _ = under_way(api)
        jobs, recoveries = (
            api.metric("pfds_jobs_submitted_total"),
            api.metric("pfds_recoveries_total"),
        )
        slot = worker.family()[1]
        redis.kill()
        for response in (
            api.http.post("/v1/jobs", json=QUICK),
            api.http.get(f"/v1/jobs/{job_id}"),
            api.http.get("/readyz"),
        ):
            assert_problem(response, 503)
            assert int(response.headers["retry-after"]) > 0
        assert api.http.get("/healthz").status_code == 200
        # The worker computes to the end, and then idles: by now its lease is long past.
        until(lambda: slot.cpu_percent(interval=3) < 30)
        redis.start()
        assert_as_undisturbed(api, job_id)
        assert api.metric("pfds_jobs_submitted_total") == jobs
        assert api.metric("pfds_recoveries_total") == recoveries
        api.solve(QUICK)


def test_one_slot_is_shared_with_a_short_job_and_freed_by_cancel(service):
    for endless in (ENDLESS, LONG | {"tolerance": 0, "dissimilarities": cloud(200).tolist()}):
        long = service.submit(endless)
        until(lambda long=long: service.job(long)["progress"]["phase"] != "queued")
        service.solve(QUICK)
        assert service.job(long)["status"] == "running"
        service.http.post(f"/v1/jobs/{long}/cancel")
        (slot,) = service.part("worker").children()
        until(lambda slot=slot: slot.cpu_percent(interval=0.3) < 20)


def test_a_search_spreads_over_workers_with_the_same_result(apart, tmp_path):
    api, redis = apart
    with Worker(redis.url, tmp_path / "a.log") as a, Worker(redis.url, tmp_path / "b.log", 2) as b:
        a.ready(), b.ready()
        job_id = api.submit(SEARCH)
        assert_as_undisturbed(api, job_id, "SEARCH")
        assert said(a, "task started", job_id)
        assert said(b, "task started", job_id)
