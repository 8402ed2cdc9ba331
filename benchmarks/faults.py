"""10,000 jobs, singly and in batches, while parts are killed. On loopback; bounded."""

import random
import signal
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil

import pfds
from benchmarks.measuring import header, row, timed
from tests.support.data import noise
from tests.support.processes import Service, signal_all, until
from tests.support.receiver import SETTINGS, Receiver

CLIENTS, JOBS_EACH, MOST_KILLS = 50, 200, 200
LASTING = {b"counters", b"seq", b"pulse", b"workers", b"prompts"}
"""The keys that a service has without any job."""


def _client(url: str, webhook: str, number: int) -> list[pfds.Job | pfds.Batch]:
    """A third send single jobs, a third batches of matrices, and a third sweeps of data sets."""
    matrices = [noise(6, JOBS_EACH * number + k) for k in range(JOBS_EACH)]
    options, ended = {"search_rounds": 0, "certify": False, "webhook": webhook}, []
    with pfds.Client(url, retry_seconds=300) as client:
        if number % 3 == 0:
            return [client.wait(client.submit(delta, **options), 600) for delta in matrices]
        for first in range(0, JOBS_EACH, 20):
            jobs = matrices[first : first + 20]
            if number % 3 == 2:
                dataset = client.upload(jobs[0])
                jobs = [{"dataset": dataset, "seed": seed} for seed in range(len(jobs))]
            (batch,) = client.submit_many(jobs, **options)
            assert all(isinstance(each, pfds.Result) for each in client.results(batch))
            ended.append(client.batch(batch, 60))
    return ended


def _keys_left(service: Service, ended: list[pfds.Job | pfds.Batch]) -> list[bytes]:
    """Once all is deleted. What a killed request had staged is to expire by itself."""
    with pfds.Client(service.url) as client:
        for each in [*ended, *client.datasets()]:
            client.delete(each)
    redis = service.redis()
    keys = [key for key in redis.keys("pfds:*") if key.removeprefix(b"pfds:") not in LASTING]
    row("Keys that will expire", sum(redis.ttl(key) > 0 for key in keys))
    return [key for key in keys if redis.ttl(key) == -1]


def _kill_one(service: Service, name: str) -> int:
    with suppress(psutil.NoSuchProcess):
        part = service.part("worker" if name == "slot" else name)
        signal_all(victims := part.children()[:1] if name == "slot" else [part], signal.SIGKILL)
        return len(victims)
    return 0


def _run(service: Service, receiver: Receiver) -> None:
    chance, kills = random.Random(0), Counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        # A tenth of the webhooks are refused at first.
        hooks = [receiver.url + "/500" * (k % 10 == 0) + "/200" for k in range(CLIENTS)]
        clients = [pool.submit(_client, service.url, hook, k) for k, hook in enumerate(hooks)]
        while kills.total() < MOST_KILLS and wait(clients, chance.uniform(6, 14)).not_done:
            name = chance.choice(["slot", "worker", "api", "valkey"])
            kills[name] += _kill_one(service, name)
    jobs = [job for future in clients for job in future.result()]
    with suppress(TimeoutError):
        until(lambda: not service.ready().metric("pfds_pending_webhooks"), 120)
    row("Kills", ", ".join(f"{name} {count}" for name, count in sorted(kills.items())))
    row("Jobs made", f"{service.metric('pfds_jobs_submitted_total'):,.0f}")
    counts = (getattr(job, "counts", {job.status: 1}) for job in jobs)
    row("Succeeded", f"{sum(each.get('succeeded', 0) for each in counts):,}")
    row("Single jobs and batches", f"{len(jobs):,}")
    row("Ends received and verified", f"{sum(job.id in receiver.calls for job in jobs):,}")
    row("Recorded as delivered", f"{service.metric('pfds_webhooks_delivered_total'):,.0f}")
    row("Keys left behind", _keys_left(service, jobs) or "none")


def main() -> None:
    header(f"{CLIENTS * JOBS_EACH:,} jobs from {CLIENTS} clients", "Measured")
    with (
        tempfile.TemporaryDirectory() as folder,
        Receiver() as receiver,
        Service(Path(folder), workers=2, **SETTINGS) as service,
    ):
        row("Seconds", f"{timed(_run, service, receiver)[1]:.0f}")
