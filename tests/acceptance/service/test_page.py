import csv
import shutil
import subprocess

import numpy as np
import orjson
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import squareform

from tests.support.browser import control
from tests.support.data import ENDLESS, noise, require
from tests.support.processes import Service

OBJECTS = "#plot .traceobjects .point"
LABELS = [
    "<script>",
    "$x_{$",
    "日本",
    "<img src=x onerror=alert(1)>",
    *(f"o{k}" for k in range(14)),
]


def outside(page, service):
    return [url for url in page.asked if not url.startswith((service.url, "blob:", "data:"))]


def test_a_file_becomes_a_map_that_can_be_played_and_downloaded(service, page, tmp_path):
    with (tmp_path / "it's mine.csv").open("w", newline="", encoding="utf-8") as file:
        rows = ([label, *row] for label, row in zip(LABELS, squareform(noise(18)), strict=True))
        csv.writer(file).writerows([["", *LABELS], *rows])
    page.goto(service.url)
    assert not [url for url in page.asked if "plotly.min" in url]
    page.set_input_files("#file", tmp_path / "it's mine.csv")
    page.get_by_text("More options").click()
    control(page, "search_rounds").fill("2400")
    # A phase can pass between two of Playwright's looks.
    phases = page.locator("#view").evaluate_handle(
        """view => {
            const seen = [];
            new MutationObserver(() => seen.push(view.querySelector("#phase")?.textContent ?? ""))
                .observe(view, { childList: true, subtree: true, characterData: true });
            return seen;
        }"""
    )
    page.get_by_role("button", name="Make the map").click()
    expect(page.locator(OBJECTS)).to_have_count(18)
    assert any(phase.startswith("Searching") for phase in phases.json_value())
    expect(page.locator("#verdict")).to_contain_text("2,400 search rounds")
    assert set(LABELS[:4]) <= set(page.locator("#map text").all_text_contents())

    point = page.locator(OBJECTS).first
    settled = point.get_attribute("transform")
    expect(page.locator("#frame")).to_contain_text("The result")
    page.get_by_label("Lambda", exact=True).press("Home")
    expect(page.locator("#frame")).to_contain_text("λ = 0:")
    assert point.get_attribute("transform") != settled
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#frame")).to_contain_text("The result")
    assert point.get_attribute("transform") == settled

    with page.expect_download() as download:
        page.get_by_role("link", name="Coordinates (CSV)").click()
    _, *rows = csv.reader(download.value.path().read_text("utf-8-sig").splitlines())
    result = service.job(page.url.rpartition("=")[2])["result"]
    assert [row[0] for row in rows] == LABELS
    assert np.array([row[1:] for row in rows], float).tolist() == result["configuration"]
    expect(page.locator("#plots img")).to_have_count(4)
    expect(page.locator("#recent [aria-current]")).to_contain_text("it's mine.csv")

    require(shutil.which("curl"), "curl is not installed")
    command = page.locator("#curl").text_content()
    answer = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True)
    assert orjson.loads(answer.stdout)["result"] == result

    page.evaluate("sessionStorage.clear()")
    page.reload()
    expect(page.locator(OBJECTS)).to_have_count(18)
    expect(page.locator("#plots img")).to_have_count(4)
    assert (page.faults, outside(page, service)) == ([], [])


def test_errors_stand_beside_their_input_and_a_job_can_be_cancelled(service, page):
    page.goto(service.url)
    page.get_by_label("Or paste a table").fill("a b 3\na c -4\nb c 5")
    page.get_by_role("button", name="Make the map").click()
    expect(page.locator("#refusal")).to_contain_text("'a' and 'c' is -4, which is negative")
    page.get_by_label("Or pick an example").select_option("tree")
    expect(page.locator("[name=weight_power]")).to_have_value("-2")
    control(page, "dimensions").fill("40")
    control(page, "dimensions").press("Enter")
    expect(page.locator("#method-refusal")).to_contain_text("at most 30")
    expect(page.locator("#refusal")).to_be_empty()
    control(page, "dimensions").fill("2")
    page.get_by_text("More options").click()
    control(page, "search_rounds").fill("1000000")
    control(page, "search_rounds").press("Enter")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_have_text("The job was cancelled")


