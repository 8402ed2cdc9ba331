"""Settings as a container, an orchestrator or a hurried operator gives them."""

import pytest

from pfds.errors import InputError
from pfds_jobs.machine import usable_cores, usable_memory
from pfds_jobs.settings import Settings


@pytest.mark.parametrize(
    "url",
    [
        "redis://:hush/hush@localhost:6379/0",
        "redis://me:123/hush@localhost/0",
        "redis://me:123?hush@localhost/0",
        "redis://me:123?hush=hush@localhost/0",
        "redis://me:123#hush@localhost/0",
        "redis://:a@hush/hush@localhost/0",
        "redis://:[hush]@localhost/0",
        "unix://:hush/hush@/run/redis.sock",
    ],
)
def test_a_password_that_breaks_the_url_is_refused_and_not_repeated(url):
    with pytest.raises(InputError, match="%2F") as refusal:
        Settings.load(redis_url=url)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    "option", ["colour=red", "ssl_min_version=5", "db=x", "decode_responses=1"]
)
def test_an_option_that_cannot_work_is_named(option):
    with pytest.raises(InputError, match=f"option {option.partition('=')[0]} "):
        Settings.load(redis_url=f"rediss://:hush@localhost/0?socket_timeout=3&{option}")


@pytest.mark.parametrize(
    "url",
    [
        "redis://:a%2Fb@localhost/0",
        "redis://:a@b@[::1]:1",
        "redis://localhost?password=a@b",
        "unix://:a@/run/redis@1.sock?db=2",
    ],
)
def test_a_url_that_redis_py_reads_rightly_is_taken(url):
    assert Settings.load(redis_url=url).redis_url == url


def test_only_a_service_link_is_ignored_as_a_port(monkeypatch):
    monkeypatch.setenv("PFDS_PORT", "tcp://127.0.0.1:80")
    assert Settings.load().port == 8000
    monkeypatch.setenv("PFDS_PORT", "80x")
    with pytest.raises(InputError, match="PFDS_PORT"):
        Settings.load()


V1 = {
    "memory/memory.limit_in_bytes": "4096",
    "cpu/cpu.cfs_quota_us": "50000",
    "cpu/cpu.cfs_period_us": "100000",
}


@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        ("0::/", {"memory.max": "4096", "cpu.max": "100000 100000"}),
        (
            "0::/a/b",
            {
                "a/b/memory.max": "max",
                "a/memory.max": "4096",
                "a/b/cpu.max": "max 100000",
                "a/cpu.max": "1 1",
            },
        ),
        ("4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n0::/", V1),
    ],
    ids=["v2", "v2 from above", "v1"],
)
def test_cores_and_memory_are_the_containers(groups, limits, tmp_path):
    files = {"proc/self/cgroup": groups} | {
        f"sys/fs/cgroup/{name}": text for name, text in limits.items()
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (usable_cores(tmp_path), usable_memory(tmp_path)) == (1, 4096)
    assert usable_memory(tmp_path / "absent") > 1 << 28
