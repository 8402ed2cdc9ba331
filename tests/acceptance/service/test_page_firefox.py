"""The page's main path in Firefox."""

import shutil

import pfds
from tests.support.data import require
from tests.support.firefox import Firefox
from tests.support.processes import ROOT

MAKE = "//button[.='Make the map']"


def test_a_file_becomes_a_map_that_is_reopened_and_run_again(service, tmp_path):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    require(path, "Firefox is not installed")
    file = ROOT / "examples/meadows.csv"
    with Firefox(path, tmp_path) as firefox:
        firefox.ask("Navigate", url=service.url)
        firefox.on("//input[@id='file']", "ElementSendKeys", text=str(file))
        firefox.on("//button[.='Map its rows as measurements']")
        firefox.on(MAKE)
        firefox.on("//*[@id='plot']//*[.='M30']", "GetElementText")
        firefox.ask("Refresh")
        firefox.on("//option[@value='braycurtis']")
        firefox.on(MAKE)
        stress = pfds.solve(features=file, metric="braycurtis").stress_1
        firefox.on(f"//*[@id='status'][contains(., 'Stress-1 {stress:.4g}')]", "GetElementText")
        firefox.on("//input[@id='find']", "ElementSendKeys", text="m07")
        assert firefox.on("//*[@class='annotation-text']", "GetElementText")["value"] == "M07"
        assert firefox.on("//*[@id='plots']//img", "IsElementDisplayed")["value"]
