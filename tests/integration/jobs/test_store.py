"""The scripts against a real server, at the moments that processes cannot be caught in."""

import re
import shutil
from contextlib import closing
from dataclasses import replace

import pytest

from pfds.errors import UnavailableError
from pfds.inputs.submission import prepare
from pfds.reporting.report import report
from pfds.schema.job import Failure, Progress
from pfds_jobs import codec
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore, WorkStore
from pfds_jobs.store.faults import UnsuitableError, WriteRefusedError
from pfds_jobs.store.keys import Keys
from pfds_jobs.store.needs import calls
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from pfds_solver.large.extension import PlaceRows
from pfds_solver.model import Model
from pfds_solver.stage import Phase
from tests.support.data import QUICK, example, noise
from tests.support.processes import ROOT, Redis


@pytest.fixture
def stores(redis_server):
    connection, settings = Connection(redis_server.url), Settings()
    yield JobStore(connection, settings), WorkStore(connection, settings)
    connection.close()


@pytest.fixture
def started(stores):
    """A job's id and lease, and its run with some rows."""
    submission = prepare(example("parties"), Settings())
    job_id, _ = stores[0].submit("me", submission, None)
    model, run = Model(submission.problem, submission.solver_options), new_run()
    advance(run, model, lambda: len(run.found.trajectory.rows) > 2)
    return job_id, stores[1].claim(), run, (submission, model)


def lapse(server, work, unit):
    server.client.zadd("pfds:leases", {unit: 0}, xx=True)
    return work.sweep()


def test_a_lapsed_lease_can_write_nothing(redis_server, stores, started):
    (jobs, work), (job_id, old, run, problem) = stores, started
    assert lapse(redis_server, work, job_id) == ([job_id], [])
    new = work.claim()
    advance(run, problem[1], lambda: False)
    outcome = *report(*problem, run.found)[:2], run.found.trajectory, Progress()
    assert work.renew(old) is None
    assert not work.save(old, run, Progress(), "keep")
    assert not work.succeed(old, *outcome)
    assert not work.fail(old, Failure(code="internal_error", detail=""))
    assert (jobs.job("me", job_id)["status"], len(jobs.table("me", job_id))) == ("running", 0)
    assert work.succeed(new, *outcome)
    assert not work.fail(new, Failure(code="internal_error", detail=""))
    assert jobs.job("me", job_id)["status"] == "succeeded"


def test_tasks_are_claimed_in_the_order_of_their_numbers(stores, started):
    work, (_, lease, run, _) = stores[1], started
    task = PlaceRows(first=0, stop=1, anchors=noise(3), curve=None, hurried=False)
    work.save(lease, run, Progress(), "spread", dict.fromkeys(range(12), task))
    assert [work.claim().task for _ in range(12)] == list(range(12))


def test_a_save_sent_twice_doubles_no_row(stores, started):
    (jobs, work), (job_id, lease, run, (_, model)) = stores, started
    work.save(lease, run, Progress(), "keep")
    advance(run, model, lambda: len(run.found.trajectory.rows) > 5)
    for _ in range(2):
        lease.rows_stored = 3
        work.save(lease, run, Progress(), "keep")
    assert jobs.table("me", job_id).tolist() == run.found.trajectory.table().tolist()


def test_a_save_that_arrives_after_a_later_one_is_ignored(stores, started):
    (jobs, work), (job_id, lease, run, _) = stores, started
    late = replace(lease)
    lease.saves += 1
    work.save(lease, run, Progress(), "keep")
    work.save(late, new_run(), Progress(), "keep")
    assert len(jobs.table("me", job_id)) == 3


def test_a_submission_tried_twice_is_one_job_that_keeps_its_input(redis_server, stores):
    large = prepare({"dissimilarities": noise(1100)}, Settings())
    assert {stores[0].submit("me", large, None, "abc")[0] for _ in range(2)} == {"abc"}
    assert stores[0].statistics().active == 1
    assert redis_server.client.ttl("pfds:job:abc:input") == -1


def test_only_losses_in_a_row_without_progress_fail_a_job(redis_server, stores, started):
    (jobs, work), (job_id, lease, run, _) = stores, started
    for loss in range(4):
        if loss == 2:
            work.save(lease, run, Progress(), "keep")
        assert lapse(redis_server, work, job_id) == ([job_id], [])
        lease = work.claim()
    assert lapse(redis_server, work, job_id) == ([], [job_id])
    assert (jobs.job("me", job_id)["status"], work.claim()) == ("failed", None)


