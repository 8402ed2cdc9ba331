"""10,000 jobs, each with a webhook, while parts of the service are killed. On loopback; bounded."""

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


def _client(url: str, webhook: str, number: int) -> list[pfds.Job]:
    with pfds.Client(url, retry_seconds=300) as client:
        matrices = (noise(6, JOBS_EACH * number + k) for k in range(JOBS_EACH))
        options = {"search_rounds": 0, "certify": False, "webhook": webhook}
        return [client.wait(client.submit(delta, **options), 600) for delta in matrices]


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
    row("Succeeded", f"{sum(job.status == 'succeeded' for job in jobs):,}")
    row("Ends received and verified", f"{sum(job.id in receiver.calls for job in jobs):,}")
    row("Recorded as delivered", f"{service.metric('pfds_webhooks_delivered_total'):,.0f}")


def main() -> None:
    header(f"{CLIENTS * JOBS_EACH:,} jobs from {CLIENTS} clients", "Measured")
    with (
        tempfile.TemporaryDirectory() as folder,
        Receiver() as receiver,
        Service(Path(folder), workers=2, **SETTINGS) as service,
    ):
        row("Seconds", f"{timed(_run, service, receiver)[1]:.0f}")
