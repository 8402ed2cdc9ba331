"""Sources, preferences and fixed points on the page."""

from playwright.sync_api import expect

import pfds
from tests.support.browser import control, submitted, unfold
from tests.support.examples import RANGES, RANKINGS, SURVEYED, TASTERS


def test_each_is_mapped_and_leaves_nothing_to_the_next_table(service, page):
    def plain_is_plain():
        page.get_by_label("Or paste a table").fill("a b 3\na c 4\nb c 6")
        job = submitted(page, service)
        assert job["result"]["stress"] == pfds.solve([3, 4, 6], **job["given_options"]).stress
        return job["given_options"]

    page.goto(service.url)
    page.set_input_files("#file", TASTERS)
    expect(page.locator("#preview-status")).to_contain_text("several sources")
    assert submitted(page, service)["result"]["stress"] == pfds.solve(sources=TASTERS).stress
    expect(page.locator("#source-weights")).to_contain_text("sweet")
    expect(page.locator("#sources img")).to_be_visible()
    assert plain_is_plain() == {}

    page.set_input_files("#file", RANKINGS)
    page.locator("#kind").select_option("preferences")
    control(page, "conditionality").select_option("row")
    expect(control(page, "level")).to_have_value("ordinal")
    control(page, "search_rounds").fill("2")
    assert submitted(page, service)["options"]["level"] == "ordinal"
    expect(page.locator("#legend")).to_contain_text("Columns")
    expect(page.locator("#color option").first).to_have_text("Rows and columns")
    with page.expect_download():
        page.locator("#figure").get_by_role("button", name="SVG").click()
    assert plain_is_plain() == {"search_rounds": 2}

    page.set_input_files("#file", RANGES)
    control(page, "fixed").set_input_files(SURVEYED)
    control(page, "level").select_option("spline")
    page.get_by_label("Inner knots").fill("1")
    job = submitted(page, service)
    assert (job["options"]["knots"], len(job["result"]["fixed"])) == (1, 4)
    expect(page.locator("#legend")).to_contain_text("Fixed")
    page.reload()
    page.get_by_role("button", name="Remove File of fixed points").click()
    control(page, "level").select_option("ratio")
    job = submitted(page, service)
    assert (job["given_options"], job["result"]["fixed"]) == ({"search_rounds": 2}, [])
    assert [fault for fault in page.faults if "422" not in str(fault)] == []


def test_titres_are_mapped_held_out_and_followed(service, page):
    page.goto(service.url)
    page.get_by_label("Or pick an example").select_option("titres")
    control(page, "effort").select_option(label="A quick look")
    control(page, "holdout").fill("0.1")
    first = submitted(page, service)["result"]
    expect(page.locator("#legend")).to_contain_text("Sera (8)")
    expect(page.locator("#bounds")).to_contain_text(f"for {first['bounds']['count']} pairs")
    expect(page.locator("#holdout")).to_contain_text(f"{first['holdout_error']:.3g}")
    earlier = page.url.rpartition("=")[2]
    unfold(page, "Objects to map")
    page.locator("#objects").get_by_label("V03", exact=True).uncheck()
    unfold(page, "Following")
    page.get_by_label("Follow an earlier job").select_option(earlier)
    followed = submitted(page, service)["result"]
    expect(page.locator("#movement")).to_contain_text("Gone: “V03”")
    page.reload()
    assert submitted(page, service)["result"] == followed
