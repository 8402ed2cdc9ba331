"""From a job that has ended on a service, and its archive, to a `Result`."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

from pfds.client.transport import Transport, path_of
from pfds.errors import JobError
from pfds.notices import notice
from pfds.reporting.outcome import from_archive
from pfds.reporting.pairs import BLOCK, WIDTH
from pfds.results import Result
from pfds.results.frames import Origin
from pfds_solver.arrays import Floats


def failure(job_id: str, reason: str | None) -> JobError:
    """For a job that failed for this reason, or else was cancelled."""
    key = "no_result.cancelled" if reason is None else "no_result.failed"
    return JobError(notice(key, id=job_id, reason=reason))


def result_of(transport: Transport, job_id: str, archive: bytes, origin: Origin | None) -> Result:
    outcome = from_archive(archive)[0]
    result = Result.of(outcome, origin)
    if outcome.details.has_pairs and outcome.pairs is None:
        result._fetch_pairs = partial(_pair_blocks, transport.url, transport.api_key, job_id)
    return result


def _pair_blocks(url: str, api_key: str | None, job_id: str) -> Iterator[Floats]:
    """On a connection of its own, since a result outlives its client."""
    transport, path = Transport(url, api_key, 0), f"{path_of('jobs', job_id)}/pairs"
    with closing(transport.http), transport.streamed(path, format="binary") as answer:
        for data in answer.iter_bytes(8 * WIDTH * BLOCK):
            yield np.frombuffer(data, "<f8").reshape(-1, WIDTH)
