"""What a user does on the page."""

import re
import shutil

import numpy as np
import orjson
from playwright.sync_api import expect

from tests.support.data import noise

FLAGS = [
    "--host-resolver-rules=MAP *.test 127.0.0.1",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-sync",
]
# Fewer processes to start, and no emulated GPU, which the page does not use.
FLAGS += ["--in-process-gpu", "--disable-software-rasterizer"]


def chromium_path():
    """The headless shell is the same engine without the browser's own windows and services."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    return next(filter(None, map(shutil.which, names)), None)


def submitted(page, service, button=None):
    """The finished job that a click on the button makes."""
    expect(page.locator("#method")).to_be_attached()  # the form has data
    with page.expect_response(f"{service.url}/v1/jobs") as posted:
        (button or page.get_by_role("button", name="Make the map")).click()
    assert posted.value.ok, posted.value.text()
    job_id = posted.value.json()["id"]
    expect(page).to_have_url(f"{service.url}/?job={job_id}")
    return service.finished(job_id)


def unfold(page, summary):
    part = page.locator("#job-form summary", has_text=summary)
    if not part.evaluate("summary => summary.parentElement.open"):
        part.click()


def control(page, name):
    """That of a job's field, unfolded."""
    found = page.locator(f"#job-form [name={name}]")
    found.evaluate("input => input.closest('details')?.setAttribute('open', '')")
    return found


def tags(page):
    """The files and settings that are listed beside the data."""
    return page.locator("#data-tags li > span")


def opened(page, service, job):
    """Without the service's own figures, which are slow to draw."""
    empty = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    page.route(
        re.compile(r"/plots/(?!map)"), lambda r: r.fulfill(body=empty, content_type="image/svg+xml")
    )
    page.goto(service.url + job["links"]["page"])
    expect(page.locator("#frame")).to_contain_text("The result")
    expect(page.locator("#plot svg").first).to_be_attached()


def enlarged(page, service, n):
    """A small job, which reaches the page with n made-up objects; the last lies apart, at (9, 0)."""
    job = service.solve({"dissimilarities": noise(6).tolist(), "attributes": {"kind": [*"aaabbb"]}})
    x = np.random.default_rng(0).normal(size=(n, 2)).round(5)
    x[-1] = 9, 0
    labels, kinds = [f"cell {k}" for k in range(n)], np.where(x[:, 0] > 0, "a", "b").tolist()
    job["result"] |= {"labels": labels, "configuration": x.tolist(), "rivals": []}
    job["result"]["point_stress"] = [1 / n] * n
    answers = {
        "": job,
        "/attributes": {"labels": labels, "attributes": {"kind": kinds}},
        "/trajectory/configurations": {"lambdas": [0], "configurations": [(x / 2).tolist()]},
    }

    def answering(body):
        return lambda route: route.fulfill(body=body, content_type="application/json")

    for path, answer in answers.items():
        page.route(f"**/v1/jobs/{job['id']}{path}", answering(orjson.dumps(answer)))
    return job
