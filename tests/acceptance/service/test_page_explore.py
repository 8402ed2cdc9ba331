import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import pfds
from pfds.plots import marks, overlays, regions
from pfds.plots.labels import shortened
from pfds.plots.parameters import Parameters
from pfds.plots.scene import Scene, projection
from tests.support.browser import control, enlarged, opened, submitted, tags, unfold
from tests.support.data import noise
from tests.support.processes import ROOT

EXAMPLES = ROOT / "examples"
OBJECTS = "#plot .traceobjects .point"


@pytest.fixture
def page(page, service):
    yield page
    assert [fault for fault in page.faults if "status of 422" not in str(fault)] == []
    assert all(url.startswith((service.url, "blob:", "data:")) for url in page.asked)


def trace(page, uid):
    return page.locator("#plot").evaluate("(p, uid) => p.data.find(t => t.uid === uid)", uid)


def points(page, uid="objects"):
    found = trace(page, uid)
    return np.array([found["x"], found["y"]], float).T


def ranges(page):
    return np.array(
        page.locator("#plot").evaluate(
            """async ({ id }) => {
                await new Promise(requestAnimationFrame);
                const { xaxis, yaxis } = document.getElementById(id).layout;
                return [xaxis.range, yaxis.range];
            }"""
        )
    )


def on_screen(page, point):
    area = page.locator("#area")
    area.scroll_into_view_if_needed()
    box, ((left, right), (bottom, top)) = area.bounding_box(), ranges(page)
    return (
        box["x"] + box["width"] * (point[0] - left) / (right - left),
        box["y"] + box["height"] * (top - point[1]) / (top - bottom),
    )


def drag(page, across, down):
    x, y = on_screen(page, ranges(page).mean(axis=1))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + across, y + down, steps=3)
    page.mouse.up()


def figure(page, form):
    """The downloaded file, and the query that it was asked by."""
    with page.expect_download() as download, page.expect_request("**/plots/map.*") as request:
        page.get_by_role("button", name=form).press("Enter")
    return download.value.path().read_bytes(), dict(parse_qsl(urlsplit(request.value.url).query))


