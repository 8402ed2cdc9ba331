"""In a real notebook, and in an editor."""

import ast
import sys
from pathlib import Path

import jedi
import nbformat
from nbclient import NotebookClient

import pfds
from pfds.options import arguments, signatures


def test_editors_complete_the_options_of_their_one_definition():
    def tree(source):
        return ast.dump(ast.parse(source))

    assert tree(Path(arguments.__file__).read_text()) == tree(signatures.source()), "make generated"
    completions = jedi.Interpreter("pfds.solve(x, weight_", [{"pfds": pfds}]).complete()
    assert "weight_power=" in [completion.name for completion in completions]


def test_a_real_notebook_shows_the_map_the_warnings_and_a_bar(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    for name in ("JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    cells = [
        "import pfds, numpy as np",
        "pfds.solve([3, None, 5], labels=['<script>a</script>', 'b', 'c'], dimensions=1)",
        "pfds.solve(np.random.default_rng(0).random(1770), search_rounds=10**6, time_limit=3);",
    ]
    book, seen = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells))), []

    class Watching(NotebookClient):
        def process_message(self, message, *rest):
            seen.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *rest)

    Watching(book, timeout=120).execute()
    (view,) = (output["data"] for output in book.cells[1].outputs)
    assert "data:image/png" in view["text/html"] and "<li>2 pairs are too few" in view["text/html"]
    assert "Warning: 2 pairs are too few" in view["text/plain"]
    assert any("<progress" in html and "search" in html for html in seen)
    assert [output["data"] for output in book.cells[2].outputs] == [{"text/plain": ""}]
