import csv
import shutil
import subprocess

import numpy as np
import openpyxl
import orjson
import pytest
from playwright.sync_api import expect

import pfds
from tests.support.browser import control, submitted, tags, unfold
from tests.support.data import require
from tests.support.processes import ROOT

MEADOWS = ROOT / "examples" / "meadows.csv"
SITES = "site,year,a,b,c,Total\nA,1900,5,0,2,7\nB,2020,1,3,,4\nC,2005,0,6,1,7\nD,2011,2,2,7,11\n"
PLAIN = "site,a,b,c\nA,5,0,2\nB,1,3,0\nC,0,6,1\nD,2,2,7\nE,4,4,3\n"
OTUS = (
    "#OTU ID\tS1\tS2\tS3\tS4\ttaxonomy\n"
    "otu1\t5\t0\t2\t1\tk__A\notu2\t1\t3\t0\t4\tk__A\notu3\t0\t6\t1\t2\tk__B\n"
    "otu4\t2\t2\t7\t0\tk__B\notu5\t4\t1\t3\t3\tk__C\notu6\t3\t5\t0\t6\tk__C\n"
)


@pytest.fixture
def page(page, service):
    page.goto(service.url)
    yield page
    assert [fault for fault in page.faults if "status of 422" not in str(fault)] == []


@pytest.fixture
def choose(page, tmp_path):
    def chosen(text, name="table.csv", features=False):
        (tmp_path / name).write_text(text, "utf-8")
        page.set_input_files("#file", tmp_path / name)
        if features:
            page.locator("#kind").select_option("features")
        return tmp_path / name

    return chosen


def remedy(page, words, within="#reading"):
    return page.locator(within).get_by_role("button", name=words)


def shows(page, words):
    expect(page.locator("#preview-status")).to_contain_text(words)


def assert_solves(job, data, **options):
    assert job["given_options"] == options
    field = "features" if job["result"]["layout"] == "features" else "dissimilarities"
    expected = pfds.solve(**{field: data}, **options)
    assert job["result"]["labels"] == list(expected.labels)
    np.testing.assert_allclose(job["result"]["configuration"], expected.configuration, atol=1e-6)


def test_the_form_is_one_box_and_one_button_until_it_has_data(page):
    expect(page.locator("#job-form > :visible:not(h2, :empty, #reading)")).to_have_count(2)
    page.get_by_label("Or pick an example").select_option("parties")
    shows(page, "read as a square matrix")
    expect(page.locator("#job-form :is(input, select, textarea):visible")).to_have_count(8)


