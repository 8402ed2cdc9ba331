"""Sources, preferences and fixed points on the page."""

from playwright.sync_api import expect

import pfds
from tests.support.browser import submitted
from tests.support.examples import RANGES, RANKINGS, SURVEYED, TASTERS


def test_the_page_hides_them_until_asked_and_then_maps_each(service, page):
    page.goto(service.url)
    for name in ("The table is", "File of fixed points", "Inner knots", "Each source"):
        expect(page.get_by_label(name)).to_be_hidden()
    page.get_by_text("More options").click()
    page.set_input_files("#file", TASTERS[0])
    page.get_by_label("The table is").select_option("sources")
    page.get_by_label("The other sources").set_input_files(TASTERS[1:])
    expect(page.locator("#preview-status")).to_contain_text("several sources")
    assert submitted(page, service)["result"]["stress"] == pfds.solve(sources=TASTERS).stress
    expect(page.locator("#source-weights")).to_contain_text("sweet")
    expect(page.locator("#sources img")).to_be_visible()

    page.set_input_files("#file", RANKINGS)
    page.get_by_label("The table is").select_option("preferences")
    page.get_by_label("Compare values").select_option("row")
    expect(page.get_by_label("Trust")).to_have_value("ordinal")
    page.get_by_label("Search rounds").fill("2")
    assert submitted(page, service)["options"]["level"] == "ordinal"
    expect(page.locator("#legend")).to_contain_text("Columns")
    with page.expect_download():
        page.locator("#figure").get_by_role("button", name="SVG").click()

    page.set_input_files("#file", RANGES)
    page.get_by_label("The table is").select_option("dissimilarities")
    page.get_by_label("File of fixed points").set_input_files(SURVEYED)
    page.get_by_label("Trust").select_option("spline")
    page.get_by_label("Inner knots").fill("1")
    job = submitted(page, service)
    assert (job["options"]["knots"], len(job["result"]["fixed"])) == (1, 4)
    expect(page.locator("#legend")).to_contain_text("Fixed")
    assert [fault for fault in page.faults if "422" not in str(fault)] == []
