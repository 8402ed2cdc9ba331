import io

import pytest
from matplotlib.image import imread

from pfds.plots import Kind
from tests.support.answers import assert_problem
from tests.support.data import cloud
from tests.support.figures import ALWAYS, texts

AWKWARD = ["<script>", "$x_{$", "日本", "a & b", "\\frac$1$", "bell\x07"]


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
