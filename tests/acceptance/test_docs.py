"""The examples in the README and the docs run, and the docs name what exists."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pfds
from docs import generate
from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.options import Options
from pfds_jobs.settings import Settings
from tests.support.data import require
from tests.support.processes import ROOT, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text_of(page))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda p: p.name
)
def test_the_examples_run(page, service, tmp_path):
    require(shutil.which("curl"), "curl is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    strict = 'set -eo pipefail; curl() { command curl --fail-with-body "$@"; }\n'
    programs = [["bash", "-c", strict + block] for block in blocks(page, "sh")]
    programs += [[sys.executable, "-c", block] for block in blocks(page, "python")]
    for *command, program in programs:
        command.append(program.replace("http://127.0.0.1:8000", service.url))
        done = subprocess.run(command, cwd=tmp_path, env=environment() | path, capture_output=True)
        assert done.returncode == 0, (program, done.stdout[-1000:], done.stderr[-1000:])


@pytest.mark.parametrize(
    ("language", "command", "printed"),
    [("r", ["Rscript", "-"], "Athens"), ("js", ["node", "--input-type=module"], r"-2\b|-1\.99999")],
)
def test_the_examples_in_other_languages_run(language, command, printed, service):
    require(shutil.which(command[0]), f"{command[0]} is not installed")
    (program,) = blocks("docs/integrating.md", language)
    program = program.replace("http://127.0.0.1:8000", service.url)
    done = subprocess.run(command, input=program, capture_output=True, text=True)
    require("there is no package" not in done.stderr, "R lacks curl or jsonlite")
    assert done.returncode == 0, done.stderr
    assert re.search(printed, done.stdout)


def test_every_sample_layout_is_the_same_matrix():
    samples = blocks("docs/files.md", "text")
    assert len(samples) >= 10
    for sample in samples:
        found = prepare({"dissimilarities": sample.encode()}, Limits())
        assert found.problem.pairs.delta.tolist() == [3, 4.5, 5, 6, 7.25, 8], sample


def test_the_sample_error_is_the_real_one(service):
    request = {"dissimilarities": [[0, 1, 2], [1, 0, -3], [2, -3, 0]], "labels": ["a", "b", "c"]}
    (sample,) = blocks("docs/api.md", "json")
    assert service.http.post("/v1/jobs", json=request).json() == json.loads(sample)


def test_the_sample_notice_is_the_real_one():
    table = b",a,b,c\nOTU_1,1,2,3\nOTU_2,2,1,5\nOTU_3,4,4,1\nOTU_4,3,0,2"
    (sample,) = blocks("docs/notices.md", "json")
    assert pfds.inspect(features=table).model_dump()["notices"] == [json.loads(sample)]


@pytest.mark.parametrize("page", generate.PAGES, ids=lambda page: page.name)
def test_the_generated_tables_are_up_to_date(page):
    assert generate.filled(text_of(page)) == text_of(page), "make generated"


def test_every_option_result_field_and_setting_is_documented():
    api, both = text_of("docs/api.md"), text_of("docs/api.md") + text_of("docs/operating.md")
    fields = {*Options.model_fields, *pfds.Result.model_fields, *pfds.Job.model_fields}
    assert [name for name in fields if f"`{name}`" not in api] == []
    assert set(re.findall(r"`PFDS_(\w+)`", both)) == {
        name.upper() for name in Settings.model_fields
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", text_of(target))
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
