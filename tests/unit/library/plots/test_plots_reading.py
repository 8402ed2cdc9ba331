"""The figures that help to read a map, and their parameters in Python, the query and the command."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from mpl_toolkits.mplot3d import proj3d
from scipy.stats import chi2, f

import pfds
from pfds.plots import canvas
from pfds.schema.result import StabilityReport
from tests.support.data import cloud
from tests.support.figures import texts, words

N = 40
COUNTS = np.random.default_rng(0).poisson(4, (N, 6))
USE = ["_hay", "$a$", "wet, cold", None] * 10
DEPTH = [None, *COUNTS[1:, 0].tolist()]


def solved(**more):
    fields = {"features": COUNTS, "attributes": {"_use": USE, "$depth$": DEPTH}}
    return pfds.solve(**fields | {"search_rounds": 0, "permutations": 9} | more)


@pytest.fixture(scope="module")
def result():
    return solved(metric="bray", search_rounds=12, scree=3, stability="bootstrap", replicates=5)


@pytest.fixture(scope="module")
def deep():
    attributes = {
        "forty": [f"Group number {k % 39}" for k in range(N)],
        "use": USE,
    }
    return solved(dimensions=3, features=COUNTS - 4, attributes=attributes)


def parts(figure, kind, panel=0):
    return [part for part in figure.axes[panel].get_children() if type(part) is kind]


def dots(figure):
    return np.vstack([part.get_offsets() for part in parts(figure, PathCollection)])


def same_points(a, b):
    return np.allclose(a[a[:, 0].argsort()], b[b[:, 0].argsort()])


@pytest.mark.parametrize("kind", ["sd", "se"])
def test_an_ellipse_is_a_contour_of_its_groups_covariance(result, kind):
    figure = result.plot(ellipses=kind, groups=["_hay"])
    group = next(group for group in result.attributes[0].groups if group.name == "_hay")
    away = parts(figure, PolyCollection)[0].get_paths()[0].vertices - group.centre
    covariance = np.array(group.covariance) / (group.count if kind == "se" else 1)
    square = 2 * 9 / 8 * f.ppf(0.95, 2, 8) if kind == "se" else chi2.ppf(0.95, 2)
    assert (away @ np.linalg.inv(covariance) * away).sum(axis=1) == pytest.approx(square)
    assert same_points(dots(figure), result.configuration[::4])
    assert ("95%" in words(figure)) == (kind == "se") and "10 of 40 objects" in words(figure)


def test_arrows_and_weighted_averages_are_where_the_result_says(result, deep):
    score = result.feature_scores[2]
    figure = result.plot(vectors=True, features=[score.name])
    (arrow,) = parts(figure, FancyArrowPatch)
    tip = np.array(arrow._posA_posB[1])
    assert tip / np.linalg.norm(tip) == pytest.approx(result.attributes[1].direction)
    assert dots(figure)[-1].tolist() == pytest.approx(score.weighted_average)
    assert len(parts(deep.plot(features=4), FancyArrowPatch)) == 4


def test_a_view_is_what_matplotlibs_camera_sees(deep):
    camera = Figure().add_subplot(projection="3d", proj_type="ortho", azim=-50, elev=25)
    camera.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-1, 1), box_aspect=(1, 1, 1))
    seen = np.array(proj3d.proj_transform(*deep.configuration.T, camera.get_proj())[:2]).T
    drawn = np.asarray(dots(deep.plot(view=(-50, 25))))
    seen -= seen.mean(axis=0)
    assert drawn / drawn.std() == pytest.approx(seen / seen.std(), abs=1e-6)


def test_a_rival_has_its_own_places_and_stress_and_no_vectors(result):
    figure = result.plot(rival=2, vectors=True, features=True)
    assert same_points(dots(figure), result.rival_configurations()[1])
    assert f"Stress-1 {result.rivals[1].stress_1:.4g}" in words(figure)
    assert not parts(figure, FancyArrowPatch)


def test_the_rivals_plot_joins_each_moved_object_to_its_other_place(result):
    number, rival = next((k, r) for k, r in enumerate(result.rivals, 1) if r.moved)
    (lines,) = parts(result.plot(kind="rivals", rival=number), LineCollection, 1)
    both = np.stack([result.configuration, result.rival_configurations()[number - 1]], axis=1)
    assert np.allclose(lines.get_segments(), both[[result.labels.index(m) for m in rival.moved]])


def test_distant_or_absent_rivals_are_explained(result, deep):
    far = [rival.model_copy(update={"stress_1": 0.9}) for rival in result.rivals]
    outcome = result._outcome
    distant = pfds.Result.of(
        replace(outcome, result=outcome.result.model_copy(update={"rivals": far}))
    )
    assert "no doubt" in words(distant.plot(kind="rivals"))
    assert "Settled" in words(result.plot(kind="rivals"))
    assert "Solve again with search rounds" in words(deep.plot(kind="rivals"))


def test_stability_is_an_ellipse_for_each_object_or_a_null_distribution(result):
    (shapes,) = parts(result.plot(kind="stability"), PolyCollection)
    away = shapes.get_paths()[7].vertices - result.configuration[7]
    inverse = np.linalg.inv(result.stability.covariances[7])
    assert (away @ inverse * away).sum(axis=1) == pytest.approx(chi2.ppf(0.95, 2))
    tested = pfds.solve(cloud(8), stability="permutation", replicates=9, search_rounds=0)
    (axes,) = tested.plot(kind="stability").axes
    assert sum(bar.get_height() for bar in axes.patches) == 9
    assert axes.lines[0].get_xdata()[0] == tested.stress_1


def test_of_many_ellipses_that_would_blur_a_sample_is_drawn():
    outcome = pfds.solve(cloud(160), search_rounds=0, certify=False)._outcome
    drawn = []
    for share in (0.001, 0.5):
        covariance = np.eye(2) * (share * np.ptp(outcome.result.configuration)) ** 2
        report = StabilityReport(
            method="bootstrap",
            replicates=9,
            stability=0.9,
            covariances=[covariance.tolist()] * 160,
            cross_validity=None,
            p_value=None,
            null_stress_1=None,
        )
        changed = replace(
            outcome,
            result=outcome.result.model_copy(update={"stability": report}),
            options=outcome.options.model_copy(update={"stability": "bootstrap"}),
        )
        figure = pfds.Result.of(changed).plot(kind="stability")
        drawn.append((len(parts(figure, PolyCollection)[0].get_paths()), "blur" in words(figure)))
    assert drawn == [(160, False), (40, True)]


@pytest.mark.parametrize("width", [3.3, 7])
def test_nothing_leaves_the_figure_and_no_legend_or_note_covers_a_panel(result, deep, width):
    line = solved(dimensions=1, stability="jackknife")
    full = {"ellipses": "sd", "vectors": True, "features": True, "title": "A long title " * 9}
    figures = [
        result.plot(kind=kind, width=width, **full)
        for kind in pfds.results.PLOT_KINDS
        if kind not in ("sources", "movement")
    ]
    figures += [line.plot(kind=kind, width=width, **full) for kind in ("map", "stability")]
    figures += [
        deep.plot(color="forty", width=width),
        result.plot(color="$depth$", width=width, **full),
    ]
    for figure in figures:
        assert figure.get_figwidth() == pytest.approx(width)
        with canvas.styled(width):
            boxes = [
                part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)
            ]
        assert all(figure.bbox.padded(1).contains(*p) for box in boxes for p in box.get_points())
        assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(boxes, 2))


def test_groups_differ_in_look_and_keep_it_when_others_are_hidden(deep):
    def looks(**more):
        (legend,) = deep.plot(color="forty", **more).legends
        pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
        return {text.get_text(): (mark.get_color(), mark.get_marker()) for text, mark in pairs}

    every = looks()
    assert len(set(every.values())) == 39
    assert len({shape for _, shape in list(every.values())[:10]}) == 10
    assert looks(groups="Group number 7").items() < every.items()


def test_users_text_stays_text_and_objects_without_a_value_are_drawn(result, tmp_path):
    figure = result.plot(tmp_path / "a.svg", color="_use", vectors="$depth$", title="$x^$ <b>")
    expected = {"_use", "_hay", "$a$", "wet, cold", "No value", "$depth$", "$x^$ <b>"}
    assert expected <= set(texts((tmp_path / "a.svg").read_bytes()))
    assert len(dots(figure)) == len(dots(result.plot(color="$depth$"))) == N
    assert len(dots(result.plot(groups='["wet, cold", ""]'))) == 20


def test_limits_are_kept_with_equal_scales_and_labels_can_be_left_out(result):
    (axes,) = result.plot(xlim="-1,2", ylim=[-2, 2], labels="0").axes
    assert (*axes.get_xlim(), *axes.get_ylim()) == pytest.approx((-1, 2, -2, 2))
    assert axes.bbox.width / axes.bbox.height == pytest.approx(3 / 4)
    assert not axes.texts


@pytest.mark.parametrize(("title", "font"), [("Meadows", b"/FontFile2"), ("日本", b"/Type3")])
def test_a_pdf_embeds_its_fonts_and_has_no_date(result, tmp_path, title, font):
    for name in "ab":
        result.plot(tmp_path / f"{name}.pdf", title=title, ellipses="hull")
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert pdf == (tmp_path / "b.pdf").read_bytes()
    assert font in pdf and b"CreationDate" not in pdf


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"kind": "scree"}, "with scree set to a number"),
        ({"kind": "stability"}, "with stability set to jackknife"),
        ({"color": "USE"}, "Did you mean 'use'?"),
        ({"colour": "use"}, "Did you mean 'color'?"),
        ({"ellipses": "sd"}, "set color to forty"),
        ({"color": "use", "groups": "hay"}, "Did you mean '_hay'?"),
        ({"vectors": True}, "needs a numeric attribute"),
        ({"features": "nothing"}, "is not a feature"),
        ({"features": -2}, "from 0 to 200"),
        ({"labels": "some"}, "true or false"),
        ({"rival": 1}, "has 0 rivals"),
        ({"xlim": "2,1"}, "below its second"),
        ({"ylim": "0,nan"}, "low,high"),
        ({"xlim": "0,1e300"}, "out of scale"),
        ({"view": "0,91"}, "-90 to 90"),
        ({"view": "0,0", "axes": (1, 2)}, "not both"),
        ({"width": 600}, "equal to 20"),
        ({"width": 20, "dpi": 1200}, "set dpi to"),
    ],
)
def test_a_mistake_is_refused_with_what_to_do(deep, tmp_path, asked, message):
    with pytest.raises(pfds.InputError, match=re.escape(message)):
        deep.plot(tmp_path / "plot.png", **asked)
    assert not (tmp_path / "plot.png").exists()


def test_measurements_get_arrows_and_a_count_of_one_is_one():
    said = words(solved().plot(features=1))
    assert "Thin arrows are 1 of 6 features" in said


def test_long_labels_stay_apart_and_a_marked_one_is_named_without_the_others():
    names = [f"Station of the northern {k} transect, in spring" for k in ("upper", "lower")]
    names += [f"{'a' * 20}{k}{'b' * 20}{j}{'c' * 20}" for k, j in ("00", "01", "10")]
    result = pfds.solve(features=COUNTS[:5], labels=names, search_rounds=0)
    shown = {text.get_text() for text in result.plot().axes[0].texts}
    assert len(shown) == 5
    assert "upper" in (marked := words(result.plot(labels=False, mark=names[:1])))
    assert "lower" not in marked


def test_a_figure_says_that_it_has_boxes_unless_it_is_an_svg(tmp_path):
    figure = pfds.solve([3, 4, 5], labels=["दिल्ली", "กรุงเทพ", "Oslo"]).plot(tmp_path / "a.pdf")
    assert any("Boxes stand" in text.get_text() and text.get_visible() for text in figure.texts)
    figure.savefig(tmp_path / "a.svg")
    assert "Boxes" not in (tmp_path / "a.svg").read_text("utf-8")
    assert "Boxes" not in words(pfds.solve([3, 4, 5], labels=["東京", "Ωμέγα", "Oslo"]).plot())