def test_with_a_key_it_works_by_keyboard_on_a_narrow_screen(page, tmp_path):
    with Service(tmp_path, api_keys="sesame") as locked:
        page.set_viewport_size({"width": 360, "height": 700})
        page.goto(locked.url)
        expect(page.locator("#key")).to_be_focused()
        page.keyboard.type("sesame\n")
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.id") == "try":
                break
        page.keyboard.press("Enter")
        expect(page.locator("#plots img")).to_have_count(4)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        with page.expect_download() as download:
            page.get_by_role("button", name="SVG").press("Enter")
        assert "Reykjavík" in download.value.path().read_text("utf-8")
        assert "sesame" not in page.content()
        assert page.faults == []
        page.reload()
        expect(page.locator("#plot svg").first).to_be_in_viewport()
        page.get_by_role("button", name="Change key").click()
        page.locator("#key").fill("barley")
        page.keyboard.press("Enter")
        expect(page.locator("#key-error")).to_contain_text("did not accept")
        page.locator("#key").fill("sesame")
        page.keyboard.press("Enter")
        expect(page.locator(OBJECTS).first).to_be_visible()
        page.get_by_role("button", name="Forget key").click()
        expect(page.locator("#job, #recent, #data-tags li")).to_have_count(0)
        assert page.evaluate("sessionStorage.length") == 0


@pytest.mark.parametrize("given", [{}, {"search_rounds": 5}], ids=str)
def test_an_earlier_releases_job_has_search_rounds_only_if_they_ran_in_full(service, page, given):
    job = service.solve(
        {"features": [[0, 0, 1], [3, 1, 0], [0, 4, 2], [1, 1, 5]], "seed": 3} | given
    )
    with service.redis() as redis:
        # Without a number, such a release stored a ceiling that its search stayed under.
        options = job["options"] | {"search_rounds": given.get("search_rounds", 480)}
        redis.hset(f"pfds:job:{job['id']}", "options", orjson.dumps(options))
        redis.hdel(f"pfds:job:{job['id']}", "given_options", "dataset")
    page.goto(service.url + job["links"]["page"])
    expect(page.locator("#curl")).to_contain_text("seed=3")
    assert ("search_rounds" in page.locator("#curl").text_content()) == bool(given)
    assert control(page, "search_rounds").input_value() == str(given.get("search_rounds", ""))
    assert page.locator("#kind").input_value() == "features"
    assert service.job(job["id"])["given_options"] is None


@pytest.mark.parametrize(("normalize", "name"), [(True, "normalized"), (False, "raw")])
def test_stress_1_leads_and_every_other_stress_is_named(service, page, normalize, name):
    running = service.submit(ENDLESS | {"normalize": normalize})
    try:
        page.goto(f"{service.url}/?job={running}")
        expect(page.locator("#phase")).to_contain_text("stress")
        assert f"; {name} stress " in page.locator("#phase").text_content()
        assert control(page, "search_rounds").input_value() == "1000000"
    finally:
        service.http.delete(f"/v1/jobs/{running}")
    job = service.solve({"dissimilarities": noise(6).tolist(), "normalize": normalize})
    page.goto(service.url + job["links"]["page"])
    expect(page.locator("#frame")).to_contain_text("The result")
    page.get_by_label("Lambda", exact=True).press("Home")
    figures = "Stress-1 {stress_1:.4g} (normalized stress {stress:.4g})".format(**job["result"])
    assert page.locator("#status").text_content().endswith(figures)
    assert f"λ = 0: {name} stress " in page.locator("#frame").text_content()


def test_the_api_docs_need_no_outside_host(service, page):
    page.goto(f"{service.url}/docs")
    expect(page.get_by_text("Submit Job")).to_be_visible()
    assert (page.faults, outside(page, service)) == ([], [])
