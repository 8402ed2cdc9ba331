"""What the import contracts cannot say about the shape of the source."""

import ast
import subprocess
import sys
from collections import Counter

from tests.support.processes import ROOT

PACKAGES = ["solver", "library", "jobs", "worker", "service", "cli"]


def test_one_name_means_one_class():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    nodes = [node for path in files for node in ast.parse(path.read_text()).body]
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def test_importing_the_library_loads_the_same_whoever_imports_it():
    def loaded(before):
        program = f"import sys; {before}; import pfds; print(*sorted(sys.modules))"
        return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())

    alone = loaded("pass")
    assert loaded("sys.modules['pfds_cli'] = sys") == alone | {"pfds_cli"}
    assert not alone & {"httpx", "matplotlib", "scipy"}
