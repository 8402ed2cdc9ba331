"""What each release stored must open in every later one.

`python -m tests.integration.jobs.test_stored_formats` records the present format. Never rewrite an old file.
"""

import base64
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import orjson
import pytest

from pfds.inputs.submission import prepare
from pfds.reporting.report import frames_of, report
from pfds.schema.job import Progress
from pfds_jobs import codec
from pfds_jobs.migrations import FORMAT
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore, WorkStore
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance
from pfds_solver.model import Model
from pfds_worker.model_cache import ModelCache
from pfds_worker.time_slice import Slot, TimeSlice
from tests.support.kinds import KINDS
from tests.support.processes import Redis
from tests.support.released import STORED

SETTINGS = Settings(retention_seconds=10**10)
REQUEST = {"dissimilarities": [3, 4, 6, 5, 4, 2, None, 3, 5, 7], "labels": list("abcdé")}
COMMANDS = {
    b"string": lambda redis, key: ["SET", key, redis.get(key)],
    b"list": lambda redis, key: ["RPUSH", key, *redis.lrange(key, 0, -1)],
    b"set": lambda redis, key: ["SADD", key, *redis.smembers(key)],
    b"hash": lambda redis, key: ["HSET", key, *sum(redis.hgetall(key).items(), ())],
    b"zset": lambda redis, key: [
        *("ZADD", key),
        *(
            part
            for name, score in redis.zrange(key, 0, -1, withscores=True)
            for part in (score, name)
        ),
    ],
}


def record():
    """A job that has succeeded, one that has a checkpoint, and one that is queued."""
    with tempfile.TemporaryDirectory() as folder, Redis(Path(folder)) as server:
        connection, submission = Connection(server.url), prepare(REQUEST, SETTINGS)
        jobs, work = JobStore(connection, SETTINGS), WorkStore(connection, SETTINGS)
        ids = [jobs.submit("owner", submission, f"key {k}")[0] for k in range(3)]
        model, run = Model(submission.problem, submission.solver_options), new_run()
        first, second = work.claim(), work.claim()
        advance(run, model, lambda: len(run.found.trajectory.rows) > 1)
        work.save(second, run, Progress(), "yield")
        advance(run, model, lambda: False)
        result, details, _ = report(submission, model, run.found)
        work.succeed(first, result, details, run.found.trajectory, Progress())
        commands = [
            COMMANDS[server.client.type(key)](server.client, key)
            for key in server.client.scan_iter()
        ]
    as_bytes = (
        (part if isinstance(part, bytes) else str(part).encode() for part in c) for c in commands
    )
    stored = {
        "jobs": ids,
        "result": result.model_dump(mode="json"),
        "table": run.found.trajectory.table().tolist(),
        "commands": [" ".join(base64.b64encode(part).decode() for part in c) for c in as_bytes],
    }
    with (STORED / f"jobs/format_{FORMAT}.json").open("x") as file:
        json.dump(stored, file)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_stored_jobs_open_whole_and_unfinished_ones_finish(redis_server, version):
    stored = json.loads((STORED / f"jobs/format_{version}.json").read_text())
    for command in stored["commands"]:
        redis_server.client.execute_command(*map(base64.b64decode, command.split(" ")))
    connection = Connection(redis_server.url)
    jobs, work = JobStore(connection, SETTINGS), WorkStore(connection, SETTINGS)
    done, *unfinished = stored["jobs"]
    assert [job["id"] for job in jobs.page("owner", None, None, 9)[0]] == stored["jobs"][::-1]
    served = orjson.loads(orjson.dumps(jobs.job("owner", done)))["result"]
    assert stored["result"].items() <= served.items()
    assert jobs.table("owner", done).tolist() == stored["table"]
    assert len(jobs.outcome("owner", done).details.sample) == 9
    frames = frames_of(*jobs.trajectory("owner", done))[1]
    np.testing.assert_allclose(frames[-1], stored["result"]["configuration"], atol=1e-9)
    assert jobs.submit("owner", prepare(REQUEST, SETTINGS), "key 0") == (done, False)

    assert {jobs.job("owner", job_id)["objects"] for job_id in unfinished} == {5}
    while lease := work.claim():
        TimeSlice(Slot(SETTINGS, work, ModelCache(), lambda: False), lease).take()
    for job_id in unfinished:
        assert jobs.job("owner", job_id)["objects"] == 5
        assert jobs.outcome("owner", job_id).result.stress == pytest.approx(
            stored["result"]["stress"]
        )
    connection.close()


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_problem_of_format_2_becomes_that_of_the_same_request(kind):
    stored = json.loads((STORED / "jobs/problems_format_2.json").read_text())[kind]
    old, new = codec.decode(base64.b64decode(stored["record"])), prepare(KINDS[kind], SETTINGS)
    assert codec.encode(old.problem) == codec.encode(new.problem)
    assert codec.fingerprint(new, old.warnings) == stored["fingerprint"]


def test_the_codec_knows_every_tagged_record_whatever_was_imported_before():
    program = """
import importlib, pkgutil
from pfds_jobs import codec
import pfds_solver
for module in pkgutil.walk_packages(pfds_solver.__path__, "pfds_solver."):
    importlib.import_module(module.name)
print(len(codec.TAGGED) > 30, *(set(codec.TAGGED) - set(codec._KINDS)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True\n"


if __name__ == "__main__":
    record()
