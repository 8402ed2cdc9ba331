"""Two services on one Redis."""

from tests.support.data import QUICK
from tests.support.processes import Service


def test_services_in_one_database_keep_to_their_namespaces(redis_server, tmp_path):
    (tmp_path / "other").mkdir()
    flags = "--redis-url", redis_server.url
    with Service(tmp_path, *flags, workers=0) as idle, Service(tmp_path / "other", *flags, namespace="lab") as lab:  # fmt: skip
        waiting = idle.submit(QUICK)
        solved = lab.solve(QUICK)["id"]
        assert (idle.job(waiting)["status"], idle.job(solved)["status"]) == ("queued", 404)
        assert idle.http.get("/readyz").json()["workers"] == 0
        assert {key.partition(b":")[0] for key in redis_server.client.scan_iter()} == {
            b"pfds",
            b"lab",
        }