def test_an_ecologist_goes_from_two_files_to_the_figure_for_the_paper(service, page):
    page.goto(service.url)
    page.set_input_files("#file", EXAMPLES / "meadows.csv")
    page.get_by_role("button", name="Map its rows as measurements").click()
    page.get_by_label("Metric").select_option(label="Bray–Curtis")
    page.get_by_role("combobox", name="Trust").select_option(label="Only their order (NMDS)")
    control(page, "attributes").set_input_files(EXAMPLES / "meadows_sites.csv")
    page.get_by_text("Check the map").click()
    control(page, "scree").fill("3")
    control(page, "stability").select_option("bootstrap")
    page.get_by_label("Replicates").fill("5")
    job = submitted(page, service)
    result = job["result"]
    x, management = np.array(result["configuration"]), result["attributes"][0]
    expect(page.locator(OBJECTS)).to_have_count(30)
    expect(page.locator("#status")).to_contain_text("NMDS of 30 objects")
    expect(page.locator("#interpretation")).to_have_text(result["interpretation"])
    expect(page.locator("#fits tr", has_text="pH")).to_have_text("pH300.0100.875")
    expect(page.locator("#permanova td")).to_have_text(["management", "5.81", "0.301", "0.001"])
    expect(page.locator("#scree tbody tr")).to_have_count(3)
    expect(page.locator("#stability")).to_contain_text("Bootstrap, 5 replicates")
    expect(page.locator("#trust img")).to_have_count(2 + bool(result["rivals"]))
    np.testing.assert_allclose(points(page), x)
    marker = trace(page, "objects")["marker"]
    assert (marker["color"][0], marker["symbol"][0]) == (marks._FEW[1], "triangle-up")

    hay = management["groups"][1]
    # χ² on two degrees of freedom, and Hotelling's T² for ten members.
    for kind, divisor, square in ("sd", 1, 5.9915), ("se", hay["count"], 10.0327):
        page.get_by_label("Outline groups").select_option(kind)
        offsets = points(page, "outline-0") - hay["centre"]
        inverse = np.linalg.inv(np.array(hay["covariance"]) / divisor)
        np.testing.assert_allclose((offsets @ inverse * offsets).sum(axis=1), square, rtol=1e-4)
    page.locator("#vectors").get_by_label("moisture").check()
    tip = points(page, "vector-arrows")[1]
    np.testing.assert_allclose(tip / np.linalg.norm(tip), result["attributes"][1]["direction"])
    page.get_by_label("Top features").fill("6")
    species = sorted(result["feature_scores"], key=lambda score: -score["r_squared"])[:6]
    np.testing.assert_allclose(points(page, "averages"), [s["weighted_average"] for s in species])
    page.locator("#legend").get_by_label("pasture").uncheck()
    expect(page.locator(OBJECTS)).to_have_count(20)
    page.mouse.move(*on_screen(page, x[2]))
    expect(page.locator("#tip")).to_contain_text("M03management: haymoisture: 64")

    page.get_by_label("Show labels").uncheck()
    page.get_by_label("Title", exact=True).fill("Meadows & mowing")
    page.get_by_label("Width (inches)").fill("5")
    pdf, query = figure(page, "PDF")
    assert pdf.startswith(b"%PDF") and b"/MediaBox [ 0 0 360 " in pdf
    assert query == {
        "color": "management",
        "groups": '["fertilized","hay"]',
        "ellipses": "se",
        "vectors": '["moisture"]',
        "features": "6",
        "labels": "false",
        "title": "Meadows & mowing",
        "width": "5",
    }

    page.set_viewport_size({"width": 360, "height": 700})
    page.evaluate("sessionStorage.clear()")
    opened(page, service, job)
    checks = ["Scree plot, from 1 up to: 3", re.compile("Stability: Bootstrap"), "Replicates: 5"]
    expect(page.locator("#method-tags li > span")).to_have_text(checks)
    expect(tags(page)).to_have_text(["meadows.csv", "Attributes file: meadows_sites.csv"])
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_finished_job_takes_attributes_in_one_step_and_numbers_can_be_names(
    service, page, tmp_path
):
    (sheet := tmp_path / "plots.csv").write_text("id,block\na,1\nb,1\nc,2\nd,2\n")
    page.goto(service.url)
    page.get_by_label("Or paste a table").fill("a b 3\na c 4\nb c 5\na d 5\nb d 4\nc d 3")
    control(page, "attributes").set_input_files(sheet)
    unfold(page, "Numbers that are only names")
    page.locator("#categorical").get_by_label("block").check()
    assert submitted(page, service)["result"]["attributes"][0]["kind"] == "categorical"
    expect(page.locator("#legend label")).to_have_text(["1 (2)", "2 (2)"])

    page.get_by_role("button", name="Remove Attributes file").click()
    page.get_by_role("button", name="Remove Numbers that are only names").click()
    assert submitted(page, service)["result"]["attributes"] == []
    page.get_by_label("Add a file of groups and variables").set_input_files(sheet)
    page.get_by_label("Colour by").select_option(label="block")
    assert trace(page, "objects")["marker"]["color"] == ["#440154"] * 2 + ["#fde725"] * 2
    page.get_by_label("Show from").fill("2")
    expect(page.locator(OBJECTS)).to_have_count(2)
    expect(page.locator("#figure-note")).to_contain_text("outside this range")


def test_a_map_is_moved_turned_and_flipped_and_its_figure_follows(service, page):
    halves = {"half": ["a", "b"] * 10}
    job = service.solve(
        {"dissimilarities": noise(20, 3).tolist(), "dimensions": 3, "attributes": halves}
    )
    x = np.array(job["result"]["configuration"])
    opened(page, service, job)
    whole = ranges(page)
    page.locator("#map").press("+")
    page.locator("#map").press("ArrowRight")
    closer = ranges(page)
    np.testing.assert_allclose(np.ptp(closer, axis=1), np.ptp(whole, axis=1) * 2 / 3)
    assert closer[0].mean() > whole[0].mean()
    drag(page, 0, 60)
    dragged = ranges(page)
    assert dragged[1, 0] > closer[1, 0]
    page.get_by_label("Outline groups").select_option("hull")
    np.testing.assert_allclose(ranges(page), dragged)
    corners = {tuple(corner) for corner in points(page, "outline-0")}
    assert corners == {tuple(corner) for corner in regions._hull(x[::2, :2])}
    _, query = figure(page, "PNG")
    asked = Parameters(**query)
    np.testing.assert_allclose([asked.xlim, asked.ylim], dragged)

    page.locator("#axes select").first.select_option("3")
    np.testing.assert_allclose(points(page), x[:, [2, 1]])
    page.get_by_label("Turn in 3D").check()
    drag(page, 60, 0)
    page.get_by_label("Elevation").press("ArrowRight")
    page.get_by_label("Which map").select_option("1")
    rival = service.http.get(f"/v1/jobs/{job['id']}/rivals").json()["rivals"][0]
    svg, query = figure(page, "SVG")
    assert query == {"color": "half", "ellipses": "hull", "rival": "1", "view": "-90,31"}
    assert b"rival 1" in svg
    turned = np.array(rival["configuration"]) @ projection(3, Parameters(**query))
    np.testing.assert_allclose(points(page), turned, atol=1e-9)
    moved = turned[[job["result"]["labels"].index(label) for label in rival["moved"]]]
    np.testing.assert_allclose(np.sort(points(page, "moved"), 0), np.sort(moved, 0), atol=1e-9)


