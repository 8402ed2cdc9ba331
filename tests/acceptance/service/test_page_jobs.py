"""The page's list of jobs, and taking a job up again."""

import os

from playwright.sync_api import expect

from tests.support.answers import searching
from tests.support.browser import control, opened, submitted, tags
from tests.support.data import ENDLESS, QUICK, noise


def test_the_page_lists_finishes_and_deletes_jobs(service, page):
    name = "<img src=x onerror=alert(1)>"
    job_id = service.submit(ENDLESS | {"name": name})
    searching(service, job_id)
    page.goto(f"{service.url}/?job={job_id}")
    row = page.locator("#recent li", has_text=name)
    expect(page.locator("#so-far")).to_contain_text("Stress-1 0.")
    expect(page.locator("#plot .traceobjects .point")).to_have_count(60)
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


def test_any_job_opens_ready_to_run_and_an_unsent_form_is_kept(service, page):
    options = {"dimensions": 1, "level": "ordinal", "ties": "secondary", "certify": False}
    stopped = service.submit(ENDLESS | options | {"name": "Stopped", "exclude_objects": ["2"]})
    service.http.post(f"/v1/jobs/{stopped}/cancel")
    page.goto(service.url)
    page.get_by_label("Or paste a table").fill("a b 3\na c 4\nb c 5")
    control(page, "seed").fill("7")
    page.locator(f"#recent a[href$='{stopped}']").click()
    expect(page.locator("#status")).to_have_text("The job was cancelled")
    expect(tags(page)).to_have_text(["Sent as JSON", "Objects left out: “2”"])
    control(page, "search_rounds").fill("1")
    again = submitted(page, service)
    assert again["given_options"] == options | {"search_rounds": 1, "exclude_objects": ["2"]}
    assert (again["name"], again["objects"]) == ("Stopped", 59)
    page.get_by_role("button", name="Bring it back").click()
    assert submitted(page, service)["given_options"] == {"seed": 7}


def test_search_harder_runs_the_same_data_for_ten_times_as_long(service, page):
    job = service.solve({"dissimilarities": noise(12).tolist(), "effort": 0.1, "power": 2})
    opened(page, service, job)
    harder = submitted(page, service, page.get_by_role("button", name="Search harder"))
    assert (harder["given_options"], harder["dataset"]) == ({"power": 2}, job["dataset"])


def test_a_double_click_or_a_lost_answer_makes_one_job(service, page):
    def lose(route):
        route.fetch()
        route.abort()

    page.goto(service.url)
    page.get_by_label("Or paste a table").fill("3 4 5")
    control(page, "name").fill(name := "Only once")
    page.route("**/v1/jobs", lose, times=1)
    page.get_by_role("button", name="Make the map").dblclick()
    expect(page.locator("#verdict")).to_be_visible()
    submitted(page, service)
    assert len(service.http.get("/v1/jobs", params={"name": name}).json()["jobs"]) == 1


def test_a_file_that_changed_on_disk_is_named_and_keeps_its_settings(service, page, tmp_path):
    (file := tmp_path / "alike.csv").write_text("a,b,9\na,c,2\nb,c,3")
    page.goto(service.url)
    page.set_input_files("#file", file)
    control(page, "conversion").select_option("subtract")
    expect(page.locator("#preview-status")).to_contain_text("3 objects")
    file.write_text("a,b,9\na,c,2\nb,c,3\na,d,1\nb,d,2\nc,d,7")
    os.utime(file, (0, 10**9))
    page.get_by_role("button", name="Make the map").click()
    expect(page.locator("#refusal")).to_contain_text("“alike.csv” has changed")
    page.get_by_label("Replace alike.csv").set_input_files(file)
    job = submitted(page, service)
    assert (job["objects"], job["given_options"]) == (4, {"conversion": "subtract"})


def test_a_job_is_searched_on_with_its_own_data_whatever_became_of_the_file(
    service, page, tmp_path
):
    (file := tmp_path / "noise.txt").write_text(" ".join(map(str, noise(9))))
    page.goto(service.url)
    page.set_input_files("#file", file)
    job = submitted(page, service)
    file.unlink()
    harder = submitted(page, service, page.get_by_role("button", name="Search harder"))
    assert (harder["given_options"], harder["dataset"]) == ({"effort": "thorough"}, job["dataset"])
    page.get_by_label("Or paste a table").fill("3 4 5")
    assert submitted(page, service)["given_options"] == {}


def test_a_batch_is_one_row_and_faults_leave_the_list_and_are_told(service, page):
    single = service.solve(QUICK | {"name": "Before the batch"})
    request = {"jobs": [QUICK] * 12, "name": "Twelve"}
    service.http.post("/v1/batches", json=request, headers={"Prefer": "wait=60"})
    opened(page, service, single)
    rows = page.locator("#recent > ul > li")
    expect(rows.first).to_contain_text("Twelve 12 jobs: 12 succeeded")
    expect(rows.nth(1)).to_contain_text("Before the batch")
    page.route("**/configuration?*", lambda route: route.abort())
    page.get_by_role("link", name="Coordinates").click()
    expect(page.locator("#downloads")).to_contain_text("The download failed")
    rows.first.locator("summary").click()
    expect(rows.first.locator("li")).to_have_count(8)
    page.route("**/v1/jobs?*", lambda route: route.abort())
    rows.first.locator("a").first.click()
    expect(page.locator("#recent > .error")).to_contain_text("out of date")
    expect(rows.nth(1)).to_contain_text("Before the batch")
