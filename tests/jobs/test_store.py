"""The scripts against a real server, at the moments that processes cannot be caught in."""

from dataclasses import replace

import pytest

from pfds_jobs import codec
from pfds_jobs.records import Failure, Progress
from pfds_jobs.report import report
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore, WorkStore
from pfds_jobs.submission import prepare
from pfds_solver.run import advance
from pfds_solver.space import Space
from pfds_solver.state import Phase, Run
from tests.support.data import example, noise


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
    space, run = Space(submission.problem, submission.plan), Run()
    advance(run, space, lambda: len(run.trail.rows) > 2)
    return job_id, stores[1].claim(), run, (submission, space)


def lapse(server, work, unit):
    server.client.zadd("pfds:leases", {unit: 0}, xx=True)
    return work.sweep()


def test_a_lapsed_lease_can_write_nothing(redis_server, stores, started):
    (jobs, work), (job_id, old, run, problem) = stores, started
    assert lapse(redis_server, work, job_id) == ([job_id], [])
    new = work.claim()
    advance(run, problem[1], lambda: False)
    outcome = *report(*problem, run), run.trail, Progress()
    assert work.renew(old) is None
    assert not work.save(old, run, Progress(), "keep")
    assert not work.succeed(old, *outcome)
    assert not work.fail(old, Failure(code="internal_error", detail=""))
    assert (jobs.job("me", job_id)["status"], len(jobs.table("me", job_id))) == ("running", 0)
    assert work.succeed(new, *outcome)
    assert not work.fail(new, Failure(code="internal_error", detail=""))
    assert jobs.job("me", job_id)["status"] == "succeeded"


def test_a_save_sent_twice_doubles_no_row(stores, started):
    (jobs, work), (job_id, lease, run, (_, space)) = stores, started
    work.save(lease, run, Progress(), "keep")
    advance(run, space, lambda: len(run.trail.rows) > 5)
    for _ in range(2):
        lease.rows_stored = 3
        work.save(lease, run, Progress(), "keep")
    assert jobs.table("me", job_id).tolist() == run.trail.table().tolist()


def test_a_save_that_arrives_after_a_later_one_is_ignored(stores, started):
    (jobs, work), (job_id, lease, run, _) = stores, started
    late = replace(lease)
    lease.saves += 1
    work.save(lease, run, Progress(), "keep")
    work.save(late, Run(), Progress(), "keep")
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
