import base64
import select
import signal
import socket
from email.utils import formatdate
from time import time

import pytest
from standardwebhooks import Webhook

import pfds
from pfds_jobs.settings import Settings
from pfds_service.courier import _retry_after
from tests.support.data import ENDLESS, QUICK
from tests.support.processes import Service, free_port, signal_all, until
from tests.support.receiver import SECRET, SETTINGS, Receiver


@pytest.fixture(scope="module")
def sender(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("hooks"), **SETTINGS, webhook_retry_seconds=60) as running:
        yield running


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


def state(service, job_id, status):
    return until(lambda: (hook := service.job(job_id)["webhook"])["status"] == status and hook)


def test_each_end_is_delivered_signed_with_the_job_but_not_its_result(sender, receiver):
    hook = {"webhook": f"{receiver.url}/200", "name": "é", "metadata": {"run": "7"}}
    done, stopped, deleted = (sender.submit(r | hook) for r in (QUICK, ENDLESS, ENDLESS))
    assert sender.job(stopped)["webhook"]["status"] == "waiting"
    sender.http.post(f"/v1/jobs/{stopped}/cancel")
    sender.http.delete(f"/v1/jobs/{deleted}")
    assert state(sender, done, "delivered")["attempts"] == 1
    until(lambda: len(receiver.calls) == 3)
    (event,), job = receiver.calls[done], sender.job(done)
    assert (event["type"], event["timestamp"]) == ("job.succeeded", job["finished_at"])
    assert event["data"] | {"webhook": None} == job | {"result": None, "webhook": None}
    assert [receiver.calls[k][0]["type"] for k in (stopped, deleted)] == ["job.cancelled"] * 2
    with sender.redis() as redis:
        until(lambda: not redis.keys(f"*{deleted}*"))


def test_it_is_retried_under_one_id_and_follows_no_redirect(sender, receiver):
    job_id = sender.submit(QUICK | {"webhook": f"{receiver.url}/500/307/200"})
    assert "500" in until(lambda: sender.job(job_id)["webhook"]["error"])
    assert state(sender, job_id, "delivered") == {
        "url": f"{receiver.url}/500/307/200", "status": "delivered", "attempts": 3, "error": None, "next_attempt_at": None,
    }  # fmt: skip
    assert (len({call["message"] for call in receiver.calls[job_id]}), set(receiver.paths)) == (
        1,
        {"/500/307/200"},
    )


def test_a_receiver_that_is_gone_for_good_gets_no_retry(sender, receiver):
    job_id = sender.submit(QUICK | {"webhook": f"{receiver.url}/410"})
    assert state(sender, job_id, "failed")["attempts"] == 1


def test_a_hung_receiver_holds_up_nothing_and_a_killed_sender_tries_again(sender, receiver):
    job_id = sender.submit(QUICK | {"webhook": f"{receiver.url}/hang/200"})
    until(lambda: job_id in receiver.calls)
    other = sender.submit(QUICK | {"webhook": f"{receiver.url}/200"})
    state(sender, other, "delivered")
    assert sender.job(job_id)["webhook"]["attempts"] == 0
    signal_all([sender.part("api"), sender.part("valkey")], signal.SIGKILL)
    until(lambda: len(receiver.calls[job_id]) == 2)
    state(sender.ready(), job_id, "delivered")


def test_retries_end_and_a_host_that_is_not_listed_is_never_called(tmp_path):
    dead = free_port()
    settings = SETTINGS | {"webhook_hosts": f"127.0.0.1:{dead}", "webhook_retry_seconds": 3}
    with Service(tmp_path, **settings) as service, socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        for url in (f"http://127.0.0.1:{port}/", f"http://127.0.0.1:{dead}@127.0.0.1:{port}/", f"ftp://127.0.0.1:{dead}/", "nonsense"):  # fmt: skip
            for route in ("/v1/jobs", "/v1/inspections"):
                refused = service.http.post(route, json=QUICK | {"webhook": url})
                assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (
                    422,
                    "/webhook",
                )
        job_id = service.submit(QUICK | {"webhook": f"http://127.0.0.1:{dead}/"})
        assert "could not be reached" in state(service, job_id, "failed")["error"]
        assert not select.select([other], [], [], 0)[0]
        assert service.metric("pfds_webhooks_failed_total") == 1 and SECRET not in service.text()


def test_webhooks_are_off_unless_the_operator_sets_both(service):
    hook = {"webhook": "http://127.0.0.1:9/"}
    assert (
        "PFDS_WEBHOOK_SECRET" in service.http.post("/v1/jobs", json=QUICK | hook).json()["detail"]
    )
    with pytest.raises(pfds.InputError, match="Only a service"):
        pfds.solve(**QUICK, **hook)
    assert not any(Settings(**{name: value}).sends_webhooks for name, value in SETTINGS.items())
    for bad in ({"webhook_secret": "hunter2"}, {"webhook_hosts": "http://a/"}, {"cors_origins": "*"}, {"namespace": "a'b"}):  # fmt: skip
        with pytest.raises(pfds.InputError, match=next(iter(bad)).upper()):
            Settings.load(**bad)


def test_a_batch_has_one_webhook_which_heeds_retry_after_and_is_signed_by_each_secret(tmp_path):
    short = "whsec_" + base64.b64encode(bytes(range(16))).decode()
    settings = SETTINGS | {"webhook_secret": f"{short},{SECRET}"}
    with Receiver() as receiver, Service(tmp_path, **settings) as service:
        request = {"jobs": [QUICK] * 3, "webhook": f"{receiver.url}/429-4/200", "name": "night"}
        batch = service.http.post("/v1/batches", json=request).json()
        until(lambda: service.metric("pfds_webhooks_delivered_total"))
        (first, second) = receiver.calls.pop(batch["id"])
        assert not receiver.calls
        assert second["at"] - first["at"] >= 4
        assert (second["type"], second["data"]["jobs"]) == ("batch.succeeded", batch["jobs"])
        assert Webhook(short).verify(*second["signed"])["data"]["name"] == "night"
        hook = service.http.get(batch["links"]["self"]).json()["webhook"]
        assert (hook["status"], hook["attempts"]) == ("delivered", 2)
        assert service.text().count("has 16 bytes") == 1


def test_retry_after_may_be_a_date():
    assert _retry_after(formatdate(time() + 100, usegmt=True)) == pytest.approx(100, abs=5)
    assert [_retry_after(text) for text in ("7", "", "soon", "-3")] == [7, 0, 0, 0]