def test_users_text_stays_text_in_the_map(service, page):
    label, group, vector, feature = (f'<a href="/{k}">{k}</a>&lt;' for k in "lgvf")
    job = service.solve(
        {
            "features": {feature: [0, 3, 0, 3, 1], "other": [0, 0, 4, 4, 1]},
            "labels": ["a", "b", "c", "d", label],
            "attributes": {group: [group, group, "x", "x", None], vector: [1, 2, 3, 4, 2]},
        }
    )
    opened(page, service, job)
    page.locator("#vectors").get_by_label(vector).check()
    page.get_by_label("Top features").fill("2")
    page.get_by_label("Find a label").fill("HREF")
    expect(page.locator("#plot .annotation-text")).to_have_text(label)
    assert {label, vector, feature} <= set(page.locator("#plot .textpoint").all_text_contents())
    expect(page.locator("#legend label")).to_have_text([f"{group} (2)", "x (2)", "No value (1)"])
    expect(page.locator("#explorer a, #plot .modebar-btn")).to_have_count(0)
    page.get_by_label("No value").uncheck()
    expect(page.locator("#found")).to_contain_text("filtered out")
    page.get_by_label("Top features").fill("1")
    texts = re.findall(rb">([^<]+)</text>", figure(page, "SVG")[0])
    assert b"1 of 2 features" in b" ".join(texts)


def test_a_hundred_thousand_objects_are_drawn_found_and_hovered_without_webgl(service, page):
    def is_painted(point):
        return page.locator("#crowd").evaluate(
            """(canvas, [x, y]) => {
                const { left, top } = canvas.getBoundingClientRect();
                const copy = new OffscreenCanvas(1, 1).getContext("2d");
                copy.drawImage(canvas, Math.ceil(left - x), Math.ceil(top - y));
                const [red, , blue] = copy.getImageData(0, 0, 1, 1).data;
                return blue > red + 50;
            }""",
            list(on_screen(page, point)),
        )

    page.add_init_script(
        """const usual = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
            return kind === "2d" ? usual.call(this, kind, ...rest) : null;
        };"""
    )
    opened(page, service, enlarged(page, service, 100_000))
    expect(page.locator("#in-view")).to_contain_text("100,000 of 100,000")
    assert page.locator("#plot *").count() < 1000
    assert is_painted((9, 0)) and not is_painted((8, 0))
    left = ranges(page)[0, 0]
    x, y = on_screen(page, (0, 0))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 80, y, steps=3)
    page.mouse.up()
    assert ranges(page)[0, 0] > left
    assert is_painted((9, 0))
    page.get_by_label("Find a label").fill("cell 99999")
    for _ in range(3):
        page.get_by_role("button", name="Zoom in").click()
    expect(page.locator("#in-view")).to_have_text("1 of 100,000 objects in view.")
    page.mouse.move(*on_screen(page, (9, 0)))
    expect(page.locator("#tip")).to_contain_text("cell 99999kind: a")


def test_the_library_is_compressed_and_kept_and_needs_no_looser_policy(service):
    packed = service.http.get("/lib/plotly.min.js")
    plain = service.http.get("/lib/plotly.min.js", headers={"Accept-Encoding": "gzip;q=0"})
    assert packed.content == plain.content and b"plotly.js v" in plain.content[:100]
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 3
    kept = service.http.get("/lib/plotly.min.js", headers={"If-None-Match": packed.headers["ETag"]})
    assert (kept.status_code, kept.content) == (304, b"")
    policy = service.http.get("/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';") and "script-src" not in policy


def test_a_large_jobs_objects_are_fetched_by_their_links(service, page):
    x = np.random.default_rng(0).random((10_001, 2))
    job = service.solve({"features": x.tolist(), "search_rounds": 0})
    page.goto(service.url + job["links"]["page"])
    expect(page.locator("#in-view")).to_contain_text("10,001 of 10,001")
    expect(page.locator("#frame")).to_contain_text("A sample of 1,500 objects")
    expect(page.locator("#plots img")).to_have_count(4, timeout=60_000)


