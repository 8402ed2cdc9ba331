"""How long a user waits for a real service with one slot, on loopback."""

import signal
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter, sleep

import httpx
import numpy as np

import pfds
from benchmarks.measuring import header, in_turns, row, timed
from tests.support.data import ENDLESS, QUICK, example
from tests.support.processes import Service, until

JSON = {"Content-Type": "application/json"}


def _waited(service: Service, request: dict) -> None:
    assert service.http.post("/v1/jobs", json=request, headers={"Prefer": "wait=60"}).json()[
        "result"
    ]


def _long_job(service: Service) -> str:
    job_id = service.submit(ENDLESS)
    until(lambda: service.job(job_id)["progress"]["phase"] == "search")
    return job_id


def _overhead(service: Service) -> None:
    request = example("chi_square")

    def after_a_pause(work: Callable[[], object]) -> float:
        # Between requests the slot goes idle, so each job makes the whole trip through Celery.
        sleep(0.03)
        return timed(work)[1]

    works = (lambda: pfds.solve(**request), lambda: _waited(service, request))
    here, there = 1e3 * np.median([[after_a_pause(work) for work in works] for _ in range(200)], 0)
    row("Added to a small job, median", f"{there - here:.1f} ms ({there:.1f} against {here:.1f})")


def _sharing(service: Service) -> None:
    job_id = _long_job(service)
    slowest = max(timed(_waited, service, QUICK)[1] for _ in range(10))
    row("A small job beside an hour-long one, slowest of 10", f"{slowest:.2f} s")
    sleep(0.3)
    (slot,) = service.part("worker").children()
    began = perf_counter()
    service.http.post(f"/v1/jobs/{job_id}/cancel")
    until(lambda: slot.cpu_percent(interval=0.1) < 20)
    row("Cancel until the slot is idle", f"{perf_counter() - began:.2f} s")


def _large_bodies(service: Service) -> None:
    body = b'{"time_limit":0.1,"dissimilarities":[' + b"1.234567," * (5000 * 4999 // 2 - 1) + b"1]}"
    idle = in_turns({"": lambda: service.http.get("/readyz")}, 50)[""][1]
    with ThreadPoolExecutor(1) as pool:
        url, waits = f"{service.url}/v1/jobs", []
        large = pool.submit(httpx.post, url, content=body, headers=JSON, timeout=120)
        while not large.done():
            waits.append(timed(service.http.get, "/readyz")[1])
            sleep(0.02)
    service.http.delete(large.result().headers["location"])
    found = f"median {1e3 * np.median(waits):.0f} ms, slowest {1e3 * max(waits):.0f} ms"
    row(f"/readyz during a {len(body) / 1e6:.0f} MB body", f"{found} (idle {1e3 * idle:.0f} ms)")
    body = b'{"dissimilarities":[' + b"1," * 51_000_000 + b"1]}"
    response, seconds = timed(service.http.post, "/v1/jobs", content=body, headers=JSON)
    row("Refusing 102 MB with too many objects", f"{seconds:.1f} s ({response.status_code})")


def main() -> None:
    header("", "Measured")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        _overhead(service)
        _sharing(service)
        _large_bodies(service)
        _long_job(service)
        service.part("worker").children()[0].kill()
        began = perf_counter()
        until(lambda: service.metric("pfds_recoveries_total"))
        row("kill -9 of a slot until its work is queued again", f"{perf_counter() - began:.0f} s")
        service.popen.send_signal(signal.SIGTERM)
        row("SIGTERM until everything has exited", f"{timed(service.popen.wait, 60)[1]:.1f} s")
