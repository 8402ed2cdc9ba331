"""Jobs run in surroundings unlike the developer's, or pfds says what stands in the way."""

import re
import shutil
import signal
import subprocess
import sys

import pytest

from pfds.inputs.submission import prepare
from pfds_jobs.settings import Settings
from pfds_jobs.store import Connection, JobStore
from tests.support.address import Address
from tests.support.data import QUICK, cloud, noise, require
from tests.support.processes import (
    PFDS,
    ROOT,
    Redis,
    Service,
    Worker,
    environment,
    free_port,
    signal_all,
    until,
)

LONG = {
    "dissimilarities": cloud(200).tolist(),
    "lambdas": {"stop": 3, "count": 20_001},
    "tolerance": 0,
}
SPAWN = """
import os, sys

if "--billiard-fork" in sys.orig_argv:
    from celery.signals import task_prerun
    from threadpoolctl import threadpool_info

    @task_prerun.connect
    def record_threads(**_):
        with open(os.path.join(os.path.dirname(__file__), "threads"), "a") as file:
            print(*(pool["num_threads"] for pool in threadpool_info()), file=file)
else:
    import billiard

    billiard.set_start_method("spawn")
"""


@pytest.fixture
def jobs(redis_server):
    connection = Connection(redis_server.url)
    yield JobStore(connection, Settings())
    connection.close()


def submit(jobs, request):
    return jobs.submit("me", prepare(request, Settings()), None)[0]


def solve(jobs):
    job_id = submit(jobs, QUICK)
    until(lambda: jobs.job("me", job_id)["status"] == "succeeded", 30)


def test_spawned_slots_run_jobs_on_one_thread_log_json_and_checkpoint_on_sigterm(
    redis_server, jobs, tmp_path
):
    (tmp_path / "sitecustomize.py").write_text(SPAWN)
    env = {"PYTHONPATH": str(tmp_path), "OPENBLAS_NUM_THREADS": "2"}
    with Worker(redis_server.url, tmp_path / "w.log", env=env, lease_seconds=600) as worker:
        solve(jobs)
        assert set((tmp_path / "threads").read_text().split()) == {"1"}
        job_id = submit(jobs, LONG)
        until(lambda: redis_server.client.exists(f"pfds:job:{job_id}:checkpoint"))
        worker.family()
        worker.popen.terminate()
        assert worker.popen.wait(20) == 0
    assert (jobs.statistics().leased, jobs.statistics().ready) == (0, 1), "it was handed back"
    assert len(worker.events()) == len(worker.text().splitlines()), "every line is JSON"
    assert "job succeeded" in [event["message"] for event in worker.events()]


def test_variables_meant_for_other_programs_do_not_mislead_a_worker(redis_server, jobs, tmp_path):
    elsewhere = f"redis://127.0.0.1:{redis_server.port}/5"
    env = {
        **dict.fromkeys(["CELERY_BROKER_URL", "CELERY_BROKER_READ_URL"], elsewhere),
        **dict.fromkeys(
            ["CELERY_RESULT_BACKEND", "CELERY_LOADER", "CELERY_CONFIG_MODULE"], "absent"
        ),
        "DJANGO_SETTINGS_MODULE": "absent",
        "PFDS_PORT": f"tcp://127.0.0.1:{redis_server.port}",
    }
    with Worker(redis_server.url, tmp_path / "w.log", env=env) as worker:
        solve(jobs)
        assert "ignoring CELERY_BROKER_READ_URL, CELERY_BROKER_URL" in worker.text()


def test_a_worker_takes_the_tls_options_of_the_url(tmp_path):
    require(
        shutil.which("redis-server") and shutil.which("openssl"), "needs redis-server and openssl"
    )
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    words = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=pfds -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*words.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    tls = [
        "--tls-port",
        port,
        "--tls-cert-file",
        certificate,
        "--tls-key-file",
        key,
        "--tls-auth-clients",
        "no",
    ]
    url = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}&ssl_min_version=772&ssl_exclude_verify_flags=VERIFY_X509_STRICT"
    with Redis(tmp_path, *tls, binary="redis-server") as server, Worker(url, tmp_path / "w.log"):
        connection = Connection(server.url)
        solve(JobStore(connection, Settings()))
        connection.close()


def test_only_slots_that_can_take_work_count_as_live(redis_server, jobs, tmp_path):
    def live(count):
        until(lambda: jobs.statistics().slots == count, 20, f"{count} slots are live")

    with Worker(redis_server.url, tmp_path / "w.log", 2) as worker:
        live(2)
        signal_all(slot := worker.family()[1:2], signal.SIGSTOP)
        live(1)
        until(lambda: "1 of 2 slots can take work" in worker.text(), 20)
        signal_all(slot, signal.SIGCONT)
        live(2)
        # Celery stays connected, but each of its reads fails.
        redis_server.client.set("pfds:prompts", "not a list")
        live(0)
        until(lambda: "WRONGTYPE" in worker.text(), 20)
        redis_server.client.delete("pfds:prompts")
        solve(jobs)
        live(2)


