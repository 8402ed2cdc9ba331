"""The page with 100,000 made-up objects, in headless Chromium without a GPU."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measuring import header, row, timed
from tests.support.browser import FLAGS, chromium_path, enlarged, opened
from tests.support.processes import Service

# The median milliseconds from an event to the frame after it.
TIMINGS = """async () => {
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const median = async (act) => {
        const times = [];
        for (let k = 0; k < 11; k++) {
            await frame();
            const began = performance.now();
            act(k);
            await frame();
            times.push(performance.now() - began);
        }
        return Math.round(times.sort((a, b) => a - b)[5]);
    };
    const [area, input] = ["#map", "#find"].map((part) => document.querySelector(part));
    const { left, top } = area.getBoundingClientRect();
    const at = (k, buttons) =>
        ({ bubbles: true, buttons, clientX: left + 280 - 8 * k, clientY: top + 280 });
    const pointer = (kind, k, buttons) =>
        area.dispatchEvent(new PointerEvent(kind, { ...at(k, buttons), pointerId: 1 }));
    const hover = await median((k) => pointer("pointermove", k, 0));
    pointer("pointerdown", 0, 1);
    const pan = await median((k) => pointer("pointermove", k + 2, 1));
    pointer("pointerup", 12, 0);
    const find = await median((k) => {
        input.value = `cell ${4001 * k}`;
        input.dispatchEvent(new Event("input"));
    });
    return { hover, pan, find };
}"""


def main() -> None:
    header("Objects", "First draw, s", "Hover, ms", "A step of a pan, ms", "Find, ms")
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder)) as service,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        # The first visit finds the service cold, so it is not shown.
        for visit, n in enumerate((1000, 1000, 100_000)):
            with browser.new_page() as page:
                seconds = timed(opened, page, service, enlarged(page, service, n))[1]
                if visit:
                    row(f"{n:,}", f"{seconds:.1f}", *page.evaluate(TIMINGS).values())
