"""What a fresh Python process loads and prints when it uses the library."""

import subprocess
import sys

import pytest


def test_importing_the_library_loads_the_same_whoever_imports_it():
    def loaded(before):
        program = f"import sys; {before}; import pfds; print(*sorted(sys.modules))"
        return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())

    alone = loaded("pass")
    assert loaded("sys.modules['pfds_cli'] = sys") == alone | {"pfds_cli"}
    assert not alone & {"httpx", "matplotlib", "scipy"}


@pytest.mark.parametrize("then", ["", ".plot('map.png')"])
def test_solving_and_plotting_load_nothing_of_the_server(then, tmp_path):
    program = f"import pfds, sys; pfds.solve([3, 4, 5]){then}; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", program], text=True, cwd=tmp_path
    ).split()
    server = {"fastapi", "celery", "redis", "pfds_jobs", "pfds_service", "pfds_worker", "pfds_cli"}
    assert (server.intersection(loaded), "matplotlib" in loaded) == (set(), bool(then))


@pytest.mark.parametrize("first", ["pfds", "pfds_cli"])
def test_modules_load_on_first_use_in_a_program_and_in_the_command(first):
    program = f"import {first}, pfds, sys; print('numpy' in sys.modules, pfds.plots.Kind.__name__, pfds.Client.__name__, hasattr(pfds, 'absent'))"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed == "False Kind Client False\n"


def test_plotting_prints_nothing(tmp_path):
    program = "import pfds; pfds.solve([3, 4, 5], labels=['日本', 'b', 'c']).plot('map.png')"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