def test_losses_during_outages_fail_a_job_only_after_a_dozen(redis_server, stores, started):
    work, job_id = stores[1], started[0]
    for loss in range(12):
        redis_server.client.set("pfds:pulse", 0)
        assert lapse(redis_server, work, job_id) == ([], []), "the lease starts afresh"
        assert lapse(redis_server, work, job_id) == (
            ([job_id], []) if loss < 11 else ([], [job_id])
        )
        work.claim()


def test_a_checkpoint_of_another_release_makes_the_job_start_again(stores, started, monkeypatch):
    (jobs, work), (job_id, lease, run, _) = stores, started
    work.save(lease, run, Progress(), "yield")
    monkeypatch.setattr(codec, "CHECKPOINT_FORMAT", codec.CHECKPOINT_FORMAT + 1)
    fresh = work.run(lease := work.claim())
    assert (lease.resumed, fresh.phase) == (True, Phase.START)
    work.save(lease, fresh, Progress(), "keep")
    assert len(jobs.table("me", job_id)) == 0


def test_a_redis_that_could_lose_jobs_is_pointed_out(redis_server, stores):
    connection = stores[0].connection
    assert connection.shortcomings() == []
    redis_server.client.config_set("appendonly", "no", "maxmemory-policy", "allkeys-lru")
    persistence, eviction = connection.shortcomings()
    assert "does not persist" in persistence
    assert "may evict" in eviction


@pytest.fixture(scope="module", params=[None, "redis-server"], ids=["valkey", "redis"])
def either(request, tmp_path_factory):
    binary = request.param and shutil.which(request.param)
    with Redis(tmp_path_factory.mktemp("either"), binary=binary) as server:
        yield server


def user(server, rules):
    server.client.flushall()
    everything = ["reset", "on", ">secret", "~*", "&*", "+@all"]
    server.client.execute_command("ACL", "SETUSER", "some", *everything, *rules.split())
    return closing(Connection(f"redis://some:secret@127.0.0.1:{server.port}/0"))


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ("resetchannels", "PUBLISH on the channel pfds:events"),
        ("-brpop -zadd", "use BRPOP, ZADD, which"),
        ("resetkeys ~other:*", r"use the keys pfds:\*, which"),
        ("-@scripting", "EVALSHA"),
    ],
)
def test_a_missing_permission_is_named_before_anything_is_stored(either, rules, named):
    with user(either, rules) as connection, pytest.raises(UnsuitableError, match=named):
        JobStore(connection, Settings()).submit("me", prepare(QUICK, Settings()), None)
    assert either.client.keys() == []


def test_every_command_of_the_scripts_is_checked_for():
    scripts = "".join(path.read_text() for path in (ROOT / "jobs/pfds_jobs/store/lua").iterdir())
    used = set(re.findall(r"redis\.p?call\('(\w+)'", scripts))
    assert used - {call[0] for call in calls(Keys())} == {"INFO"}


def test_without_info_jobs_are_accepted_until_redis_is_full(either):
    with user(either, "-@dangerous") as connection:
        jobs, small = JobStore(connection, Settings()), prepare(QUICK, Settings())
        job_id, _ = jobs.submit("me", small, "key")
        either.client.config_set("maxmemory", 1)
        try:
            with pytest.raises(UnavailableError, match="too full"):
                jobs.submit("me", small, None)
            assert jobs.submit("me", small, "key") == (job_id, False)
        finally:
            either.client.config_set("maxmemory", 0)


def test_a_large_input_that_redis_stops_taking_leaves_nothing_behind(either):
    large = prepare({"dissimilarities": noise(2200)}, Settings())
    with user(either, "-@dangerous") as connection:
        either.client.config_set("maxmemory", either.client.info()["used_memory"] + 14_000_000)
        try:
            with pytest.raises(WriteRefusedError):
                JobStore(connection, Settings()).submit("me", large, None)
        finally:
            either.client.config_set("maxmemory", 0)
    assert either.client.keys() == []


def test_too_few_replicas_is_a_passing_refusal(redis_server, stores):
    redis_server.client.config_set("min-replicas-to-write", 1)
    with pytest.raises(WriteRefusedError):
        stores[0].check_writable()
