"""Who gets the next slot. The tests claim work themselves, so nothing depends on a worker's speed."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from pfds.errors import QueueFullError
from pfds.inputs.submission import prepare
from pfds.options import Envelope
from pfds.schema.job import Failure, Progress
from pfds_jobs.settings import Settings
from pfds_jobs.store import BatchStore, Connection, JobStore, WorkStore
from pfds_jobs.store.jobs import new_job_id
from pfds_service.shares import Shares
from pfds_solver.analysis.whole_run import new_run
from tests.support.data import noise

SETTINGS = Settings(api_keys=("a", "b"), max_queued_jobs=100)
SMALL = prepare({"dissimilarities": [3, 4, 5]}, SETTINGS)
ENDLESS = prepare({"dissimilarities": noise(12), "search_rounds": 10**6}, SETTINGS)


class Bench:
    def __init__(self, server, connection):
        self.redis, self.batches = server.client, BatchStore(connection)
        self.jobs, self.work = JobStore(connection, SETTINGS), WorkStore(connection, SETTINGS)

    def submit(self, owner, submission=SMALL, count=1):
        return [self.jobs.submit(owner, submission, None)[0] for _ in range(count)]

    def batch(self, owner, count):
        with self.jobs.deposit(owner, None) as deposit:
            batch_id = new_job_id()
            for _ in range(count):
                deposit.add_job(new_job_id(), SMALL, batch=batch_id)
            deposit.commit_batch(batch_id, Envelope())
        return self.batches.batch(owner, batch_id)

    def age(self, lease, seconds):
        """As if the lease had been taken so long ago."""
        for field in lease.unit, f"{lease.unit}+":
            self.redis.hincrby("pfds:since", field, -round(1000 * seconds))

    def end(self, lease, seconds=1):
        self.age(lease, seconds)
        self.work.fail(lease, Failure(code="internal_error", detail=""))
        return lease.job_id

    def pause(self, lease, seconds):
        run = new_run()
        run.seconds = seconds
        self.age(lease, seconds)
        self.work.save(lease, run, Progress(), "yield")

    def next(self, count, seconds=lambda _: 1):
        return [self.end(lease := self.work.claim(), seconds(lease.job_id)) for _ in range(count)]


@pytest.fixture
def bench(redis_server):
    with closing(Connection(redis_server.url)) as connection:
        yield Bench(redis_server, connection)


def test_a_small_job_does_not_wait_for_another_keys_backlog(bench):
    bench.submit("a", ENDLESS, 50)
    running = bench.work.claim()
    (small,) = bench.submit("b")
    assert bench.work.renew(running).new_job_waits
    bench.pause(running, 1)
    assert bench.work.claim().job_id == small


def test_keys_share_time_and_not_turns(bench):
    slow, quick = bench.submit("a", count=30), bench.submit("b", count=60)
    ran = bench.next(40, lambda job_id: 0.9 if job_id in slow else 0.3)
    assert abs(len(set(ran) & set(slow)) - 10) <= 1
    assert [job_id for job_id in ran if job_id in quick] == quick[: len(set(ran) & set(quick))]


def test_a_keys_share_is_shared_among_its_batches_and_its_single_jobs(bench):
    groups = bench.batch("a", 20)["jobs"], bench.batch("a", 20)["jobs"], bench.submit("a", count=20)
    other = bench.submit("b", count=30)
    ran = set(bench.next(36))
    assert [len(ran & set(group)) for group in (*groups, other)] == pytest.approx(
        [6, 6, 6, 18], abs=1
    )


def test_a_small_job_passes_its_own_keys_long_ones(bench):
    bench.submit("a", ENDLESS, 20)
    (small,) = bench.submit("a")
    assert small in bench.next(2)


def test_a_job_that_overruns_does_not_go_behind_the_unstarted(bench):
    first, *_ = bench.submit("a", count=50)
    lease = bench.work.claim()
    assert not bench.work.renew(lease).others_wait
    bench.pause(lease, 1.1)
    assert first in bench.next(3)


def test_jobs_that_may_never_end_take_turns(bench):
    ids, order = bench.submit("a", ENDLESS, 3), []
    for _ in range(3):
        order.append((lease := bench.work.claim()).job_id)
        assert bench.work.renew(lease).others_wait
        bench.pause(lease, 1)
    assert (order, set(bench.next(3))) == (ids, set(ids))


def test_a_job_that_is_to_finish_says_so_and_goes_next(bench):
    first, *_ = bench.submit("a", ENDLESS, 9)
    bench.pause(bench.work.claim(), 5)
    other = bench.work.claim()
    bench.jobs.finish("a", first)
    job = bench.jobs.job("a", first)
    assert (job["finishing"], job["progress"]["phase"]) == (True, "finishing")
    bench.pause(other, 1)
    lease = bench.work.claim()
    assert (lease.job_id, lease.finishing) == (first, True)


def test_computing_time_leaves_out_the_waiting(bench):
    (job_id,) = bench.submit("a")
    bench.pause(bench.work.claim(), 2)
    bench.redis.hincrby(f"pfds:job:{job_id}", "started", -100_000)
    bench.next(1, lambda _: 3)
    counters = bench.jobs.statistics().counters
    assert bench.jobs.job("a", job_id)["computing_seconds"] == pytest.approx(5, abs=2)
    assert counters["computing:sum"] == counters["computing"] / 1000 < 50 < counters["run:sum"]


def test_one_key_cannot_fill_the_queue(bench):
    bench.batch("a", 79)
    with pytest.raises(QueueFullError, match="no room for 2 more"):
        bench.batch("a", 2)
    bench.batch("b", 21)
    with pytest.raises(QueueFullError, match=r"\(PFDS_MAX_QUEUED_JOBS\)"):
        bench.submit("b")


def test_a_batch_with_a_failed_job_has_failed_once_all_have_ended(bench):
    batch = bench.batch("a", 2)
    bench.next(1)
    assert bench.batches.batch("a", batch["id"])["status"] == "running"
    bench.jobs.cancel("a", batch["jobs"][1])
    assert bench.batches.batch("a", batch["id"])["status"] == "failed"


def test_the_last_of_a_few_places_is_kept_for_a_key_that_has_none():
    shares, inside = Shares(3), []

    async def hold(owner, leave):
        async with shares.place(owner):
            inside.append(owner)
            await leave.wait()

    async def settle():
        for _ in range(5):
            await asyncio.sleep(0)

    async def main():
        leave = asyncio.Event()
        tasks = [asyncio.create_task(hold(owner, leave)) for owner in "aaaaabc"]
        await settle()
        assert inside == list("aab")
        tasks[2].cancel()
        tasks[0].cancel()
        await settle()
        assert inside == list("aabc")
        leave.set()
        await asyncio.gather(*tasks, return_exceptions=True)
        assert inside == list("aabcaa")

    # Playwright may have left an event loop running in this thread.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, main()).result()
