"""The page's list of jobs."""

from playwright.sync_api import expect

from tests.support.answers import searching
from tests.support.data import ENDLESS


def test_the_page_lists_finishes_and_deletes_jobs(service, page):
    name = "<img src=x onerror=alert(1)>"
    job_id = service.submit(ENDLESS | {"name": name})
    searching(service, job_id)
    page.goto(f"{service.url}/?job={job_id}")
    row = page.locator("#recent li", has_text=name)
    row.get_by_role("button", name="Finish").click()
    expect(row).to_contain_text("60 objects · Stress-1 0.")
    expect(page.locator("#warnings")).to_contain_text("finished early")
    expect(page.locator("#plots img").first).to_be_visible()
    assert page.faults == []
    page.on("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    expect(page.locator("#welcome")).to_be_visible()
    assert service.http.get(f"/v1/jobs/{job_id}").status_code == 404
