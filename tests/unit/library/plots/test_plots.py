from itertools import combinations

import numpy as np
import pytest

import pfds
from tests.support.data import cloud
from tests.support.figures import ALWAYS, texts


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
