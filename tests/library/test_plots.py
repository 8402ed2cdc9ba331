import io
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

import pfds
from pfds.plots import Kind
from tests.service.test_jobs import assert_problem
from tests.support.data import cloud

ALWAYS = [kind for kind in Kind if kind not in (Kind.SCREE, Kind.STABILITY, Kind.SOURCES)]
AWKWARD = ["<script>", "$x_{$", "日本", "a & b", "\\frac$1$", "bell\x07"]


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize(("p", "level"), [(1, "ratio"), (3, "ordinal")])
def test_every_plot_is_served_in_both_forms_and_labels_stay_text(service, p, level):
    request = {"dissimilarities": cloud(6).tolist(), "labels": AWKWARD, "search_rounds": 0}
    plots = service.solve(request | {"dimensions": p, "level": level})["links"]["self"] + "/plots"
    for kind in ALWAYS:
        svg, png = (service.http.get(f"{plots}/{kind}.{form}") for form in ("svg", "png"))
        assert (svg.headers["content-type"], png.headers["content-type"]) == (
            "image/svg+xml",
            "image/png",
        )
        assert b"<script" not in svg.content
        assert imread(io.BytesIO(png.content)).std() > 0.01
        if kind in (Kind.MAP, Kind.TRAJECTORY):
            assert {*AWKWARD[:5], "bell "} <= set(texts(svg.content))
    assert ("Fitted disparities" in texts(service.http.get(f"{plots}/shepard.svg").content)) is (
        p == 3
    )
    assert_problem(service.http.get(f"{plots}/pie.svg"), 422)
    assert_problem(service.http.get(f"{plots}/map.svg?axes=1,4"), 422)
    if p == 3:
        assert "Dimension 3" in texts(service.http.get(f"{plots}/map.svg?axes=3,1").content)


@pytest.mark.parametrize(("n", "p"), [(9, 2), (36, 2), (500, 2), (36, 1), (200, 1)])
def test_labels_do_not_overlap_and_axes_are_equal(n, p):
    labels = [f"日本 Object {k}" for k in range(n)]
    (axes,) = pfds.solve(cloud(n), labels=labels, dimensions=p, search_rounds=0).plot().axes
    boxes = [text.get_window_extent().padded(-1.5) for text in axes.texts]
    assert len(boxes) >= min(n, 25)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    if p == 2:
        across, up = np.diff(axes.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
        assert across == pytest.approx(up)


def test_the_png_has_glyphs_for_japanese(tmp_path):
    for name in ("日本", "東京"):
        pfds.solve([3, 4, 5], labels=[name, "b", "c"]).plot(tmp_path / f"{name}.png")
    # Without a font, both would be the same two boxes.
    assert (tmp_path / "日本.png").read_bytes() != (tmp_path / "東京.png").read_bytes()


@pytest.mark.parametrize(
    "request_",
    [
        {"dissimilarities": [1], "dimensions": 1},
        {"dissimilarities": [1, 2, 1]},
        {"dissimilarities": cloud(7) * 1e-100, "lambdas": [0]},
        {"dissimilarities": cloud(7), "time_limit": 1e-9},
    ],
)
def test_the_oddest_results_can_be_plotted(request_, tmp_path):
    result = pfds.solve(**request_)
    for kind in ALWAYS:
        result.plot(tmp_path / "plot.svg", kind)
        assert texts((tmp_path / "plot.svg").read_bytes())


@pytest.mark.parametrize("lambdas", ["auto", [0, 1]])
@pytest.mark.parametrize("p", [1, 2])
def test_a_job_whose_time_ran_out_at_once_has_every_plot_and_no_lambda_plus(tmp_path, p, lambdas):
    result = pfds.solve(cloud(9), dimensions=p, lambdas=lambdas, time_limit=1e-6)
    assert result.lambda_plus is None
    for kind in ALWAYS:
        result.plot(tmp_path / f"{kind}.svg", kind)
        assert "<svg" in (tmp_path / f"{kind}.svg").read_text()


@pytest.mark.parametrize("level", ["ratio", "ordinal"])
def test_every_figure_that_is_shown_leads_with_stress_1_and_names_any_other(tmp_path, level):
    result = pfds.solve(cloud(12), level=level, search_rounds=0)
    assert f"Stress-1 {result.stress_1:.6g}" in repr(result)
    for kind in ALWAYS:
        result.plot(tmp_path / "plot.svg", kind)
        shown = " | ".join(filter(None, texts((tmp_path / "plot.svg").read_bytes())))
        assert (f"{result.stress_1:.4g}" in shown) is (
            kind in ("map", "shepard", "stress", "rivals")
        )
        assert f"{result.stress:.4g}" not in shown
        assert ("Normalized stress" in shown) is (kind == "stress")
        assert f"λ = {result.trajectory[-1].lambda_:g} " not in shown, "that λ never ran"


def test_plotting_prints_nothing(tmp_path):
    program = "import pfds; pfds.solve([3, 4, 5], labels=['日本', 'b', 'c']).plot('map.png')"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