def test_arrows_are_foreshortened_and_keep_their_heads_in_a_zoom_as_in_print(service, page):
    x = np.random.default_rng(0).normal(size=(30, 3)) * [3, 2, 1]
    best = np.array(
        service.solve({"features": x.tolist(), "dimensions": 3})["result"]["configuration"]
    )
    deep = {"deep": (best @ [0.2, 0, 1]).tolist()}
    job = service.solve({"features": x.tolist(), "dimensions": 3, "attributes": deep})
    outcome = pfds.solve(features=x, dimensions=3, attributes=deep)._outcome

    def printed():
        asked = Parameters(**figure(page, "SVG")[1])
        return overlays.of(Scene.of(outcome, asked), asked)[0].places[0]

    opened(page, service, job)
    page.locator("#vectors").get_by_label("deep").check()
    tip = points(page, "vector-arrows")[1]
    assert np.linalg.norm(tip) == pytest.approx(0.8 * np.abs(best[:, :2]).max() * 0.2 / 1.04**0.5)
    np.testing.assert_allclose(printed(), tip, atol=1e-6)
    page.goto(f'{page.url.partition("#")[0]}#{{"vectors":["deep"],"zoom":[[-0.4,0.4],[-0.1,0.1]]}}')
    expect(page.locator("#plot .textpoint", has_text="deep")).to_be_visible()
    assert points(page, "vector-arrows")[1, 0] == pytest.approx(0.32)
    assert printed()[0] == pytest.approx(0.32)


def test_the_view_outlives_a_reload_and_the_downloads_follow_it(service, page):
    long = [f"Station of the northern {k} transect, spring survey" for k in ("upper", "lower")]
    labels = ["São Paulo", *long, *(f"o{k}" for k in range(17))]
    job = service.solve(
        {"dissimilarities": noise(20, 3).tolist(), "dimensions": 3, "labels": labels}
    )
    opened(page, service, job)
    names = {text for text in page.locator("#plot .textpoint").all_text_contents() if "…" in text}
    assert names == {*shortened(long)} and len(names) == 2
    page.get_by_label("Turn in 3D").check()
    x, y = on_screen(page, ranges(page).mean(axis=1))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 20, y - 20, steps=20)
    page.mouse.up()
    page.get_by_label("Which map").select_option("1")
    page.get_by_label("Show labels").uncheck()
    page.get_by_label("Find a label").fill("sao paulo")
    expect(page.locator("#found")).to_be_in_viewport()
    expect(page).to_have_url(re.compile("paulo"))
    page.reload()
    expect(page.locator("#plot .annotation-text")).to_have_text("São Paulo")
    svg, query = figure(page, "SVG")
    assert (query["view"], query["rival"]) == ("-70,20", "1")
    assert "São Paulo" in svg.decode() and b">o1<" not in svg

    def table(name):
        with page.expect_download() as download:
            page.get_by_role("link", name=name).click()
        return pd.read_csv(download.value.path())

    rival = service.http.get(job["links"]["rivals"]).json()["rivals"][0]
    np.testing.assert_allclose(table("Coordinates").iloc[:, 1:], rival["configuration"])
    stresses = table("Stress table")["stress_1"][:2]
    np.testing.assert_allclose(stresses, [job["result"]["stress_1"], rival["stress_1"]])


def test_the_player_stops_at_the_last_lambda_and_draws_no_step_to_the_result(service, page):
    job = service.solve({"dissimilarities": noise(12).tolist()})
    opened(page, service, job)
    page.get_by_label("Lambda", exact=True).press("ArrowLeft")
    expect(page.locator("#frame")).to_contain_text("This is the last λ")
    frames = service.http.get(job["links"]["configurations"]).json()["configurations"]
    np.testing.assert_allclose(points(page), frames[-2])


def test_one_finger_scrolls_the_page_and_two_zoom_the_map(service, browser):
    job = service.solve({"dissimilarities": noise(12).tolist()})
    with browser.new_context(viewport={"width": 360, "height": 640}, has_touch=True) as context:
        opened(page := context.new_page(), service, job)
        screen, whole = context.new_cdp_session(page), ranges(page)

        def touch(*paths):
            for step in range(11):
                at = [{"x": x + step * dx, "y": y + step * dy} for x, y, dx, dy in paths]
                kind = "touchMove" if step else "touchStart"
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": at})
            screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        x, y = on_screen(page, whole.mean(axis=1))
        touch((x - 30, y, -3, 0), (x + 30, y, 3, 0))
        np.testing.assert_allclose(np.ptp(ranges(page), axis=1), np.ptp(whole, axis=1) / 2, 0.01)
        closer, top = ranges(page), page.evaluate("scrollY")
        touch((x, y, 0, -10))
        assert page.evaluate("scrollY") > top
        np.testing.assert_array_equal(ranges(page), closer)
