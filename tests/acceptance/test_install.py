"""pfds away from its checkout: as a wheel, from a git URL, and as the container files lay it out."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import httpx
import pytest
import redis
import yaml

from tests.support.data import QUICK, require
from tests.support.processes import ROOT, Process, Service, environment, free_port, until

UV = Path(sys.executable).with_name("uv")
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def uv(*words, cwd):
    subprocess.run([UV, "--quiet", *words], cwd=cwd, check=True)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with an environment, which each test makes hold pfds in its own way."""
    folder = tmp_path_factory.mktemp("installed")
    uv("venv", "--python", sys.executable, ".venv", cwd=folder)
    return folder


def install(home, *words, cwd=None):
    uv(
        "pip",
        "install",
        "--python",
        home / ".venv",
        "--reinstall-package",
        "pfds",
        *words,
        cwd=cwd or home,
    )
    lend_bytecode(home / ".venv")


def lend_bytecode(venv):
    """Compiling the dependencies is most of a first start. Python uses our bytecode only where the
    source has the same size and date, as it has when uv links both from its cache."""
    ours = Path(sysconfig.get_path("purelib"))
    theirs = venv / ours.relative_to(sys.prefix)
    # No process imports plotly's many modules.
    for folder in {
        p.parent for p in theirs.rglob("*.py") if not p.is_relative_to(theirs / "plotly")
    }:
        compiled = ours / folder.relative_to(theirs) / "__pycache__"
        if compiled.is_dir() and not (folder / "__pycache__").exists():
            shutil.copytree(compiled, folder / "__pycache__", copy_function=shutil.copyfile)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_elsewhere_pfds_serve_solves_a_job(home, tmp_path, source):
    if source == "wheel":
        uv("build", "--wheel", "--out-dir", tmp_path, cwd=ROOT)
        (package,) = tmp_path.glob("*.whl")
    else:
        require((ROOT / ".git").exists() and shutil.which("git"), "this is not a git checkout")
        package = f"git+{ROOT.as_uri()}"
    # Pins choose the versions; what is installed is up to the package's own metadata.
    install(home, "--constraint", ROOT / "requirements/run.txt", package)
    with Service(tmp_path, "--demo", command=[home / ".venv/bin/pfds"]) as installed:
        until(lambda: "The page:" in installed.text())
        until(lambda: "a table of your own" in installed.text())
        greeting = installed.text()
        assert (
            greeting.startswith(f"pfds is serving at {installed.url}") and "iterations" in greeting
        )
        assert not any(words in greeting for words in ('{"time"', "root", "chance"))
        job = installed.solve(QUICK)
        assert job["result"]["optimality"]["proven"]
        for path in (job["links"]["map"], "/", "/page/main.js", "/docs"):
            assert installed.http.get(path).status_code == 200


def test_with_the_lowest_versions_declared_a_job_is_solved(tmp_path):
    uv("venv", "--python", sys.executable, ".venv", cwd=tmp_path)
    install(
        tmp_path, "--resolution", "lowest-direct", "--requirement", ROOT / "pyproject.toml", ROOT
    )
    command = tmp_path / ".venv/bin/pfds"
    with Service(tmp_path, command=[command]) as lowest:
        job = lowest.solve(QUICK)
        for path in (job["links"]["map"], "/metrics", "/openapi.json", "/docs"):
            assert lowest.http.get(path).status_code == 200
        for words in (["--help"], [ROOT / "examples/cities.csv", "--url", lowest.url]):
            subprocess.run([command, "solve", *words], env=environment(), check=True)
        assert subprocess.run([command, "solve"], env=environment()).returncode == 2


def with_defaults(word):
    """As compose reads it when no variable is set."""
    return re.sub(r"\$\{\w+:-(.*?)\}", r"\1", word)


def health_check():
    return json.loads(instructions("HEALTHCHECK")[0].partition("CMD")[2])[1:]


def test_the_health_check_ignores_the_port_variable_that_kubernetes_sets():
    show = "import socket, sys; socket.create_connection = lambda to, *_: sys.exit(str(to)); "
    done = subprocess.run(
        [sys.executable, "-c", show + health_check()[1]],
        env=environment(port="tcp://127.0.0.1:80"),
        capture_output=True,
        text=True,
    )
    assert done.stderr == "('127.0.0.1', 8000)\n"


def instructions(name):
    return [line.split(None, 1)[1] for line in DOCKERFILE if line.startswith(f"{name} ")]


def test_the_container_files_keep_their_promises():
    assert int(instructions("USER")[-1]) > 0
    assert [port.split(":")[0] for port in COMPOSE["api"]["ports"]] == ["127.0.0.1"]
    assert "--appendonly yes --appendfsync always" in " ".join(COMPOSE["redis"]["command"])
    assert COMPOSE["redis"]["volumes"] == ["jobs:/data"]
    assert not {"ports", "container_name"} & {*COMPOSE["worker"], *COMPOSE["redis"]}


def test_the_images_steps_and_each_services_command_work_outside_a_container(home, tmp_path):
    require(shutil.which("redis-server"), "redis-server is not installed")
    for *sources, target in map(str.split, instructions("COPY")):
        for source in sources:
            place = tmp_path / target / (source if target.endswith("/") else "")
            place.parent.mkdir(exist_ok=True)
            (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, place)
    for step in instructions("RUN"):
        words = shlex.split(step.partition("&&")[0])
        assert words[:3] == ["pip", "install", "--no-cache-dir"]
        install(home, *words[3:], cwd=tmp_path)

    store, port, tools = free_port(), free_port(), home / ".venv/bin"
    settings = {
        "redis_url": f"redis://127.0.0.1:{store}/0",
        "port": port,
        "api_keys": "",
        "concurrency": 1,
    }
    commands = {name: [tools / "pfds", *COMPOSE[name]["command"][1:]] for name in ("api", "worker")}
    # Outside a container, the last --host keeps the API on loopback.
    with (
        Process(
            [
                *map(with_defaults, COMPOSE["redis"]["command"]),
                "--bind",
                "127.0.0.1",
                "--port",
                store,
            ],
            tmp_path / "r.log",
            tmp_path,
        ),
        Process([*commands["api"], "--host", "127.0.0.1"], tmp_path / "api.log", home, **settings),
        Process(commands["worker"], tmp_path / "worker.log", home, **settings),
    ):
        url = f"http://127.0.0.1:{port}"
        until(lambda: httpx.get(f"{url}/readyz").json().get("workers"))
        job = httpx.post(
            f"{url}/v1/jobs", json=QUICK, headers={"Prefer": "wait=60"}, timeout=70
        ).json()
        assert job["status"] == "succeeded"
        # Redis stands in for a proxy that cannot reach the container.
        proxy = {"http_proxy": f"http://127.0.0.1:{store}", "no_proxy": "", "NO_PROXY": ""}
        subprocess.run(
            [tools / "python", *health_check()], env=environment(port=port) | proxy, check=True
        )
        with redis.Redis("127.0.0.1", store, protocol=2) as server:
            assert server.info("memory")["maxmemory"] == 2 << 30