def test_a_worker_whose_celery_is_cut_off_has_no_live_slot_and_says_why(
    redis_server, jobs, tmp_path
):
    astray = (
        "from pfds_worker import broker; from pfds_cli import main; "
        f"broker._broker_url = lambda _: 'redis+socket://{tmp_path}/absent.sock'; main()"
    )
    with Worker(redis_server.url, tmp_path / "w.log", 1, [sys.executable, "-c", astray]) as worker:
        until(lambda: "Celery cannot reach its queue" in worker.text(), 20)
        sweeps = set()
        until(lambda: sweeps.add(redis_server.client.get("pfds:pulse")) or len(sweeps) > 3)
        assert jobs.statistics().slots == 0


def test_after_a_failover_behind_one_address_jobs_run_on_the_new_primary(redis_server, tmp_path):
    (tmp_path / "new").mkdir()
    old = redis_server
    old.client.config_set("repl-diskless-sync-delay", 0)
    with (
        Redis(tmp_path / "new", "--replicaof", "127.0.0.1", old.port) as new,
        Address(old.port) as address,
        Service(tmp_path, "--redis-url", address.url) as service,
    ):
        first = service.solve(QUICK)
        until(lambda: new.client.hget(f"pfds:job:{first['id']}", "status") == b"succeeded")
        new.client.replicaof("NO", "ONE")
        old.client.config_set("masterauth", "wrong")  # its link to the new primary stays down
        old.client.replicaof("127.0.0.1", new.port)
        for stale_reads in ("yes", "no"):  # READONLY, and then MASTERDOWN
            old.client.config_set("replica-serve-stale-data", stale_reads)
            assert service.http.get("/readyz").status_code == 503
            assert service.http.post("/v1/jobs", json=QUICK).status_code == 503
        assert service.http.get(f"/v1/jobs/{first['id']}").status_code == 503
        old.client.config_set("replica-serve-stale-data", "yes")
        address.port = new.port
        assert service.finished(service.submit(QUICK), 20)["status"] == "succeeded"
        until(lambda: new.client.pubsub_numsub("pfds:events")[0][1], 10)
        assert service.job(first["id"]) == first


def test_the_documented_permissions_are_enough(tmp_path):
    (rules,) = re.findall(
        r"(?s)ACL SETUSER pfds (.*?)```", (ROOT / "docs/operating.md").read_text()
    )
    with Redis(tmp_path, binary=shutil.which("redis-server")) as server:
        server.client.execute_command("ACL", "SETUSER", "pfds", *rules.split())
        url = f"redis://pfds:PASSWORD@127.0.0.1:{server.port}/3"
        with Service(tmp_path, "--redis-url", url) as service:
            job = service.solve(QUICK)
            assert service.http.delete(f"/v1/jobs/{job['id']}").status_code == 204
            service.solve({"dissimilarities": noise(30).tolist(), "search_rounds": 800})
            assert "use INFO" in service.text()
            assert server.client.acl_log() == []
            server.client.execute_command("ACL", "SETUSER", "pfds", "resetchannels")
            until(lambda: service.http.get("/readyz").status_code == 503, 10)
            refused = service.http.post("/v1/jobs", json=QUICK)
            assert (refused.status_code, "pfds:events" in refused.text) == (503, True)
            server.client.execute_command("ACL", "SETUSER", "pfds", "&pfds:events")
            service.solve(QUICK)
            assert service.metric("pfds_jobs_submitted_total") == 3


def refusal(command, tmp_path, **settings):
    done = subprocess.run(
        command,
        env=environment(port=0, **settings),
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=20,
    )
    assert (done.returncode > 1, done.stderr.count("\n")) == (True, 1), done.stderr
    return done.stderr


def test_redis_cluster_is_refused_at_start(tmp_path):
    with Redis(tmp_path, "--cluster-enabled", "yes", "--cluster-port", free_port()) as server:
        for role in ("serve", "worker"):
            assert "Redis Cluster" in refusal([*PFDS, role], tmp_path, redis_url=server.url)


@pytest.mark.parametrize("role", ["serve", "worker"])
def test_on_windows_the_services_say_that_they_are_unsupported(role, tmp_path):
    windows = (
        "import signal, sys; sys.modules['fcntl'] = None; del signal.SIGHUP; "
        "from pfds_cli import main; sys.platform = 'win32'; main()"
    )
    assert "not supported on Windows" in refusal([sys.executable, "-c", windows, role], tmp_path)
