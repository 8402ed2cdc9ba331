"""A seeded walk through data and options. Each job must be what a fresh page would send."""

import random

from playwright.sync_api import expect

from tests.support.browser import control, submitted
from tests.support.examples import RANGES, RANKINGS, SURVEYED, TASTERS
from tests.support.processes import ROOT

MEADOWS, SITES = ROOT / "examples/meadows.csv", ROOT / "examples/meadows_sites.csv"
TOWNS = "a b 3\na c 4\nb c 5\na d 6\nb d 4\nc d 2"
# Each kind of data: how it is given, and what may then be set for it.
DATA = [
    ([("text", TOWNS)], [("conversion", "subtract"), ("power", "2"), ("paths", True)]),
    ([("example", "tree")], [("power", "0.5")]),
    ([("example", "titres")], [("minimum_titre", "1280")]),
    ([("files", TASTERS)], [("model", "identity"), ("power", "2")]),
    ([("files", RANKINGS), ("kind", "preferences")], [("conditionality", "row")]),
    ([("files", RANGES)], [("fixed", SURVEYED)]),
    (
        [("files", MEADOWS), ("kind", "features")],
        [("metric", "jaccard"), ("transpose", True), ("missing", "zero")],
    ),
    ([("files", MEADOWS), ("kind", "features")], [("attributes", SITES), ("metric", "horn")]),
]


def act(page, name, value):
    if name == "text":
        page.locator("#table").fill(value)
    elif name == "files":
        page.set_input_files("#file", value)
    elif name in ("example", "kind"):
        page.locator(f"#{name}").select_option(value)
    elif name in ("fixed", "attributes"):
        control(page, name).set_input_files(value)
    elif value is True:
        control(page, name).check()
    elif control(page, name).evaluate("input => input.tagName") == "SELECT":
        control(page, name).select_option(value)
    else:
        control(page, name).fill(value)
    if name == "example":
        expect(page.locator("#data-tags")).to_contain_text(
            "-2" if value == "tree" else "titres.csv"
        )


def what_was_sent(service, job):
    dataset = service.http.get(f"/v1/datasets/{job['dataset']}").json()
    return job["name"], job["given_options"], dataset["files"], job["result"]


def test_each_job_is_what_a_fresh_page_would_send(service, page):
    chance, method, last = random.Random(0), {"search_rounds": "0"}, None
    fresh = page.context.new_page()
    for each in page, fresh:
        each.route("**/plots/*", lambda route: route.abort())
    page.goto(service.url)
    for giving, settings in chance.sample(DATA, len(DATA)):
        if giving == last:
            page.get_by_role("button", name="Remove meadows.csv").click()
        steps = [*(last := giving), *chance.sample(settings, chance.randint(1, len(settings)))]
        changes = {
            "search_rounds": "0",
            chance.choice(["seed", "time_limit"]): f"{chance.randint(50, 99)}",
        }
        method |= changes
        for step in [*steps, *changes.items()]:
            act(page, *step)
        sent = what_was_sent(service, submitted(page, service))
        fresh.goto(service.url)
        for step in [*steps, *method.items()]:
            act(fresh, *step)
        assert sent == what_was_sent(service, submitted(fresh, service)), steps
        if ("example", "tree") not in steps and chance.random() < 0.5:
            page.reload()
            expect(page.locator("#data-tags li").first).to_be_visible()
            assert sent == what_was_sent(service, submitted(page, service)), steps
