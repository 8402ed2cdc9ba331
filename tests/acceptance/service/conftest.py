"""The browser, for the tests of the page."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import FLAGS, chromium_path
from tests.support.data import require

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    path = chromium_path()
    require(path, "Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


def is_a_fault(message):
    """A running job answers 409 until it has a map to show."""
    return message.type in ("error", "warning") and "status of 409" not in message.text


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        page = context.new_page()
        page.faults, page.asked = [], []
        page.on("console", lambda m: is_a_fault(m) and page.faults.append(m.text))
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("dialog", lambda dialog: page.faults.append(dialog))
        page.on("request", lambda request: page.asked.append(request.url))
        yield page
