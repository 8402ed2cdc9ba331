"""A real service under load, on loopback. Every loop is bounded."""

import asyncio
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import httpx
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, mixture, row, timed
from tests.support.data import ENDLESS, QUICK, noise
from tests.support.processes import Redis, Service, Worker, until


def _two_workers(folder: Path) -> None:
    request = {"dissimilarities": noise(100).tolist(), "search_rounds": 4000}
    seconds, results = {1: [], 2: []}, []
    with Redis(folder) as redis, Service(folder, "--redis-url", redis.url, workers=0) as api:
        for turn, count in enumerate((1, 2) * 2):
            with ExitStack() as stack:
                for k in range(count):
                    stack.enter_context(Worker(redis.url, folder / f"{turn}-{k}.log")).ready()
                job, taken = timed(api.solve, request)
            seconds[count].append(taken)
            results.append(job["result"])
    one, two = median(seconds[1]), median(seconds[2])
    same = "the same result" if all(r == results[0] for r in results) else "DIFFERENT RESULTS"
    row("Two workers against one", f"{one / two:.2f} × as fast ({two:.1f} s, {one:.1f} s), {same}")


def _many_waiting(service: Service) -> None:
    api = service.part("api")
    job_ids = [service.submit(ENDLESS) for _ in range(5)]

    async def crowd() -> list[httpx.Response | BaseException]:
        limits, prefer = httpx.Limits(max_connections=500), {"Prefer": "wait=60"}
        async with httpx.AsyncClient(base_url=service.url, limits=limits, timeout=90) as http:
            waits = [http.get(f"/v1/jobs/{job_ids[k % 5]}", headers=prefer) for k in range(500)]
            answers = asyncio.gather(*waits, return_exceptions=True)
            await asyncio.to_thread(until, lambda: len(api.net_connections("tcp")) > 500, 45)
            await asyncio.to_thread(service.solve, QUICK)
            for job_id in job_ids:
                await asyncio.to_thread(service.http.post, f"/v1/jobs/{job_id}/cancel")
            return await answers

    answers = [answer for answer in asyncio.run(crowd()) if isinstance(answer, httpx.Response)]
    good = sum(answer.json().get("status") == "cancelled" for answer in answers)
    row("500 clients waiting at once", f"{good} answered with the ended job")


def _ten_thousand(service: Service) -> None:
    delta = pdist(mixture(10_000))
    here, local = timed(pfds.solve, delta)
    with pfds.Client(service.url) as client:
        job, upload = timed(client.submit, delta)
        there, rest = timed(client.result, job)
    times = f"{upload:.0f} s to accept, {rest:.0f} s to solve ({local:.0f} s here, on one thread)"
    row("10,000 objects", f"{times}, {'the same result' if here == there else 'ANOTHER RESULT'}")


def main() -> None:
    header("", "Measured")
    with tempfile.TemporaryDirectory() as folder:
        _two_workers(Path(folder))
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), workers=2) as service:
        _many_waiting(service)
        _ten_thousand(service)
