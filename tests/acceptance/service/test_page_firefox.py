"""The page's main path in Firefox, which Playwright drives through WebDriver BiDi."""

import shutil

from playwright.sync_api import expect

import pfds
from tests.support.data import require
from tests.support.processes import ROOT, until

AS_IT_IS = dict.fromkeys(("color_scheme", "reduced_motion", "forced_colors", "contrast"), "null")
"""Firefox cannot emulate these."""


def test_a_file_becomes_a_map_that_is_reopened_and_run_again(service, browser_driver):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    require(path, "Firefox is not installed")
    file, faults = ROOT / "examples/meadows.csv", []
    with browser_driver.firefox.launch(channel="moz-firefox", executable_path=path) as firefox:
        page = firefox.new_page(**AS_IT_IS)
        page.on("pageerror", faults.append)
        page.goto(service.url)
        page.set_input_files("#file", file)
        page.get_by_role("button", name="Map its rows as measurements").click()
        page.get_by_role("button", name="Make the map").click()
        expect(page.locator("#plot .traceobjects .point")).to_have_count(30)
        page.reload()
        page.locator("[name=metric]").select_option("braycurtis")
        page.get_by_role("button", name="Make the map").click()
        stress = pfds.solve(features=file, metric="braycurtis").stress_1
        expect(page.locator("#status")).to_contain_text(f"Stress-1 {stress:.4g}")
        page.get_by_label("Find a label").fill("m07")
        expect(page.locator("#plot .annotation-text")).to_have_text("M07")
        until(lambda: page.locator("#plots img").count())
    assert faults == []
