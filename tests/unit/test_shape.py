"""What the import contracts cannot say about the shape of the source."""

import ast
from collections import Counter

from tests.support.processes import ROOT

PACKAGES = ["solver", "library", "jobs", "worker", "service", "cli"]


def test_one_name_means_one_class():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    nodes = [node for path in files for node in ast.parse(path.read_text()).body]
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
