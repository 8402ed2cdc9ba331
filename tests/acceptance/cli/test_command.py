import json
import os
import pty
import signal
import socket
import stat
import subprocess
from functools import partial

import pytest

import pfds
from tests.support.data import ENDLESS, example
from tests.support.processes import PFDS, ROOT, Redis, Service, environment, free_port, until

CITIES = ROOT / "examples/cities.csv"


def command(*words, cwd=None, text=None, **settings):
    words = [*PFDS, *map(str, words)]
    details = {"cwd": cwd, "env": environment(**settings), "input": text, "timeout": 120}
    return subprocess.run(words, capture_output=True, text=True, **details)


def test_json_is_the_result_alone_and_the_same_here_and_on_a_service(service):
    flags = ["--dimensions", 1, "--lambdas", "0.1,1,10", "--normalize", "false", "--symmetrize"]
    expected = pfds.solve(CITIES, dimensions=1, lambdas=[0.1, 1, 10], normalize=False)
    for where in ([], ["--url", service.url]):
        done = command("solve", CITIES, "--json", *flags, *where)
        remarks = [line for line in done.stderr.splitlines() if "Waiting for job" not in line]
        assert (done.returncode, remarks) == (0, [])
        assert json.loads(done.stdout) == expected.model_dump(mode="json")


def test_the_table_and_a_summary_are_printed_and_labels_cannot_steer_the_terminal():
    request = example("chi_square") | {"labels": ["\x1b[2J", *"bcdefghij"]}
    printed = command("solve", "-", text=json.dumps(request)).stdout
    assert "0.320000           0.178939     0.000000          20" in printed
    assert "Stress-1 0.423012 (normalized stress 0.178939" in printed
    assert printed.split()[:3] == ["lambda", "normalized", "stress"]
    assert "\x1b" not in printed


def test_a_batch_goes_on_past_a_bad_file_and_writes_an_output_for_each_good_one(tmp_path):
    (tmp_path / "bad.csv").write_text("1,-2,3")
    (tmp_path / "small.txt").write_text("3 4 5 5 4 3")
    outputs = ["-o", "{name}.json", "-o", "map.csv", "--table", "t.csv", "--plot", "stress=s.png"]
    done = command("solve", "bad.csv", CITIES, "small.txt", "--json", *outputs, cwd=tmp_path)
    assert done.returncode == 2
    assert "bad.csv: The value for '1' and '3' is -2" in done.stderr
    assert [json.loads(line)["file"] for line in done.stdout.splitlines()] == [
        str(CITIES),
        "small.txt",
    ]
    ends = ("json", "map.csv", "t.csv", "s.png")
    expected = {f"{name}.{end}" for name in ("cities", "small") for end in ends}
    assert {path.name for path in tmp_path.iterdir()} == expected | {"bad.csv", "small.txt"}


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["solve", "absent.csv"], 2, "cannot be read"),
        (["solve", CITIES, "--output", CITIES], 2, "would overwrite"),
        (["serve", "--host", "0.0.0.0"], 2, "PFDS_API_KEYS"),
        (["worker"], 2, "--redis-url"),
    ],
)
def test_a_mistake_gets_one_line_and_an_exit_code(words, code, message, tmp_path):
    done = command(*words, cwd=tmp_path)
    assert (done.returncode, message in done.stderr, done.stderr.count("\n")) == (code, True, 1)


def test_on_a_terminal_there_is_a_progress_bar_and_ctrl_c_cancels_the_job(service, tmp_path):
    (tmp_path / "long.json").write_text(json.dumps(ENDLESS))
    ours, theirs = pty.openpty()
    words = [*PFDS, "solve", tmp_path / "long.json", "--url", service.url]
    # Started in the background, a process would inherit deafness to Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    terminal = {"stderr": theirs, "env": environment() | {"TERM": "xterm"}, "preexec_fn": listen}
    with subprocess.Popen(words, **terminal) as process:
        try:
            shown = bytearray()
            until(
                lambda: shown.extend(os.read(ours, 9999)) or b"search, normalized stress" in shown
            )
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
        finally:
            process.kill()
            os.close(ours), os.close(theirs)
    assert service.http.get("/v1/jobs").json()["jobs"][0]["status"] == "cancelled"


def test_a_port_or_a_folder_in_use_is_explained(service, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("serve", cwd=tmp_path, port=taken.getsockname()[1])
    assert (done.returncode, "already in use" in done.stderr) == (3, True)
    done = command("serve", "--port", free_port(), "--data-dir", service.folder / "data")
    assert (done.returncode, "Another pfds serve" in done.stderr) == (3, True)


def test_the_embedded_server_is_durable_and_closed_to_other_users(service):
    assert service.part("valkey").net_connections("inet") == []
    with service.redis() as redis:
        config = redis.config_get("append*", "maxmemory-policy", "unixsocket")
    assert (config["appendonly"], config["appendfsync"]) == ("yes", "always")
    assert config["maxmemory-policy"] == "noeviction"
    assert stat.S_IMODE(os.stat(config["unixsocket"]).st_mode) == 0o700  # noqa: PTH116


def test_an_outside_redis_that_could_lose_jobs_is_warned_of_at_start(tmp_path):
    with (
        Redis(tmp_path, "--appendonly", "no", "--maxmemory-policy", "allkeys-lru") as redis,
        Service(tmp_path, "--redis-url", redis.url, workers=0) as careless,
    ):
        until(lambda: "does not persist" in careless.text() and "may evict" in careless.text())
