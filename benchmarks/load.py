"""A real service under load, on loopback. Every loop is bounded."""

import asyncio
import tempfile
from pathlib import Path

import httpx
from scipy.spatial.distance import pdist

import pfds
from benchmarks.measuring import header, mixture, row, timed
from tests.support.data import ENDLESS, QUICK
from tests.support.processes import Service, until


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
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), workers=2) as service:
        _many_waiting(service)
        _ten_thousand(service)
