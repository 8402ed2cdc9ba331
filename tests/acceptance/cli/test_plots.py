"""A figure's parameters in the command, the query and Python."""

import io
import subprocess
import sys

from matplotlib.image import imread

import pfds
from tests.support.answers import assert_problem
from tests.support.figures import words
from tests.support.processes import ROOT, environment

MEADOWS = {"features": "meadows.csv", "attributes": "meadows_sites.csv"}


def test_the_query_the_command_and_python_give_the_same_figure(service, tmp_path):
    files = {name: ROOT / "examples" / file for name, file in MEADOWS.items()}
    with pfds.Client(service.url) as client:
        result = client.result(job := client.submit(**files, level="ordinal", search_rounds=0))
    figure = result.plot(
        tmp_path / "python.pdf",
        ellipses="se",
        vectors=True,
        features=3,
        labels=False,
        xlim=(-90, 90),
        width=3.3,
    )
    assert "NMDS" in words(figure)
    query, plots = (
        "ellipses=se&vectors=1&features=3&labels=0&xlim=-90,90&width=3.3",
        f"/v1/jobs/{job.id}/plots",
    )
    served = service.http.get(f"{plots}/map.pdf?{query}")
    assert served.headers["content-type"] == "application/pdf"
    flags = "--features --level ordinal --search-rounds 0 --plot command.pdf --ellipses se --vectors true --plot-features 3 --plot-labels false --xlim -90,90 --width 3.3"
    command = [
        sys.executable,
        "-m",
        "pfds",
        "solve",
        files["features"],
        "--attributes",
        files["attributes"],
    ]
    subprocess.run(
        [*command, *flags.split()], cwd=tmp_path, env=environment(), check=True, capture_output=True
    )
    assert (
        served.content
        == (tmp_path / "python.pdf").read_bytes()
        == (tmp_path / "command.pdf").read_bytes()
    )
    assert (
        imread(io.BytesIO(service.http.get(f"{plots}/map.png?width=4&dpi=60").content)).shape[1]
        == 240
    )
    assert (
        "'color'" in assert_problem(service.http.get(f"{plots}/map.pdf?colour=pH"), 422)["detail"]
    )
    assert "with scree set" in assert_problem(service.http.get(f"{plots}/scree.svg"), 422)["detail"]


def test_the_command_checks_a_plots_flags_before_it_reads_anything(tmp_path):
    command = [
        sys.executable,
        "-m",
        "pfds",
        "solve",
        "absent.csv",
        "--plot",
        "a.pdf",
        "--plot-labels",
        "some",
    ]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 2 and "--plot-labels is not valid" in done.stderr
