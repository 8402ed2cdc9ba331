"""Redis and each worker on a host of its own: network namespaces joined by veth pairs.

None of them has a route to anywhere else. The API reaches Redis through a Unix socket.
"""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.processes import PFDS, Redis, Service, Worker, signal_all, until
from tests.support.undisturbed import LEASE, SEARCH, assert_as_undisturbed, said


def ip(words):
    return subprocess.run(["ip", *words.split()], check=True, capture_output=True)


@contextmanager
def host(role):
    name = f"pfds-{os.getpid()}-{role}"
    try:
        ip(f"netns add {name}")
    except subprocess.CalledProcessError:
        pytest.skip("network namespaces need root")
    try:
        ip(f"-n {name} link set lo up")
        yield name
    finally:
        ip(f"netns delete {name}")


def join(hub, other, number):
    """Link two hosts, and give the hub's address on that link."""
    ip(f"-n {hub} link add link{number} type veth peer name eth0 netns {other}")
    for name, device, last in ((hub, f"link{number}", 1), (other, "eth0", 2)):
        ip(f"-n {name} address add 10.77.{number}.{last}/24 dev {device}")
        ip(f"-n {name} link set {device} up")
    return f"10.77.{number}.1"


@pytest.mark.skipif(not shutil.which("ip"), reason="iproute2 is not installed")
def test_a_worker_cut_off_mid_job_changes_nothing_and_rejoins(tmp_path):
    with ExitStack() as stack:
        enter = stack.enter_context
        hub, *hosts = (enter(host(role)) for role in ("redis", "cut", "kept"))
        socket = f"{enter(tempfile.TemporaryDirectory())}/redis.sock"
        flags = ["--bind", "0.0.0.0", "--protected-mode", "no"]
        redis = enter(Redis(tmp_path, *flags, inside=["ip", "netns", "exec", hub], socket=socket))
        api = enter(Service(tmp_path, "--redis-url", redis.url, workers=0, **LEASE))
        workers = []
        for number, name in enumerate(hosts):
            url = f"redis://{join(hub, name, number)}:{redis.port}"
            command = ["ip", "netns", "exec", name, *PFDS]
            workers.append(enter(Worker(url, tmp_path / f"{name}.log", 1, command, **LEASE)))
        cut, kept = (worker.ready() for worker in workers)

        def frozen_with_a_lease():
            signal_all(cut.family(), signal.SIGSTOP)
            if not (holding := api.metric("pfds_busy_slots")):
                signal_all(cut.family(), signal.SIGCONT)
            return holding

        # Between two pieces a worker holds nothing, so the moment of the cut is chosen.
        signal_all(kept.family(), signal.SIGSTOP)
        job_id = api.submit(SEARCH)
        until(lambda: said(cut, "task started", job_id))
        until(frozen_with_a_lease)
        ip(f"-n {hub} link set link0 down")
        signal_all([*cut.family(), *kept.family()], signal.SIGCONT)
        assert_as_undisturbed(api, job_id, "SEARCH")
        assert api.metric("pfds_recoveries_total") >= 1
        assert said(kept, "job succeeded", job_id) == 1

        ip(f"-n {hub} link set link0 up")
        kept.popen.terminate()
        kept.popen.wait(20)
        api.solve({"dissimilarities": [3, 4, 5]})
        assert_as_undisturbed(api, job_id, "SEARCH")
