"""Batches against a loop in process, and how long others wait behind a backlog. On loopback."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, mixture, row, timed, warm_up
from tests.support.data import noise
from tests.support.processes import Service, until

KEYS = ("the-key-with-a-backlog", "the-key-with-one-job")
TINY = [3, 4, 5]


@contextmanager
def _clients(workers: int) -> Iterator[tuple[pfds.Client, pfds.Client]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), workers=workers, api_keys=",".join(KEYS)) as service,
        pfds.Client(service.url, api_key=KEYS[0]) as busy,
        pfds.Client(service.url, api_key=KEYS[1]) as other,
    ):
        other.solve_many([noise(12)] * 8)
        yield busy, other


def _throughput(count: int = 1000) -> None:
    sizes = np.random.default_rng(0).integers(10, 41, count)
    matrices = [pdist(mixture(n, k)) for k, n in enumerate(sizes)]
    warm_up()
    own, loop = timed(lambda: [pfds.solve(delta) for delta in matrices])
    header(f"{count:,} matrices of 10 to 40 objects", "Seconds", "Ratio to the loop")
    row("`pfds.solve` in a loop", f"{loop:.1f}", "")
    for workers in 1, 2:
        with _clients(workers) as (client, _):
            results, seconds = timed(client.solve_many, matrices)
        assert [each.stress for each in results] == [each.stress for each in own]
        row(f"`solve_many`, slots: {workers}", f"{seconds:.1f}", f"{seconds / loop:.2f}")


def _slowest_small_job(client: pfds.Client) -> str:
    return f"{max(timed(client.solve, TINY)[1] for _ in range(10)):.2f}"


def _waits() -> None:
    header("With one slot", "Seconds")
    with _clients(1) as (busy, other):
        row("A job of three objects alone, slowest of 10", _slowest_small_job(other))
        backlog = busy.submit_many([noise(30, k) for k in range(5000)])
        row("Behind 5,000 jobs of another key", _slowest_small_job(other))
        row("Behind 5,000 jobs of its own key", _slowest_small_job(busy))
        for batch in backlog:
            busy.delete(batch)
        for k in range(20):
            busy.submit(noise(60, k), search_rounds=10**6)
        row("Behind 20 endless jobs of another key", _slowest_small_job(other))
        job = busy.submit(noise(200), search_rounds=10**6)
        until(lambda: (busy.get(job).computing_seconds or 0) > 2, 300)
        row("`finish` of one more, until its result", f"{timed(_finish, busy, job)[1]:.2f}")
        for each in busy.list():
            busy.cancel(each)
        _plots(busy, other)


def _finish(client: pfds.Client, job: pfds.Job) -> None:
    client.result(client.finish(job))


def _plots(busy: pfds.Client, other: pfds.Client) -> None:
    def plot(client: pfds.Client, job: pfds.Job, **query: object) -> None:
        client._ask("GET", f"/v1/jobs/{job.id}/plots/map.pdf", params=query)

    large = busy.wait(busy.submit(features=mixture(2000), effort="quick"))
    small = other.wait(other.submit(TINY))
    plot(other, small)
    with ThreadPoolExecutor(6) as pool:
        slow = [pool.submit(timed, plot, busy, large, labels=True, title=k) for k in range(6)]
        waits = [timed(plot, other, small, title=k)[1] for k in range(5)]
        row("Six plots with 2,000 labels at once", f"{max(f.result()[1] for f in slow):.2f}")
    row("Another key's small plot meanwhile, slowest of 5", f"{max(waits):.2f}")


def main() -> None:
    _throughput()
    _waits()