def test_samples_are_one_key_from_their_refusal_on_a_phone(service, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.set_input_files("#file", MEADOWS)
    expect(page.locator("#job-form #refusal")).to_contain_text("must be square")
    remedy(page, "Map its rows as measurements").press("Enter")
    shows(page, "30 objects and 16 columns")
    expect(page.locator("#preview-status")).to_be_focused()
    first = MEADOWS.read_text().splitlines()[1].split(",")[:7]
    expect(page.locator("#corner tbody tr:first-child > *")).to_have_text(first)
    page.get_by_label("Metric").select_option(label="Bray–Curtis")
    page.get_by_label("Standardize, step 1").select_option("sqrt")
    page.get_by_label("Standardize, step 2").select_option("wisconsin")
    page.get_by_text("Objects to map").press("Enter")
    page.get_by_label("M02", exact=True).press("Space")
    shows(page, "29 objects")
    expect(page.get_by_label("M02", exact=True)).to_be_focused()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    options = {"standardize": ["sqrt", "wisconsin"], "exclude_objects": ["M02"]}
    assert_solves(submitted(page, service), MEADOWS, metric="braycurtis", **options)
    expect(page.locator("#input")).to_contain_text("Objects left out“M02”")


def test_remedies_add_up_and_the_job_can_be_reopened_and_repeated(service, page, choose):
    file = choose(SITES, features=True)
    remedy(page, "Count empty cells as 0").click()
    remedy(page, "Do without column 'year'").click()
    shows(page, "4 objects and 3 columns")
    control(page, "label_column").fill("site")
    job = submitted(page, service)
    assert_solves(job, file, missing="zero", exclude_columns=["year"], label_column="site")

    page.reload()
    expect(page.locator("#input")).to_contain_text("Columns left out“year”, “Total”")
    settings = ["Label column: site", "Columns left out: “year”", "Empty cells: Count as zero"]
    expect(tags(page)).to_have_text(["table.csv", *settings])
    require(shutil.which("curl"), "curl is not installed")
    command = page.locator("#curl").text_content()
    answer = subprocess.run(command, shell=True, cwd="/", capture_output=True, check=True)
    assert orjson.loads(answer.stdout)["result"] == job["result"]

    unfold(page, "Columns to use")
    expect(page.locator("#columns label:has(:checked)")).to_have_text(["a", "b", "c"])
    page.set_input_files("#file", file)
    page.locator("#columns").get_by_label("Total").check()
    shows(page, "4 objects and 4 columns")
    options = {"columns": ["a", "b", "c", "Total"], "label_column": "site"}
    assert_solves(submitted(page, service), file, missing="zero", **options)


def test_a_finished_jobs_remedy_runs_it_again_with_its_own_options(service, page, choose):
    file = choose(OTUS, features=True)
    page.get_by_label("Metric").select_option("braycurtis")
    assert len(submitted(page, service)["result"]["labels"]) == 6
    page.get_by_label("Metric").select_option("cosine")
    button = remedy(page, "Map the columns", "#warnings")
    assert_solves(submitted(page, service, button), file, metric="braycurtis", transpose=True)
    expect(page.locator("#plot .traceobjects .point")).to_have_count(4)


def test_a_pair_list_is_corrected_and_loses_the_options_of_measurements(service, page, choose):
    rows = ["a,b,9,3", "a,c,8,-1", "b,c,7,5", "c,d,9,2"]
    file = choose("\n".join(["from,to,count,length", *rows]), features=True)
    page.get_by_label("Metric").select_option("cosine")
    page.locator("#kind").select_option("dissimilarities")
    shows(page, "a list of pairs")
    page.get_by_text("How the table is read").click()
    page.get_by_label("Their value").fill("length")
    remedy(page, "Raise all until the least is 0").click()
    page.get_by_label("These are a graph's edges").check()
    options = {"columns": ["from", "to", "length"], "negative": "shift", "paths": True}
    assert_solves(submitted(page, service), file, **options)
    page.reload()
    expect(page.get_by_label("Their value")).to_have_value("length")
    expect(control(page, "paths")).to_be_checked()


def test_similarities_get_a_ceiling_only_while_they_are_subtracted(service, page, choose):
    file = choose(",a,b,c\na,1,.8,.3\nb,.8,1,.5\nc,.3,.5,1\n")
    remedy(page, "Take larger values as more alike").click()
    page.get_by_role("textbox", name="Subtract from").fill("2")
    expect(page.locator("#corner tbody tr:first-child td")).to_have_text(["0", "1.2", "1.7"])
    page.get_by_label("The numbers are").select_option("correlation")
    assert_solves(submitted(page, service), file, conversion="correlation")


def test_a_sheet_is_picked_and_stays_with_its_own(service, page, choose, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["", "a", "b"])
    book.active.append(["a", 0, 1])
    book.active.append(["b", 1, 0])
    spring = book.create_sheet("Spring")
    for row in ["", "a", "b", "c"], ["a", 0, 3, 4], ["b", 3, 0, 6], ["c", 4, 6, 0]:
        spring.append(row)
    book.save(file := tmp_path / "book.xlsx")
    page.set_input_files("#file", file)
    control(page, "power").fill("2")
    page.locator("select[name=sheet]").select_option("Spring")
    assert_solves(submitted(page, service), file, sheet="Spring")
    choose(PLAIN, features=True)
    shows(page, "5 objects")
    expect(tags(page)).to_have_text(["table.csv"])
    expect(page.locator("[name=sheet]")).to_have_count(0)


def test_two_thousand_columns_are_searched_and_ticked_together(service, page, tmp_path):
    names = [f"gene_{k:04}" for k in range(2000)]
    values = np.random.default_rng(0).random((5, 2000)).round(3).tolist()
    with (file := tmp_path / "wide.csv").open("w", newline="") as out:
        csv.writer(out).writerows([names, *values])
    page.set_input_files("#file", file)
    page.locator("#kind").select_option("features")
    shows(page, "2,000 columns")
    unfold(page, "Columns to use")
    expect(page.locator("#columns [type=checkbox]")).to_have_count(100)
    page.locator("#columns").get_by_role("button", name="None").click()
    expect(page.locator("#columns summary")).to_contain_text("use 0 of 2,000")
    page.get_by_label("Find columns").fill("gene_199")
    page.get_by_role("button", name="Tick these", exact=True).click()
    shows(page, "5 objects and 10 columns")
    assert_solves(submitted(page, service), file, columns=names[1990:])


@pytest.mark.parametrize("name", ["<img src=x> set metric to yule", "it's set paths to true"])
def test_a_users_text_is_neither_markup_nor_a_remedy(page, choose, name):
    choose(f"site,{name},b,c\nA,900,0,2\nB,10,3,0\nC,400,6,1\nD,-70,2,7\n", features=True)
    warning = page.locator("#reading .warnings li", has_text="swamps")
    expect(warning).to_contain_text(f"Column {name!r} swamps")
    expect(warning.get_by_role("button")).to_have_count(2)
    expect(page.locator("#corner thead th").first).to_have_text(name)
    remedy(page, f"Do without column {name!r}").click()
    shows(page, "2 columns")


def test_sending_the_data_as_another_kind_keeps_their_conversion(service, page, choose):
    choose("a,b,9\na,c,2\nb,c,3\na,d,4\nb,d,5\nc,d,8")
    page.get_by_label("The numbers are").select_option("subtract")
    page.locator("#kind").select_option("sources")
    remedy(page, "Map it as one matrix").click()
    shows(page, "4 objects")
    assert submitted(page, service)["given_options"] == {"conversion": "subtract"}


def test_a_refused_job_names_controls_and_its_remedy_clears_the_refusal(service, page, choose):
    choose("3 4 5 5 4 3")
    page.get_by_text("Check the map").click()
    page.get_by_label("Scree plot, from 1 up to").fill("30")
    page.get_by_role("button", name="Make the map").click()
    refusal = page.locator("#method-refusal li")
    expect(refusal).to_contain_text("“Scree plot, from 1 up to” is 30")
    refusal.get_by_role("button").click()
    expect(refusal).to_have_count(0)
    assert submitted(page, service)["given_options"] == {"scree": 3}


def test_a_slow_answer_is_given_up_for_a_newer_question(page, choose):
    page.route("**/v1/inspections", lambda route: None, times=1)
    with page.expect_request("**/v1/inspections") as slow:
        choose(OTUS, "first.tsv", features=True)
    with page.expect_event("requestfailed") as failed:
        choose(PLAIN, features=True)
    assert failed.value == slow.value
    shows(page, "5 objects and 3 columns")


def test_a_large_file_is_uploaded_again_only_when_asked(page, choose):
    rows = (f"{line},{'x' * 100_000}" for line in (f"o{k},{k % 7},{k % 11}" for k in range(90)))
    choose("\n".join(["site,a,b,note", *rows]))
    remedy(page, "Map its rows as measurements").click()
    shows(page, "90 objects")
    page.get_by_label("Metric").select_option("cityblock")
    shows(page, "only when you ask")
    page.get_by_role("button", name="Update the preview").click()
    expect(page.locator("#preview .facts")).to_contain_text("cityblock")
    assert sum(url.endswith("/v1/inspections") for url in page.asked) == 3
